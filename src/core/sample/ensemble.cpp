#include "core/sample/ensemble.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/cholesky.h"
#include "core/linalg/rank_one_update.h"

namespace dppkit {
namespace {

constexpr double kLowestPivot = 1 - 1e-6;  // those of a valid kernel are at least 1
constexpr Index kLongDrawItems = 2500;
constexpr Index kItemsPerCheck = 32;

// S = T diag(pivots) T' with a unit lower triangular T, which gains a row for each item taken.
class GrowingFactor {
 public:
  double* workspace() { return vector_.data(); }

  // Adds r r' for the r in the workspace, and returns 1 / (1 + r' S^-1 r) for the earlier S.
  double update() {
    return rank_one_update(order_, room_, lower_.data(), pivots_.data(), vector_.data(),
                           solved_.data());
  }

  // Borders S with the column `scale` r, for the r of the last update.
  void append(double scale, double pivot) {
    if (order_ == room_) grow();
    for (Index j = 0; j < order_; ++j) lower_[j * room_ + order_] = scale * solved_[j];
    lower_[order_ * room_ + order_] = 1;
    pivots_[order_++] = pivot;
  }

 private:
  void grow() {
    const Index room = 2 * room_ + kUpdatePadding;
    std::vector<double> lower(room * room);
    for (Index j = 0; j < order_; ++j) std::copy_n(&lower_[j * room_], order_, &lower[j * room]);
    lower_.swap(lower);
    for (std::vector<double>* part : {&pivots_, &vector_, &solved_}) part->resize(room);
    room_ = room;
  }

  Index order_ = 0;
  Index room_ = 0;
  std::vector<double> lower_;
  std::vector<double> pivots_;
  std::vector<double> vector_;
  std::vector<double> solved_;
};

}  // namespace

bool factor_ensemble(const Kernel& kernel, double scale, MatrixRef factor) {
  const int n = kernel.size();
  std::vector<int> all(n);
  std::iota(all.begin(), all.end(), 0);
  kernel.block(all, all, factor);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) factor(i, j) *= scale;
    factor(j, j) += 1;
  }
  if (!cholesky(factor)) return false;
  for (Index j = 0; j < n; ++j) {
    if (factor(j, j) < kLowestPivot) return false;
  }
  mirror_lower(factor);
  return true;
}

EnsembleSampler::EnsembleSampler(const ConstMatrixMap& factor) : factor_(factor) {
  require(factor.rows() == factor.cols(), "object", "The stored factor is not square.");
}

bool EnsembleSampler::thread_safe() const { return factor_.rows() < kLongDrawItems; }

std::vector<int> EnsembleSampler::draw(Random& random) const {
  GrowingFactor remainder;
  std::vector<int> items;
  for (Index i = factor_.rows() - 1; i >= 0; --i) {
    if (i % kItemsPerCheck == kItemsPerCheck - 1) check_interrupt();
    for (std::size_t t = 0; t < items.size(); ++t) remainder.workspace()[t] = factor_(i, items[t]);
    const double root = factor_(i, i);
    const double odds = root * root * remainder.update() - 1;
    if (random.uniform() * (1 + odds) < odds) {
      remainder.append(root, odds);
      items.push_back(static_cast<int>(i));
    }
  }
  return items;
}

}  // namespace dppkit
