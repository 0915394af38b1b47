#pragma once

#include "core/mixture/law.h"

namespace dppkit {

// What a customer's history leads one to expect of their next set, given that it is not empty.
struct Expectation {
  std::vector<int> items;  // those that they have had, ascending
  Vector chances;          // of each of those
  double new_items = 0;    // the mean number of others
  std::vector<ItemSpan> recent_sets;
};

// The tilt under which the mixture expects just that.
//
// The shares start as the mean posterior of the recent sets, to which the mixture's own
// shares add `prior_sets`. They then lean towards components of small or large sets, by a power of
// their size, until the new items come out right. The ratios follow by iterative scaling of the
// odds. A fixed number of rounds gets near, and the law under the tilt is exact wherever they end.
Tilts match_expectation(const Mixture& mixture, const Expectation& expected, double prior_sets);

}  // namespace dppkit
