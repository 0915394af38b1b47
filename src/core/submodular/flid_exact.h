#pragma once

#include "core/submodular/enumerate.h"
#include "core/submodular/flid.h"

namespace dppkit {

struct FlidMoments : ExactMoments {
  Doubles leads;  // N x D: the chance that the item holds the dimension's maximum, if positive
};

// Sums over which item holds the maximum of each dimension, among the supersets of `given`.
// A null `label` shows no progress bar.
FlidMoments flid_moments(const FlidWeights& weights, ItemSpan given, const char* label);

// About how many steps flid_moments() takes with nothing given.
double flid_moments_work(const FlidWeights& weights);

}  // namespace dppkit
