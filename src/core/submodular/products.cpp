// Weighted products over groups of items, which make up Gibbs fields and set covers:
//   F(S) = constant + sum_g present_g [all of g in S] + absent_g [none of g in S].

#include <cmath>
#include <numeric>

#include "core/submodular/model.h"

namespace dppkit {
namespace {

// A product of factors in [0, 1] from which any one can be taken out again, zeros included.
class RunningProduct {
 public:
  void include(double factor) { update(factor, 1); }
  void exclude(double factor) { update(factor, -1); }

  double value() const {
    if (zeros_ > 0) return 0;
    return fractions_ == 0 ? 1 : std::exp(log_);
  }
  double without(double factor) const {
    RunningProduct rest = *this;
    rest.exclude(factor);
    return rest.value();
  }

 private:
  void update(double factor, int sign) {
    if (factor == 0) {
      zeros_ += sign;
    } else if (factor != 1) {
      fractions_ += sign;
      log_ = fractions_ == 0 ? 0 : log_ + sign * std::log(factor);
    }
  }

  double log_ = 0;
  int zeros_ = 0;
  int fractions_ = 0;
};

struct Groups {
  double constant = 0;
  Numbers present;
  Numbers absent;
  std::vector<std::ptrdiff_t> starts;  // item i is in of_item[starts[i]], ...
  std::vector<int> of_item;

  ItemSpan holding(int i) const {
    return {of_item.data() + starts[i], static_cast<int>(starts[i + 1] - starts[i])};
  }
};

class ProductsExtension final : public Extension {
 public:
  ProductsExtension(const Groups& groups, const Doubles& x)
      : groups_(groups), x_(x), all_(groups.present.rows), none_(groups.present.rows) {
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      for (const int g : groups.holding(i)) include(g, x[i]);
    }
  }

  double value() override {
    double sum = groups_.constant;
    for (int g = 0; g < groups_.present.rows; ++g) {
      sum += groups_.present[g] * all_[g].value() + groups_.absent[g] * none_[g].value();
    }
    return sum;
  }

  double partial(int i) override {
    double sum = 0;
    for (const int g : groups_.holding(i)) {
      if (groups_.present[g] != 0) sum += groups_.present[g] * all_[g].without(x_[i]);
      if (groups_.absent[g] != 0) sum -= groups_.absent[g] * none_[g].without(1 - x_[i]);
    }
    return sum;
  }

  void move(int i, double x) override {
    for (const int g : groups_.holding(i)) {
      if (groups_.present[g] != 0) all_[g].exclude(x_[i]);
      if (groups_.absent[g] != 0) none_[g].exclude(1 - x_[i]);
      include(g, x);
    }
    x_[i] = x;
  }

 private:
  void include(int g, double x) {
    if (groups_.present[g] != 0) all_[g].include(x);
    if (groups_.absent[g] != 0) none_[g].include(1 - x);
  }

  const Groups& groups_;
  Doubles x_;
  std::vector<RunningProduct> all_;
  std::vector<RunningProduct> none_;
};

class Products final : public SetFunction {
 public:
  explicit Products(const Parameters& parameters) : SetFunction(parameters.n_items()) {
    const Sets sets = parameters.sets("groups");
    const int count = static_cast<int>(sets.count());
    groups_.present = parameters.vector("present", count);
    groups_.absent = parameters.vector("absent", count);
    groups_.constant = parameters.number("constant");
    groups_.starts.resize(size() + 1);
    for (int g = 0; g < count; ++g) {
      for (const int i : sets[g]) ++groups_.starts[i];
    }
    std::partial_sum(groups_.starts.begin(), groups_.starts.end(), groups_.starts.begin());
    groups_.of_item.resize(sets.total_size());
    for (int g = count - 1; g >= 0; --g) {
      for (const int i : sets[g]) groups_.of_item[--groups_.starts[i]] = g;
    }
  }

  std::unique_ptr<Extension> extension(const Doubles& x, Sampling) const override {
    return std::make_unique<ProductsExtension>(groups_, x);
  }

 private:
  Groups groups_;
};

}  // namespace

std::unique_ptr<SetFunction> make_products(const Parameters& parameters) {
  return std::make_unique<Products>(parameters);
}

}  // namespace dppkit
