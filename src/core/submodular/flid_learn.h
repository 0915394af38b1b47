#pragma once

#include "core/submodular/flid.h"

namespace dppkit {

struct FlidLearnSettings {
  double lambda = 0;  // of the penalty lambda / 2 sum W^2, against the mean over the sets
  double empty = 0;   // the share of empty sets to aim at, strictly between 0 and 1
  double noise = 0;   // noise sets for each set; 0 maximises the exact likelihood instead
  double step = 0;    // Adam's first step length
  double tolerance = 0;
  int max_iterations = 0;
  std::uint64_t seed = 0;
};

struct LearnedFlid {
  Doubles u;
  Doubles w;  // N x D
  Doubles trace;
  bool converged = false;
};

// Learns from sets whose weights sum to 1, of which there were `count` before merging. `start`
// has at least one dimension.
LearnedFlid learn_flid(const Sets& sets, double count, const FlidWeights& start,
                       const FlidLearnSettings& settings);

}  // namespace dppkit
