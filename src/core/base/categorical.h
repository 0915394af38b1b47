#pragma once

#include <cstddef>
#include <vector>

#include "core/base/random.h"

namespace dppkit {

// The first of `count` >= 1 ascending values that exceeds `target`, or else the last.
inline int first_above(const double* values, int count, double target) {
  int first = 0;
  while (count > 1) {
    const int half = count / 2;
    first += values[first + half - 1] <= target ? half : 0;
    count -= half;
  }
  return first;
}

// Draws positions in proportion to weights that are not negative and have a positive sum.
class Categorical {
 public:
  Categorical(const double* weights, std::ptrdiff_t count) : sums_(weights, weights + count) {
    for (std::size_t i = 1; i < sums_.size(); ++i) sums_[i] += sums_[i - 1];
  }

  double total() const { return sums_.empty() ? 0 : sums_.back(); }

  int draw(Random& random) const {
    return first_above(sums_.data(), static_cast<int>(sums_.size()), random.uniform() * total());
  }

 private:
  std::vector<double> sums_;
};

}  // namespace dppkit
