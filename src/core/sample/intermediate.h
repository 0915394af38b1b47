#pragma once

#include <vector>

#include "core/base/categorical.h"
#include "core/kernel/kernel.h"
#include "core/sample/leverage.h"
#include "core/sample/sampler.h"

namespace dppkit {

// The largest expected size that IntermediateSampler accepts: its pools grow with the square.
constexpr double kLargestIntermediateSize = 150;

// A sketch that IntermediateSampler can use for the L-ensemble `scale` L or, with `size`, for draws
// of that size. Throws when the draws would be too large or the size exceeds the rank.
Sketch intermediate_sketch(const Kernel& kernel, double scale, int size, Random& random);

// Exact draws that read only a small block of a symmetric kernel (Derezinski, Calandriello and
// Valko 2019). A Poisson pool of O(k^2) items, drawn by approximate leverage, passes a rejection
// step; a draw from the reweighted pool then has the law of a draw from the whole. The quality of
// the sketch affects only the speed. The kernel must outlive the sampler.
class IntermediateSampler : public Sampler {
 public:
  IntermediateSampler(const Kernel& kernel, const Sketch& sketch, int size = kAnySize);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

 private:
  bool try_draw(Random& random, std::vector<int>& items) const;

  const Kernel& kernel_;
  Vector scores_;
  Categorical by_score_;
  double scale_;
  double offset_;        // the sketch's size less its log normaliser
  double oversampling_;  // r: the pool has about r times the sum of the scores
  int size_;
};

}  // namespace dppkit
