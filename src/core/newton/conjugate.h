#pragma once

#include "core/kernel/nystrom.h"
#include "core/newton/solve.h"

namespace dppkit {

// Adds landmarks, up to `max_rank`, for as long as they seem to save more time in products than
// they cost. `product_time` is in the time of one operation within a large matrix product.
Nystrom balanced_nystrom(const System& system, int max_rank, double product_time, Random& random);

// Conjugate gradients on each column, which share their products with M. From L = F F' + E, the
// preconditioner is F F' + D with D = diag(E) + shift I, inverted by Woodbury's identity.
class ConjugateMethod : public LinearMethod {
 public:
  ConjugateMethod(const System& system, Nystrom approximation);

  int step(Matrix& x, Matrix& residual) override;
  void restart() override { alignment_.setZero(); }

 private:
  Matrix precondition(const Matrix& residual) const;

  const System& system_;
  Vector scales_;  // D^(-1/2)
  Matrix factor_;  // G = D^(-1/2) F
  Matrix inner_;   // the Cholesky factor of I + G' G
  Matrix direction_;
  Vector alignment_;  // r' P^-1 r at the last step
};

}  // namespace dppkit
