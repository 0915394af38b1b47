// Facility location diversity (Tschiatschek, Djolonga and Krause 2016).

#include "core/submodular/flid.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/threads.h"
#include "core/submodular/model.h"

namespace dppkit {
namespace {

// A run of items, heaviest first: the chance that none is drawn, and the expected maximum weight.
struct Run {
  double miss = 1;
  double best = 0;
};

// Chances this small are set to zero, because arithmetic on subnormal numbers is very slow.
constexpr double kNegligibleChance = 1e-150;

Run join(Run heavy, Run light) {
  const double miss = heavy.miss * light.miss;
  return {miss < kNegligibleChance ? 0 : miss, heavy.best + heavy.miss * light.best};
}

// E max of one dimension. A binary tree joins blocks of one cache line, which takes a third of the
// memory of a tree over single items. Nothing is divided, so x_i = 1 is not special.
class MaximumTree {
 public:
  static constexpr int kBlock = 8;

  // `weights` descend and, like `x`, are padded with zeros to whole blocks.
  MaximumTree(const Doubles& weights, Doubles x) : weights_(weights), x_(std::move(x)) {
    const int blocks = static_cast<int>(x_.size()) / kBlock;
    while ((1 << depth_) < blocks) ++depth_;
    nodes_.resize(std::size_t{2} << depth_);
    for (int b = 0; b < blocks; ++b) nodes_[leaf(b)] = scan(b * kBlock, (b + 1) * kBlock);
    for (int k = leaf(0) - 1; k >= 1; --k) nodes_[k] = join(nodes_[2 * k], nodes_[2 * k + 1]);
  }

  double value() const { return nodes_[1].best; }

  // Starts loading what partial() and move() will touch, so that the cache misses of all the
  // dimensions overlap. The top of the tree stays in the cache anyway. Unless it is inlined, GCC
  // drops the call as having no effect.
  [[gnu::always_inline]] void prefetch(int rank) const {
    constexpr int kCachedLevels = 9;
    if (depth_ <= kCachedLevels) return;
    const int block = rank / kBlock;
    for (const int k : {block * kBlock, (block + 1) * kBlock - 1}) {
      __builtin_prefetch(&x_[k]);
      __builtin_prefetch(&weights_[k]);
    }
    for (int level = 0; level < depth_ - kCachedLevels; ++level) {
      __builtin_prefetch(&nodes_[(leaf(block) >> level) ^ 1]);
    }
  }

  // P(no heavier item) (weight - E max of the lighter items)
  double partial(int rank) const {
    const int block = rank / kBlock;
    double miss = 1;
    double lighter = 0;
    for (int level = depth_ - 1; level >= 0; --level) {
      const int node = leaf(block) >> level;
      const Run sibling = nodes_[node ^ 1];
      const bool sibling_is_heavier = (node & 1) != 0;
      miss *= sibling_is_heavier ? sibling.miss : 1;
      lighter = sibling_is_heavier ? lighter : sibling.best + sibling.miss * lighter;
      if (miss < kNegligibleChance) return 0;
    }
    const Run rest = scan(rank + 1, (block + 1) * kBlock);
    miss *= scan(block * kBlock, rank).miss;
    return miss * (weights_[rank] - rest.best - rest.miss * lighter);
  }

  void move(int rank, double x) {
    x_[rank] = x;
    const int block = rank / kBlock;
    Run run = scan(block * kBlock, (block + 1) * kBlock);
    for (int node = leaf(block); node >= 1; node /= 2) {
      if (run.miss == nodes_[node].miss && run.best == nodes_[node].best) return;
      nodes_[node] = run;
      run = join(nodes_[node & ~1], nodes_[node | 1]);
    }
  }

  // Every partial derivative, by rank, in two passes.
  Doubles gradient() const {
    Doubles result(x_.size());
    double lighter = 0;
    for (std::size_t k = x_.size(); k-- > 0;) {
      result[k] = weights_[k] - lighter;
      lighter += x_[k] * result[k];
    }
    double miss = 1;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      result[k] *= miss;
      miss = miss < kNegligibleChance ? 0 : miss * (1 - x_[k]);
    }
    return result;
  }

 private:
  int leaf(int block) const { return (1 << depth_) + block; }

  Run scan(int first, int last) const {
    Run run;
    for (int k = first; k < last; ++k) {
      run.best += run.miss * (x_[k] * weights_[k]);
      run.miss *= 1 - x_[k];
    }
    return run;
  }

  const Doubles& weights_;
  Doubles x_;
  std::vector<Run> nodes_;
  int depth_ = 0;
};

struct SortedDimension {
  Doubles weights;
  std::vector<int> ranks;  // by item; -1 for weight 0, which never raises the maximum
};

class FlidExtension final : public Extension {
 public:
  FlidExtension(const Doubles& net, const std::vector<SortedDimension>& dims, const Doubles& x)
      : net_(net), dims_(dims), x_(x) {
    trees_.reserve(dims.size());
    for (const SortedDimension& dim : dims) {
      check_interrupt();
      Doubles sorted(dim.weights.size());
      for (std::size_t i = 0; i < x.size(); ++i) {
        if (dim.ranks[i] >= 0) sorted[dim.ranks[i]] = x[i];
      }
      trees_.emplace_back(dim.weights, std::move(sorted));
    }
  }

  double value() override {
    double sum = 0;
    for (std::size_t i = 0; i < x_.size(); ++i) sum += net_[i] * x_[i];
    for (const MaximumTree& tree : trees_) sum += tree.value();
    return sum;
  }

