#include "core/mixture/blocks.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/random.h"
#include "core/linalg/product_kernels.h"

namespace dppkit {
namespace {

constexpr double kLeastDeviance = 4;      // a pair below this is left to chance
constexpr double kOrderNoise = 0.5;       // the spread of a pair's log-deviance between seeds
constexpr int kPartnersPerItem = 16;      // no block is decided by an item's weaker pairs
constexpr int kItemsThatMayRepel = 1000;  // rarer ones are not expected together anyway

struct Link {
  double deviance;
  int first;
  int second;
  bool operator<(const Link& other) const { return deviance > other.deviance; }
};

std::vector<Link> strongest_links(const Sets& sets, const ConstMatrixRef& counts,
                                  const ConstVectorRef& totals, Random& random) {
  const int n = sets.n_items();
  std::vector<std::vector<std::ptrdiff_t>> holders(n);
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (const int i : sets[s]) holders[i].push_back(s);
  }
  const Vector frequency = counts.colwise().sum().transpose();
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return frequency[i] > frequency[j]; });

  // Each pair is seen from its rarer item.
  std::vector<Link> links;
  std::vector<Link> own;
  std::vector<int> partners;
  std::vector<char> is_commoner(n);
  Vector together = Vector::Zero(n);
  for (int place = 0; place < n; is_commoner[order[place++]] = 1) {
    check_interrupt();
    const int i = order[place];
    const bool may_repel = place < kItemsThatMayRepel;
    partners.assign(order.begin(), order.begin() + (may_repel ? place : 0));
    for (const std::ptrdiff_t s : holders[i]) {
      for (const int j : sets[s]) {
        if (!is_commoner[j]) continue;
        if (together[j] == 0 && !may_repel) partners.push_back(j);
        together[j] += sets.weight(s);
      }
    }
    const Vector chances = counts.col(i).array() / (totals.array() + 1);
    own.clear();
    for (const int j : partners) {
      const double seen = std::exchange(together[j], 0.0);
      if (seen <= 1 && !may_repel) continue;
      const double expected = dot(chances.data(), counts.col(j).data(), chances.size()) + 0.1;
      const double deviance =
          2 * ((seen > 0 ? seen * std::log(seen / expected) : 0) - seen + expected);
      if (deviance > kLeastDeviance)
        own.push_back({deviance * std::exp(kOrderNoise * random.normal()), i, j});
    }
    std::sort(own.begin(), own.end());
    links.insert(links.end(), own.begin(),
                 own.begin() + std::min<Index>(own.size(), kPartnersPerItem));
  }
  std::sort(links.begin(), links.end());
  return links;
}

}  // namespace

Blocks::Blocks(std::vector<int> labels) : labels_(std::move(labels)), places_(labels_.size()) {
  for (int i = 0; i < n_items(); ++i) {
    if (labels_[i] < 0) continue;
    if (labels_[i] >= count()) members_.resize(labels_[i] + 1);
    places_[i] = static_cast<int>(size(labels_[i]));
    members_[labels_[i]].push_back(i);
  }
}

std::vector<int> Blocks::by_block(ItemSpan set) const {
  std::vector<int> sorted;
  sorted.reserve(set.size);
  std::copy_if(set.begin(), set.end(), std::back_inserter(sorted),
               [&](int i) { return labels_[i] >= 0; });
  if (count() > 1) {
    std::sort(sorted.begin(), sorted.end(), [&](int i, int j) {
      return std::make_pair(labels_[i], i) < std::make_pair(labels_[j], j);
    });
  }
  return sorted;
}

Vector block_pair_counts(const Sets& sets, const Blocks& blocks) {
  require(sets.n_items() == blocks.n_items(), "object", "The blocks do not match the sets.");
  std::vector<Index> starts{0};
  for (int b = 0; b < blocks.count(); ++b)
    starts.push_back(starts.back() + blocks.size(b) * (blocks.size(b) - 1) / 2);
  Vector counts = Vector::Zero(starts.back());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    blocks.split(sets[s], [&](int b, ItemSpan places) {
      for (int j = 1; j < places.size; ++j) {
        double* column = counts.data() + starts[b] + Index{places[j]} * (places[j] - 1) / 2;
        for (int i = 0; i < j; ++i) column[places[i]] += sets.weight(s);
      }
    });
  }
  return counts;
}

// Kruskal's algorithm, with a cap on the size of a tree.
std::vector<int> find_blocks(const Sets& sets, const ConstMatrixRef& counts,
                             const ConstVectorRef& totals, int largest,
                             const std::vector<int>& tied, std::uint64_t seed) {
  const int n = sets.n_items();
  std::vector<int> parent(n);
  std::iota(parent.begin(), parent.end(), 0);
  std::vector<int> sizes(n, 1);
  const auto root_of = [&](int i) {
    while (parent[i] != i) i = parent[i] = parent[parent[i]];
    return i;
  };
  const auto join = [&](int first, int second) {
    const int a = root_of(first);
    const int b = root_of(second);
    if (a == b || sizes[a] + sizes[b] > largest) return;
    parent[a] = b;
    sizes[b] += sizes[a];
  };
  for (std::size_t i = 0; i + 1 < tied.size(); i += 2) join(tied[i], tied[i + 1]);
  Random random(seed);
  for (const Link& link : strongest_links(sets, counts, totals, random))
    join(link.first, link.second);
  std::vector<int> labels(n, -1);
  int count = 0;
  for (int i = 0; i < n; ++i) {
    const int root = root_of(i);
    if (sizes[root] > 1 && labels[root] < 0) labels[root] = count++;
    labels[i] = labels[root];
  }
  return labels;
}

}  // namespace dppkit
