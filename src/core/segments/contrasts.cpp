#include "core/segments/contrasts.h"

#include <algorithm>

namespace dppkit {
namespace {

constexpr double kHalfCount = 0.5;
constexpr double kHighestScaledChance = 0.98;
constexpr double kMostScaling = 2;  // sizes also vary within a class, which hides some of the rest

double taste_gap(const Classes& classes, const ClassCounts& seen, Index a, Index b) {
  const auto chances = [&](Index c) -> Eigen::ArrayXd {
    return seen.items.row(c).transpose() / (seen.sizes.row(c).sum() + kHalfCount);
  };
  const Eigen::ArrayXd first = chances(a), second = chances(b);
  const Eigen::ArrayXd mean = (first + second) / 2;
  const Eigen::ArrayXd weights = mean * (1 - mean);
  const auto centred = [&](const Eigen::ArrayXd& x) -> Eigen::ArrayXd {
    return x - (weights * x).sum() / (weights.sum() + 1e-100);
  };
  const auto log_absence = [&](double size) -> Eigen::ArrayXd {
    return (1 - (mean * size / (mean.sum() + 1e-100)).min(kHighestScaledChance)).log();
  };
  const Eigen::ArrayXd scaling = centred(log_absence(second.sum()) - log_absence(first.sum()));
  const Eigen::ArrayXd difference =
      centred((classes.log_quality.row(a) - classes.log_quality.row(b)).transpose());
  const double slope =
      (weights * scaling * difference).sum() / ((weights * scaling.square()).sum() + 1e-100);
  return (weights * (difference - std::clamp(slope, 0.0, kMostScaling) * scaling).square()).sum();
}

}  // namespace

Matrix counts_if_alike(const Vector& log_quality, const Matrix& sizes) {
  return GivenSize(log_quality.transpose().replicate(sizes.rows(), 1), sizes.cols() - 1)
      .expected_counts(sizes);
}

Matrix item_deviances(const ClassCounts& seen, const Vector& pooled) {
  const auto deviance = [](const Eigen::ArrayXXd& observed, const Eigen::ArrayXXd& expected) {
    const Eigen::ArrayXXd ratio = (observed.max(0) + kHalfCount) / (expected.max(0) + kHalfCount);
    return Eigen::ArrayXXd(2 * (observed + kHalfCount) * ratio.log());
  };
  const Matrix expected = counts_if_alike(pooled, seen.sizes);
  const Matrix totals = seen.sizes.rowwise().sum().replicate(1, pooled.size());
  return (deviance(seen.items, expected) + deviance(totals - seen.items, totals - expected)) *
         (seen.items - expected).array().sign();
}

Matrix taste_gaps(const Classes& classes, const ClassCounts& seen) {
  Matrix gaps = Matrix::Zero(classes.count(), classes.count());
  for (Index b = 0; b < classes.count(); ++b) {
    for (Index a = 0; a < b; ++a) gaps(a, b) = gaps(b, a) = taste_gap(classes, seen, a, b);
  }
  return gaps;
}

}  // namespace dppkit
