// Concave over modular: F(S) = sum_j w_j (sum_{i in S} M_ij)^power.

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/submodular/model.h"

namespace dppkit {
namespace {

struct Features {
  Numbers amounts;
  Numbers weights;
  double power;

  double raise(double total) const {
    return power == 0.5 ? std::sqrt(total) : std::pow(total, power);
  }
};

class ConcaveCursor final : public Cursor {
 public:
  explicit ConcaveCursor(const Features& features)
      : Cursor(features.amounts.rows), features_(features), totals_(features.amounts.columns) {}

  double value() override {
    double sum = 0;
    for (int j = 0; j < features_.amounts.columns; ++j) {
      sum += features_.weights[j] * features_.raise(totals_[j]);
    }
    return sum;
  }

  double gain(int i) override {
    double sum = 0;
    for (int j = 0; j < features_.amounts.columns; ++j) {
      const double amount = features_.amounts(i, j);
      if (amount == 0) continue;
      const double rest = contains(i) ? total_without(i, j) : totals_[j];
      sum += features_.weights[j] * (features_.raise(rest + amount) - features_.raise(rest));
    }
    return sum;
  }

 private:
  // A root magnifies what rounding leaves of a total near zero, so a total that would lose most of
  // itself is summed afresh.
  double total_without(int i, int j) const {
    const double amount = features_.amounts(i, j);
    if (amount <= totals_[j] / 2) return totals_[j] - amount;
    double total = 0;
    for (const int member : members()) total += member == i ? 0 : features_.amounts(member, j);
    return total;
  }

  void flipped(int i) override {
    for (int j = 0; j < features_.amounts.columns; ++j) {
      totals_[j] = contains(i) ? totals_[j] + features_.amounts(i, j) : total_without(i, j);
    }
  }

  const Features& features_;
  Doubles totals_;
};

class Concave final : public SetFunction {
 public:
  explicit Concave(const Features& features)
      : SetFunction(features.amounts.rows), features_(features) {}

  std::unique_ptr<Cursor> cursor() const override {
    return std::make_unique<ConcaveCursor>(features_);
  }

 private:
  Features features_;
};

}  // namespace

std::unique_ptr<SetFunction> make_concave(const Parameters& parameters) {
  const Numbers amounts = parameters.numbers("M", parameters.n_items());
  const Numbers weights = parameters.vector("weights", amounts.columns);
  const double power = parameters.number("power");
  require(amounts.non_negative() && weights.non_negative() && power > 0 && power <= 1, "object",
          "A concave term has a negative entry, or a power outside (0, 1].");
  return std::make_unique<Concave>(Features{amounts, weights, power});
}

}  // namespace dppkit