  double partial(int i) override {
    for (std::size_t d = 0; d < dims_.size(); ++d) {
      if (dims_[d].ranks[i] >= 0) trees_[d].prefetch(dims_[d].ranks[i]);
    }
    double sum = net_[i];
    for (std::size_t d = 0; d < dims_.size(); ++d) {
      if (dims_[d].ranks[i] >= 0) sum += trees_[d].partial(dims_[d].ranks[i]);
    }
    return sum;
  }

  void move(int i, double x) override {
    x_[i] = x;
    for (std::size_t d = 0; d < dims_.size(); ++d) {
      if (dims_[d].ranks[i] >= 0) trees_[d].move(dims_[d].ranks[i], x);
    }
  }

  void add_gradient(double scale, Doubles& gradient) override {
    for (std::size_t i = 0; i < x_.size(); ++i) gradient[i] += scale * net_[i];
    for (std::size_t d = 0; d < dims_.size(); ++d) {
      const Doubles by_rank = trees_[d].gradient();
      for (std::size_t i = 0; i < x_.size(); ++i) {
        if (dims_[d].ranks[i] >= 0) gradient[i] += scale * by_rank[dims_[d].ranks[i]];
      }
    }
  }

 private:
  const Doubles& net_;
  const std::vector<SortedDimension>& dims_;
  Doubles x_;
  std::vector<MaximumTree> trees_;
};

// Keeps the two heaviest members of each dimension, so that any gain takes O(D).
class FlidCursor final : public Cursor {
 public:
  FlidCursor(const Doubles& net, Numbers w) : Cursor(w.rows), net_(net), w_(w), tops_(w.columns) {}

  double value() override {
    double sum = 0;
    for (const int i : members()) sum += net_[i];
    for (const TopTwo& top : tops_) sum += top.first;
    return sum;
  }

  double gain(int i) override {
    double sum = net_[i];
    for (int d = 0; d < w_.columns; ++d) {
      const double others = tops_[d].first_item == i ? tops_[d].second : tops_[d].first;
      sum += std::max(w_(i, d), others) - others;
    }
    return sum;
  }

 private:
  struct TopTwo {
    double first = 0;
    double second = 0;
    int first_item = -1;
    int second_item = -1;

    void offer(int item, double weight) {
      if (weight > first) {
        *this = {weight, first, item, first_item};
      } else if (weight > second) {
        *this = {first, weight, first_item, item};
      }
    }
  };

  void flipped(int i) override {
    for (int d = 0; d < w_.columns; ++d) {
      TopTwo& top = tops_[d];
      if (contains(i)) {
        top.offer(i, w_(i, d));
      } else if (top.first_item == i || top.second_item == i) {
        top = {};
        for (const int member : members()) top.offer(member, w_(member, d));
      }
    }
  }

  const Doubles& net_;
  Numbers w_;
  std::vector<TopTwo> tops_;
};

class Flid final : public SetFunction {
 public:
  explicit Flid(const FlidWeights& weights)
      : SetFunction(weights.n_items()), weights_(weights), net_(weights.net_utilities()) {}

  std::unique_ptr<Cursor> cursor() const override {
    return std::make_unique<FlidCursor>(net_, weights_.w);
  }

  std::unique_ptr<Extension> extension(const Doubles& x, Sampling) const override {
    if (sorted_.empty()) {
      constexpr int kThreadedItems = 5000;
      sorted_.resize(weights_.dims());
      parallel_for(
          weights_.dims(), [&](std::ptrdiff_t d, int) { sorted_[d] = sort(static_cast<int>(d)); },
          size() >= kThreadedItems);
    }
    return std::make_unique<FlidExtension>(net_, sorted_, x);
  }

 private:
  SortedDimension sort(int d) const {
    const std::vector<int> items = weights_.ranking(d);
    const int count = static_cast<int>(items.size());
    const int blocks = (count + MaximumTree::kBlock - 1) / MaximumTree::kBlock;
    SortedDimension dim{Doubles(blocks * MaximumTree::kBlock), std::vector<int>(size(), -1)};
    for (int rank = 0; rank < count; ++rank) {
      dim.weights[rank] = weights_.w(items[rank], d);
      dim.ranks[items[rank]] = rank;
    }
    return dim;
  }

  FlidWeights weights_;
  Doubles net_;
  mutable std::vector<SortedDimension> sorted_;  // only extensions need it
};

}  // namespace

Doubles FlidWeights::net_utilities() const {
  Doubles net(u.data, u.data + n_items());
  for (int d = 0; d < dims(); ++d) {
    for (int i = 0; i < n_items(); ++i) net[i] -= w(i, d);
  }
  return net;
}

std::vector<int> FlidWeights::ranking(int d) const {
  std::vector<std::pair<double, int>> keys;
  keys.reserve(n_items());
  for (int i = 0; i < n_items(); ++i) {
    if (w(i, d) > 0) keys.emplace_back(-w(i, d), i);
  }
  std::sort(keys.begin(), keys.end());
  std::vector<int> items(keys.size());
  std::transform(keys.begin(), keys.end(), items.begin(), [](auto key) { return key.second; });
  return items;
}

FlidWeights read_flid_weights(const Parameters& parameters) {
  const int n = parameters.n_items();
  const FlidWeights weights{parameters.vector("u", n), parameters.numbers("W", n)};
  require(weights.w.non_negative(), "object", "A FLID term has a negative weight.");
  return weights;
}

std::unique_ptr<SetFunction> make_flid(const Parameters& parameters) {
  return std::make_unique<Flid>(read_flid_weights(parameters));
}

}  // namespace dppkit
