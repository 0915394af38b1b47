#pragma once

#include <memory>

#include "core/linalg/types.h"
#include "core/sample/sampler.h"

namespace dppkit {

// The ways to draw a block of coordinates, besides the DPP samplers themselves. A fractional
// `size` is rounded up or down at random, so that it is the mean.

// tau-nice: every subset of that size is equally likely.
std::unique_ptr<Sampler> uniform_blocks(int n, double size);

// tau-list: consecutive coordinates from a random start, wrapping around at the end.
std::unique_ptr<Sampler> consecutive_blocks(int n, double size);

// Coordinate i joins with probability chances[i], independently of the others.
std::unique_ptr<Sampler> independent_blocks(Vector chances);

// The union of a draw from each. As det(L_S + c I) is the sum over T within S of
// det(L_T) c^|S - T|, the L-ensemble L + c I is the union of the L-ensemble L / (1 + c) and
// independent items of probability c / (1 + c).
std::unique_ptr<Sampler> united_blocks(std::unique_ptr<Sampler> first,
                                       std::unique_ptr<Sampler> second);

}  // namespace dppkit
