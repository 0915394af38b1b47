#pragma once

// Exact samplers that filter the draws of a simpler one. They view their arguments.

#include <vector>

#include "core/linalg/types.h"
#include "core/sample/sampler.h"

namespace dppkit {

// Draws from a nonsymmetric U C U' given draws from a symmetric U diag(bound) U' whose principal
// minors are no smaller. With C = S + A, S + |A| is such a bound.
class SkewSampler : public Sampler {
 public:
  // `rows` is [U V]', for forced directions V. `rate` is the chance that a proposal is accepted.
  SkewSampler(const Sampler& proposal, const ConstMatrixMap& rows, const ConstMatrixMap& core,
              const ConstVectorMap& bound, double rate);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  double acceptance(const std::vector<int>& items) const;

  const Sampler& proposal_;
  ConstMatrixMap rows_;
  ConstMatrixMap core_;
  ConstVectorMap bound_;
  double rate_;
};

// Since det(D + M)_Y = sum over A in Y of det(M_A) prod_{Y - A} d, a draw from D + M is the union
// of a draw from (I + D)^(-1/2) M (I + D)^(-1/2) and independent items with odds d. With `size`,
// unions are drawn until one has that size, which each does with chance `rate`.
class UnionSampler : public Sampler {
 public:
  // `hazard` holds the running sums of log(1 + d), or nothing when D = 0.
  UnionSampler(const Sampler& rest, const ConstVectorMap& hazard, int size, double rate);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  void add_independent_items(std::vector<int>& items, Random& random) const;

  const Sampler& rest_;
  ConstVectorMap hazard_;
  int size_;
  double rate_;
};

}  // namespace dppkit
