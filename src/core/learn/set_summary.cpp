#include "core/learn/set_summary.h"

#include <algorithm>

#include "core/base/monitor.h"

namespace dppkit {
namespace {

// Calls visit(members, weight) for each set, with its members as positions in `items`.
template <class Visit>
void for_each_restricted(const Sets& sets, const std::vector<int>& items, const Visit& visit) {
  std::vector<int> place(sets.n_items(), -1);
  for (std::size_t i = 0; i < items.size(); ++i) place[items[i]] = static_cast<int>(i);
  std::vector<int> members;
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    if (s % 1024 == 0) check_interrupt();
    members.clear();
    for (const int item : sets[s]) {
      if (place[item] >= 0) members.push_back(place[item]);
    }
    visit(members, sets.weight(s));
  }
}

}  // namespace

Vector item_counts(const Sets& sets) {
  Vector counts = Vector::Zero(sets.n_items());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (const int item : sets[s]) counts[item] += sets.weight(s);
  }
  return counts;
}

Vector size_counts(const Sets& sets) {
  int largest = 0;
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) largest = std::max(largest, sets[s].size);
  Vector counts = Vector::Zero(largest + 1);
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) counts[sets[s].size] += sets.weight(s);
  return counts;
}

Matrix pair_counts(const Sets& sets, const std::vector<int>& items) {
  const auto n = static_cast<Index>(items.size());
  Matrix counts = Matrix::Zero(n, n);
  for_each_restricted(sets, items, [&](const std::vector<int>& members, double weight) {
    for (const int j : members) {
      for (const int i : members) counts(i, j) += weight;
    }
  });
  return counts;
}

Sets restrict_sets(const Sets& sets, const std::vector<int>& items, double total) {
  Sets result(static_cast<int>(items.size()));
  result.reserve(sets.count(), sets.total_size());
  for_each_restricted(sets, items, [&](const std::vector<int>& members, double weight) {
    result.add(members, weight / total);
  });
  return result.merged();
}

}  // namespace dppkit
