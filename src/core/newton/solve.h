#pragma once

#include "core/newton/history.h"
#include "core/newton/steps.h"
#include "core/newton/system.h"

namespace dppkit {

// One way to improve the solution of M X = B.
class LinearMethod {
 public:
  virtual ~LinearMethod() = default;

  // Moves x, updates residual = B - M x to match, and returns how many coordinates moved.
  virtual int step(Matrix& x, Matrix& residual) = 0;

  // Called when the residual has been recomputed.
  virtual void restart() {}
};

class NewtonMethod : public LinearMethod {
 public:
  NewtonMethod(const System& system, BlockChoice choice);
  int step(Matrix& x, Matrix& residual) override;

 private:
  const System& system_;
  BlockSteps steps_;
};

// Steps from `start` until every column's residual is small beside its column of B. A residual that
// looks small enough is recomputed once, so that rounding in its updates cannot pass for success.
Solution solve_system(const System& system, Matrix b, Matrix start, LinearMethod& method,
                      const Stopping& stopping);

}  // namespace dppkit
