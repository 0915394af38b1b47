#pragma once

#include <vector>

#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// A partition of the items, for a block-diagonal similarity. An item that stands alone is in none.
class Blocks {
 public:
  // `labels` numbers each item's block from 0, or is negative for none.
  explicit Blocks(std::vector<int> labels);

  int n_items() const { return static_cast<int>(labels_.size()); }
  int count() const { return static_cast<int>(members_.size()); }
  const std::vector<int>& operator[](int b) const { return members_[b]; }  // ascending
  Index size(int b) const { return static_cast<Index>(members_[b].size()); }
  int block_of(int item) const { return labels_[item]; }
  int place_of(int item) const { return places_[item]; }

  // Calls visit(block, places) for each block that the set meets.
  template <class Visit>
  void split(ItemSpan set, const Visit& visit) const {
    std::vector<int> sorted = by_block(set);
    for (std::size_t first = 0, last = 0; first < sorted.size(); first = last) {
      const int b = labels_[sorted[first]];
      for (; last < sorted.size() && labels_[sorted[last]] == b; ++last) {
        sorted[last] = places_[sorted[last]];
      }
      visit(b, ItemSpan(&sorted[first], static_cast<int>(last - first)));
    }
  }

 private:
  std::vector<int> by_block(ItemSpan set) const;

  std::vector<int> labels_;
  std::vector<int> places_;
  std::vector<std::vector<int>> members_;
};

// The weighted count of each pair within each block: the upper triangles, by columns, end to end.
Vector block_pair_counts(const Sets& sets, const Blocks& blocks);

// Labels of blocks of at most `largest` items, which hold the pairs whose counts stray most from
// those of a mixture of independent items. `counts` is its components by items, and `totals` its
// sets in each component. The pairs in `tied`, two items at a time, come first. The seed
// perturbs the order of the others.
std::vector<int> find_blocks(const Sets& sets, const ConstMatrixRef& counts,
                             const ConstVectorRef& totals, int largest,
                             const std::vector<int>& tied, std::uint64_t seed);

}  // namespace dppkit
