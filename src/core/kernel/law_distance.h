#pragma once

#include "core/linalg/types.h"

namespace dppkit {

struct LawDistance {
  double total_variation = 0;
  double kullback_leibler = 0;  // of a from b; infinite when a gives a set that b rules out
};

// Sums over all 2^N sets, for two marginal kernels, in O(2^N) time and O(N^3) memory.
LawDistance law_distance(const ConstMatrixRef& a, const ConstMatrixRef& b);

}  // namespace dppkit
