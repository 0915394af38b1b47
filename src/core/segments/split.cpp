#include "core/segments/split.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/random.h"
#include "core/mixture/kernels.h"
#include "core/segments/kernels.h"

namespace dppkit {
namespace {

constexpr int kPowerSteps = 16;
constexpr Index kClassesToTry = 3;
constexpr double kShift = 0.5;         // moves the eigenvalues of noise from 1 towards 0
constexpr double kRareVariance = 3;    // added to each item's, or one rare set would lead
constexpr double kLeastExcess = 0.05;  // the halves must differ enough to move apart
constexpr double kLongestStep = 2;     // in log w

}  // namespace

Classes split_classes(const Classes& classes, const Sets& sets, const ConstMatrixRef& basis,
                      const Splitting& splitting) {
  const Index extra = splitting.extra;
  require(splitting.attempt >= 0 && extra <= classes.count() &&
              classes.log_quality.cols() == sets.n_items(),
          "object", "The segments do not match the sets.");
  const ClassLaw law(classes, basis);
  const Index width = law.width();
  Matrix memberships;
  assign_classes(classes, sets, basis, &memberships);
  memberships = with_whole_rows(memberships);
  const ClassCounts seen = count_classes(memberships, sets);
  const Eigen::ArrayXd totals = seen.sizes.rowwise().sum().array() + 1;
  const Eigen::ArrayXXd variance = seen.items.array() * (1 - seen.items.array().colwise() / totals);
  const Eigen::ArrayXXd scale = variance + kRareVariance;

  Random random(splitting.attempt);
  Eigen::ArrayXXd direction(width, sets.n_items());
  for (Index i = 0; i < direction.cols(); ++i) direction.col(i) = random.uniform() - 0.5;
  direction *= scale.rsqrt();
  Eigen::ArrayXd excess(width);
  for (int step = 0;; ++step) {
    check_interrupt();
    // A constant only counts the items, which the size already gives.
    direction.colwise() -= ((direction * scale).rowwise().sum() / scale.rowwise().sum()).eval();
    direction.colwise() *= ((direction.square() * scale).rowwise().sum() + 1e-100).rsqrt().eval();
    if (step == kPowerSteps) break;
    Matrix items = Matrix::Zero(width, sets.n_items());
    Matrix sizes = Matrix::Zero(width, basis.cols());
    for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
      add_scores(direction.data(), memberships.col(s).data(), sets.weight(s), width, sets[s].data,
                 sets[s].size, items.data(), sizes.col(sets[s].size).data());
    }
    const Eigen::ArrayXXd pull =
        (items - law.given_size().expected_counts(sizes)).array() - variance * direction;
    excess = (pull * direction).rowwise().sum();
    direction = pull / scale + (1 - kShift) * direction;
  }

  // A split gains about the class's sets times the square of its excess.
  const Eigen::ArrayXd gain = totals * excess.max(0).square();
  std::vector<Index> order(classes.count());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return gain[a] > gain[b]; });
  const Index passed = splitting.attempt % std::min(kClassesToTry, classes.count() - extra + 1);
  Classes result = classes;
  result.log_quality.conservativeResize(classes.count() + extra, Eigen::NoChange);
  result.share_terms.conservativeResize(classes.count() + extra, Eigen::NoChange);
  for (Index j = 0; j < extra; ++j) {
    const Index c = order[passed + j];
    const double length = std::sqrt(std::max(excess[c], kLeastExcess) * totals[c]);
    const Matrix move = (length * direction.row(c)).min(kLongestStep).max(-kLongestStep);
    result.log_quality.row(classes.count() + j) = classes.log_quality.row(c) - move;
    result.log_quality.row(c) += move;
    result.share_terms(c, 0) -= std::log(2);
    result.share_terms.row(classes.count() + j) = result.share_terms.row(c);
  }
  return result;
}

}  // namespace dppkit
