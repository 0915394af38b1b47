#pragma once

#include <string>

#include "core/submodular/objective.h"

namespace dppkit {

struct MaximizeSettings {
  std::string method;
  Doubles lower;
  Doubles upper;
  Doubles start;           // of coordinate ascent
  std::vector<int> order;  // of the coordinates
  bool shuffle = false;    // a new random order for each epoch
  int steps = 0;           // of Frank-Wolfe, or bins of the discretised double greedy
  int epochs = 0;          // the most epochs of coordinate ascent after the first pass
  double tolerance = 0;    // stop once an epoch gains this little, relative to 1 + |f|; < 0: never
  std::uint64_t seed = 0;
};

// What Theorem 1 of Bian et al. (2019) needs from a pass of DR-DoubleGreedy:
//   max f <= 2 pass - (at_lower + at_upper) / 2 + 5 delta / 2.
struct Certificate {
  double pass = 0;
  double at_lower = 0;
  double at_upper = 0;
  double delta = 0;
};

struct Maximum {
  Doubles x;
  double value = 0;
  Doubles trace_epochs;
  Doubles trace_values;
  int epochs = 0;
  double last_gain = 0;  // of the last epoch, relative to 1 + |f|
  Certificate certificate;
};

// One pass of the method, then coordinate ascent (Algorithm 2).
Maximum maximize_on_box(const BoxObjective& objective, const MaximizeSettings& settings);

}  // namespace dppkit
