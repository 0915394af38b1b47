#pragma once

// Sampling from one Cholesky factor R R' = I + L of a symmetric L, with neither K nor eigenvectors.
// Items are decided from the last to the first. With A the items taken so far and r_j = R[A, j],
//   S = sum over j > i of r_j r_j' - I
// is what remains of L_A after eliminating the items up to i, and item i has the odds
//   R_ii^2 / (1 + r_i' S^-1 r_i) - 1.
// So a draw of k items costs N rank-one updates of a k x k factorisation.

#include <vector>

#include "core/kernel/kernel.h"
#include "core/sample/sampler.h"

namespace dppkit {

// Fills `factor` with R' for I + `scale` L in its upper triangle. False when a pivot shows that L
// is not positive semidefinite.
[[nodiscard]] bool factor_ensemble(const Kernel& kernel, double scale, MatrixRef factor);

// Views the result of factor_ensemble().
class EnsembleSampler : public Sampler {
 public:
  explicit EnsembleSampler(const ConstMatrixMap& factor);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  ConstMatrixMap factor_;
};

}  // namespace dppkit
