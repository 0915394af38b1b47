#pragma once

#include <vector>

#include "core/linalg/types.h"

namespace dppkit {

struct Stopping {
  double tolerance;  // on the relative residual
  int max_iterations;
};

struct Iterate {
  int iteration = 0;
  double coordinates = 0;  // updated so far
  double residual = 0;     // relative
  double objective = 0;
};

// The iterates of a run, thinned evenly as they grow; the latest is always kept.
class History {
 public:
  explicit History(const Stopping& stopping) : stopping_(stopping) {}

  // Also reports progress and checks for interrupts.
  void add(const Iterate& iterate);

  const std::vector<Iterate>& iterates() const { return iterates_; }

 private:
  Stopping stopping_;
  std::vector<Iterate> iterates_;
  int spacing_ = 1;
};

struct Solution {
  Matrix x;
  Matrix residual;  // b - M x, or minus the gradient
  History history;
  const char* status = "max_iter";  // or "converged" or "stalled"
};

}  // namespace dppkit
