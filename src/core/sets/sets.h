#pragma once

#include <cstddef>
#include <vector>

namespace dppkit {

// A run of item positions, counted from 0, that lives elsewhere.
struct ItemSpan {
  const int* data = nullptr;
  int size = 0;

  ItemSpan() = default;
  ItemSpan(const int* first, int count) : data(first), size(count) {}
  ItemSpan(const std::vector<int>& items)  // implicit on purpose
      : data(items.data()), size(static_cast<int>(items.size())) {}

  int operator[](int i) const { return data[i]; }
  const int* begin() const { return data; }
  const int* end() const { return data + size; }
};

// Weighted subsets of {0, ..., n_items - 1}, stored end to end, each in ascending order.
class Sets {
 public:
  explicit Sets(int n_items) : n_items_(n_items) {}

  // Sorts the items, and refuses one that is repeated or out of range.
  void add(ItemSpan items, double weight = 1);
  void reserve(std::ptrdiff_t sets, std::ptrdiff_t total_size);

  int n_items() const { return n_items_; }
  std::ptrdiff_t count() const { return static_cast<std::ptrdiff_t>(weights_.size()); }
  std::ptrdiff_t total_size() const { return offsets_.back(); }
  double weight(std::ptrdiff_t s) const { return weights_[s]; }
  ItemSpan operator[](std::ptrdiff_t s) const {
    return {items_.data() + offsets_[s], static_cast<int>(offsets_[s + 1] - offsets_[s])};
  }

  // Equal sets as one with their summed weight, ordered by size; sets of weight 0 are dropped.
  Sets merged() const;

 private:
  int n_items_;
  std::vector<int> items_;
  std::vector<std::ptrdiff_t> offsets_{0};
  std::vector<double> weights_;
};

}  // namespace dppkit
