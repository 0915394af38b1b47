#pragma once

// Samplers that decide the items in order by factoring K as they go (Poulson 2020). They need no
// symmetry, and they view their arguments.

#include <vector>

#include "core/linalg/types.h"
#include "core/sample/sampler.h"

namespace dppkit {

// A blocked Cholesky or LU factorisation of an N x N marginal kernel for each draw.
class DenseSequentialSampler : public Sampler {
 public:
  DenseSequentialSampler(const ConstMatrixMap& marginal, bool symmetric);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  ConstMatrixMap marginal_;
  bool symmetric_;
};

// For U' given as `rows`, m x N. Column g holds U' U, flattened, over the items from g * `group`
// on; the last column is zero.
Matrix tail_grams(const ConstMatrixRef& rows, int group);

// K = U W U'. Deciding an item updates W in O(m^2), and leaving out a run of items T has chance
// det(I - W U_T' U_T). So bisection finds the group with the next item, and a draw of k items costs
// O(k m^3 log N) when groups have about m items.
class FactoredSequentialSampler : public Sampler {
 public:
  FactoredSequentialSampler(const ConstMatrixMap& rows, const ConstMatrixMap& core,
                            const ConstMatrixMap& tails, int group);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  Index skip_groups(Index first, Matrix& core, double& threshold) const;

  ConstMatrixMap rows_;
  ConstMatrixMap core_;
  ConstMatrixMap tails_;
  int group_;
};

}  // namespace dppkit
