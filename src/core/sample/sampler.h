#pragma once

#include <cstdint>
#include <vector>

#include "core/base/random.h"
#include "core/sets/sets.h"

namespace dppkit {

// Stands for a size that is left to chance.
constexpr int kAnySize = -1;

// An exact sampler, prepared once. Draws are independent and leave it unchanged.
class Sampler {
 public:
  virtual ~Sampler() = default;

  // Distinct positions, in no particular order.
  virtual std::vector<int> draw(Random& random) const = 0;

  // False when draws belong on the main thread: they call the host, or take so long that they must
  // notice an interrupt.
  virtual bool thread_safe() const { return true; }
};

// `count` draws, each from a stream of its own.
Sets draw_sets(const Sampler& sampler, int n_items, int count, std::uint64_t seed);

}  // namespace dppkit
