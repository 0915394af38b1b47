#pragma once

#include "core/submodular/set_function.h"

namespace dppkit {

// F of each set.
Doubles set_values(const SetFunction& f, const Sets& sets);

// Fills `out`, sets x items by column, with P(S = A + i | S holds A and one more item). The row of
// a set that holds every item is zero.
void next_item_probabilities(const SetFunction& f, const Sets& sets, double* out);

struct GreedyPicks {
  std::vector<int> items;
  Doubles gains;
};

// Adds the item of largest gain to `given`, `size` times or, when `size` is negative, while the
// gain is positive. With `lazy`, an old gain is trusted as an upper bound (Minoux 1978).
GreedyPicks pick_greedily(const SetFunction& f, int size, ItemSpan given, ItemSpan exclude,
                          bool lazy);

}  // namespace dppkit
