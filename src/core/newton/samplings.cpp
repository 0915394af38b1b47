#include "core/newton/samplings.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace dppkit {
namespace {

int round_at_random(int n, double size, Random& random) {
  return std::min(n, static_cast<int>(size + random.uniform()));
}

class UniformBlocks : public Sampler {
 public:
  UniformBlocks(int n, double size) : n_(n), size_(size) {}

  // Floyd's algorithm, on a block that is kept in order.
  std::vector<int> draw(Random& random) const override {
    std::vector<int> items;
    for (int last = n_ - round_at_random(n_, size_, random); last < n_; ++last) {
      const int item = random.below(last + 1);
      const auto place = std::lower_bound(items.begin(), items.end(), item);
      if (place != items.end() && *place == item) {
        items.push_back(last);
      } else {
        items.insert(place, item);
      }
    }
    return items;
  }

 private:
  int n_;
  double size_;
};

class ConsecutiveBlocks : public Sampler {
 public:
  ConsecutiveBlocks(int n, double size) : n_(n), size_(size) {}

  std::vector<int> draw(Random& random) const override {
    std::vector<int> items(round_at_random(n_, size_, random));
    int next = random.below(n_);
    for (int& item : items) {
      item = next;
      if (++next == n_) next = 0;
    }
    return items;
  }

 private:
  int n_;
  double size_;
};

class IndependentBlocks : public Sampler {
 public:
  explicit IndependentBlocks(Vector chances)
      : chances_(std::move(chances)), largest_(std::min(chances_.maxCoeff(), 1.0)) {}

  // Jumps between the items that pass at the largest chance, then thins those.
  std::vector<int> draw(Random& random) const override {
    std::vector<int> items;
    if (!(largest_ > 0)) return items;
    const double log_miss = std::log1p(-largest_);
    for (Index item = 0;; ++item) {
      const double gap = std::log(random.uniform()) / log_miss;
      if (gap >= static_cast<double>(chances_.size() - item)) return items;
      item += static_cast<Index>(gap);
      if (random.uniform() * largest_ < chances_[item]) items.push_back(static_cast<int>(item));
    }
  }

 private:
  Vector chances_;
  double largest_;
};

class UnitedBlocks : public Sampler {
 public:
  UnitedBlocks(std::unique_ptr<Sampler> first, std::unique_ptr<Sampler> second)
      : first_(std::move(first)), second_(std::move(second)) {}

  bool thread_safe() const override { return first_->thread_safe() && second_->thread_safe(); }

  std::vector<int> draw(Random& random) const override {
    std::vector<int> items = first_->draw(random);
    for (const int item : second_->draw(random)) items.push_back(item);
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
    return items;
  }

 private:
  std::unique_ptr<Sampler> first_;
  std::unique_ptr<Sampler> second_;
};

}  // namespace

std::unique_ptr<Sampler> uniform_blocks(int n, double size) {
  return std::make_unique<UniformBlocks>(n, size);
}

std::unique_ptr<Sampler> consecutive_blocks(int n, double size) {
  return std::make_unique<ConsecutiveBlocks>(n, size);
}

std::unique_ptr<Sampler> independent_blocks(Vector chances) {
  return std::make_unique<IndependentBlocks>(std::move(chances));
}

std::unique_ptr<Sampler> united_blocks(std::unique_ptr<Sampler> first,
                                       std::unique_ptr<Sampler> second) {
  return std::make_unique<UnitedBlocks>(std::move(first), std::move(second));
}

}  // namespace dppkit
