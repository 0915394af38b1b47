#pragma once

#include <vector>

#include "core/base/random.h"
#include "core/kernel/kernel.h"
#include "core/sample/sampler.h"

namespace dppkit {

struct ChainSettings {
  int size = kAnySize;
  int draws = 1;
  int burn_in = 0;         // steps before the first draw's own
  int thin = 1;            // steps for each draw
  int max_size = 0;        // the largest set that memory allows
  std::vector<int> start;  // a set of positive probability and any size; may be empty
};

struct ChainResult {
  Sets draws;
  double steps = 0;
  double accepted = 0;
};

// Metropolis-Hastings over sets: swaps, and without a fixed size also additions and removals. The
// DPP is its stationary law, but its draws are neither exact nor independent.
ChainResult run_chain(const Kernel& kernel, const ChainSettings& settings, Random& random);

}  // namespace dppkit
