#pragma once

#include <algorithm>
#include <cmath>

namespace dppkit {

inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

// log(1 + e^x)
inline double log_one_plus_exp(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x)));
}

// log(e^a + e^b), where either may be -Inf.
inline double log_of_sum(double a, double b) {
  const double high = std::max(a, b);
  return std::isinf(high) ? high : high + std::log1p(std::exp(std::min(a, b) - high));
}

inline double binary_entropy(double x) {
  return x <= 0 || x >= 1 ? 0 : -x * std::log(x) - (1 - x) * std::log1p(-x);
}

}  // namespace dppkit
