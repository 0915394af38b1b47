#include "core/sets/sets.h"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "core/base/error.h"

namespace dppkit {
namespace {

std::uint64_t hash_of(ItemSpan set) {
  std::uint64_t hash = 0;
  for (const int item : set) {
    hash = (hash + static_cast<std::uint64_t>(item) + 1) * 0x9e3779b97f4a7c15ULL;
    hash ^= hash >> 32;
  }
  return hash;
}

}  // namespace

void Sets::add(ItemSpan items, double weight) {
  const std::ptrdiff_t start = offsets_.back();
  items_.insert(items_.end(), items.begin(), items.end());
  const auto first = items_.begin() + start;
  if (!std::is_sorted(first, items_.end())) std::sort(first, items_.end());
  require(items.size == 0 || (*first >= 0 && items_.back() < n_items_ &&
                              std::adjacent_find(first, items_.end()) == items_.end()),
          "object", "A set repeats an item or holds one outside its ground set.");
  offsets_.push_back(start + items.size);
  weights_.push_back(weight);
}

void Sets::reserve(std::ptrdiff_t sets, std::ptrdiff_t total_size) {
  items_.reserve(total_size);
  offsets_.reserve(sets + 1);
  weights_.reserve(sets);
}

Sets Sets::merged() const {
  std::size_t slots = 16;
  while (slots < 2 * weights_.size()) slots *= 2;
  std::vector<std::ptrdiff_t> table(slots, -1);
  std::vector<double> summed(weights_.size(), 0.0);
  std::vector<std::ptrdiff_t> size_start(n_items_ + 2, 0);
  for (std::ptrdiff_t s = 0; s < count(); ++s) {
    if (!(weights_[s] > 0)) continue;
    const ItemSpan set = (*this)[s];
    std::size_t slot = hash_of(set) & (slots - 1);
    for (; table[slot] >= 0; slot = (slot + 1) & (slots - 1)) {
      const ItemSpan other = (*this)[table[slot]];
      if (std::equal(set.begin(), set.end(), other.begin(), other.end())) break;
    }
    if (table[slot] < 0) {
      table[slot] = s;
      ++size_start[set.size + 1];
    }
    summed[table[slot]] += weights_[s];
  }

  std::partial_sum(size_start.begin(), size_start.end(), size_start.begin());
  std::vector<std::ptrdiff_t> order(size_start.back());
  for (std::ptrdiff_t s = 0; s < count(); ++s) {
    if (summed[s] > 0) order[size_start[(*this)[s].size]++] = s;
  }
  Sets result(n_items_);
  for (const std::ptrdiff_t s : order) result.add((*this)[s], summed[s]);
  return result;
}

}  // namespace dppkit
