#pragma once

#include "core/submodular/set_function.h"

namespace dppkit {

// The distribution exp(F(S)) / Z over the supersets of some given items.
struct ExactMoments {
  double log_z = 0;
  Doubles marginals;
};

// F(S + T) for each subset T of `items`, of which the cursor's set S holds none. Entry k has the
// items at the set bits of k. Leaves the cursor as it was.
Doubles tabulate(Cursor& cursor, ItemSpan items);

// Sums over every superset of `given`.
ExactMoments enumerate_moments(const SetFunction& f, ItemSpan given);

// The items outside `fixed`, in ascending order.
std::vector<int> other_items(int n_items, ItemSpan fixed);

// A set S and two items outside it, of which the first gains more once the second has joined S.
struct Violation {
  std::vector<int> set;
  int item = -1;  // -1 when none was found
  int other = -1;
  double excess = 0;
};

// With no `trials`, tries every case; else that many random ones, the same on every call.
Violation find_violation(const SetFunction& f, int trials);

}  // namespace dppkit
