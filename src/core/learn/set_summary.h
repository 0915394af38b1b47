#pragma once

#include <vector>

#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// Weighted counts, which add up over shards of the sets.
Vector item_counts(const Sets& sets);
Vector size_counts(const Sets& sets);  // of the sizes 0, 1, ..., largest
Matrix pair_counts(const Sets& sets, const std::vector<int>& items);  // among `items`

// The merged sets on the ground set `items`, with their weights divided by `total`.
Sets restrict_sets(const Sets& sets, const std::vector<int>& items, double total);

}  // namespace dppkit
