#include "core/segments/estimate.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/optimize/driver.h"
#include "core/segments/contrasts.h"

namespace dppkit {
namespace {

constexpr int kMostIterations = 200;
constexpr int kStallWindow = 3;
constexpr double kLargestLogQuality = 100;  // a longer trial step could overflow
constexpr double kSmoothing = 0.5;

// The point is `log_quality` and then `share_terms`, side by side.
class ClassObjective : public Objective {
 public:
  ClassObjective(const Sets& sets, const ConstMatrixRef& basis, const Vector& centre,
                 const ClassSettings& prior)
      : sets_(sets), basis_(basis), centre_(centre), prior_(prior) {}

  Classes classes_at(const Matrix& point) const {
    return {point.leftCols(sets_.n_items()), point.rightCols(basis_.rows())};
  }

  Score evaluate(const Matrix& point, Matrix& gradient) override {
    const Classes classes = classes_at(point);
    if (!(classes.log_quality.cwiseAbs().maxCoeff() < kLargestLogQuality)) return {};
    const Index count = classes.count();
    const ClassLaw law(classes, basis_);
    const ClassCounts seen = count_classes(law, sets_);
    const Matrix deviations = classes.log_quality.rowwise() - centre_.transpose();
    const Matrix surplus =
        seen.sizes.topRows(count) - law.shares() * seen.sizes.colwise().sum().eval().asDiagonal();
    const Matrix log_shares = log_softmax(classes.share_terms.col(0));
    const auto slopes = classes.share_terms.rightCols(basis_.rows() - 1);

    gradient.resize(count, point.cols());
    gradient << (seen.items - law.given_size().expected_counts(seen.sizes)).topRows(count) -
                    2 * prior_.quality * deviations,
        surplus.lazyProduct(basis_.transpose());
    gradient.col(sets_.n_items()).array() +=
        prior_.pseudo_count * (1 - static_cast<double>(count) * log_shares.array().exp());
    gradient.rightCols(slopes.cols()) -= 2 * prior_.slope * slopes;
    const double penalty = prior_.quality * deviations.squaredNorm() +
                           prior_.slope * slopes.squaredNorm() -
                           prior_.pseudo_count * log_shares.sum();
    return {seen.log_likelihood - penalty, seen.log_likelihood};
  }

  // One over the curvature that there would be if the memberships were known.
  Matrix metric(const Classes& classes) const {
    const ClassCounts seen = count_classes(ClassLaw(classes, basis_), sets_);
    const Matrix sizes = seen.sizes.topRows(classes.count());
    const Eigen::ArrayXXd counts = seen.items.topRows(classes.count());
    const Eigen::ArrayXd sets = sizes.rowwise().sum().array() + 1;
    Matrix curvature(classes.count(), counts.cols() + basis_.rows());
    curvature << counts * (1 - counts.colwise() / sets) + 2 * prior_.quality,
        sizes.lazyProduct(basis_.transpose().cwiseAbs2()).array() + 2 * prior_.slope;
    return curvature.cwiseInverse();
  }

 private:
  const Sets& sets_;
  Matrix basis_;
  const Vector& centre_;
  const ClassSettings& prior_;
};

// From counts that are smoothed by a half.
Vector pooled_qualities(const Sets& sets) {
  const ClassCounts seen = count_classes(with_whole_rows(Matrix::Ones(1, sets.count())), sets);
  const double n = seen.sizes.sum() + 2 * kSmoothing;
  const Matrix smoothed = (seen.items.row(0).array() + kSmoothing) * (1 - 2 * kSmoothing / n);
  // The sizes fix the sum of the counts.
  const double shrink = std::min(seen.items.sum() / smoothed.sum(), 1.0);
  return match_counts(with_whole_rows(shrink * smoothed), seen.sizes).row(0).transpose();
}

}  // namespace

void fit_sample(SampleFit& fit, const Sets& sets, const ConstVectorRef& weights,
                const ConstMatrixRef& basis, const ClassSettings& settings,
                const Splitting& splitting) {
  Sets sample(sets.n_items());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    if (weights[s] > 0 && sets[s].size > 1) sample.add(sets[s], weights[s]);
  }
  if (fit.classes.count() == 0) {
    fit.centre = pooled_qualities(sample);
    fit.classes = {fit.centre.transpose(), Matrix::Zero(1, basis.rows())};
  }
  require(fit.classes.log_quality.cols() == sets.n_items() && fit.centre.size() == sets.n_items(),
          "object", "The segments do not match the sets.");
  if (splitting.extra > 0) fit.classes = split_classes(fit.classes, sample, basis, splitting);

  ClassObjective objective(sample, basis, fit.centre, settings);
  LbfgsSettings search;
  search.metric = objective.metric(fit.classes);
  Matrix start(search.metric.rows(), search.metric.cols());
  start << fit.classes.log_quality, fit.classes.share_terms;
  const auto optimizer = make_lbfgs(objective, start, search);
  Reporting reporting;
  reporting.label = "Finding segments";
  drive(*optimizer, {settings.tolerance, false, kStallWindow, kMostIterations}, reporting);
  fit.classes = objective.classes_at(optimizer->point());
  fit.objective = optimizer->score().objective;

  const ClassCounts seen = count_classes(ClassLaw(fit.classes, basis), sample);
  fit.deviances = item_deviances(seen, fit.centre).topRows(fit.classes.count());
  fit.gaps = taste_gaps(fit.classes, seen);
  fit.logs.resize(sets.count(), settings.shrinkages.size());
  for (Index j = 0; j < fit.logs.cols(); ++j) {
    const double kept = settings.shrinkages[j];
    Classes shrunk = fit.classes;
    shrunk.log_quality =
        (kept * shrunk.log_quality).rowwise() + (1 - kept) * fit.centre.transpose();
    fit.logs.col(j) = assign_classes(shrunk, sets, basis, j == 0 ? &fit.memberships : nullptr);
  }
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    if (sets[s].size < 2) fit.logs.row(s).setZero();
  }
}

}  // namespace dppkit
