#include "core/segments/given_size.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/mixture/kernels.h"
#include "core/segments/kernels.h"

namespace dppkit {
namespace {

constexpr double kStartError = 1e-13;       // what is left of a wrong start of the downward sweep
constexpr double kLeastCount = 1e-7;        // keeps the quality of an unseen item finite
constexpr double kMatchedDeviation = 0.02;  // counts match within this many standard deviations
constexpr double kDamping = 0.85;           // two items that fill one place would else oscillate
constexpr int kMostMatchingSteps = 100;
constexpr double kWidestLogQuality = 40;  // from the middle; beyond it an item is certain or absent

// Each step down from size k shrinks an error by r_k / w_i. That is under largest / k, by Newton's
// inequalities, for the items that take those steps.
Index sweep_depth(Index largest, Index n_items) {
  Index depth = largest;
  for (double error = 1; error > kStartError && depth < n_items;)
    error *= static_cast<double>(largest) / static_cast<double>(++depth);
  return depth;
}

}  // namespace

GivenSize::GivenSize(const ConstMatrixRef& log_quality, Index largest)
    : largest_(largest), quality_(log_quality.array().exp()) {
  require(largest >= 1 && largest <= quality_.cols() && quality_.rows() % whole_vectors(1) == 0,
          "object", "The segments do not match the sets.");
  ratios_.setZero(quality_.rows(), sweep_depth(largest, quality_.cols()));
  size_ratios({quality_.data(), quality_.rows(), quality_.cols(), largest, ratios_.cols()},
              ratios_.data());
  inverse_ratios_ = ratios_.leftCols(largest).cwiseInverse();
}

Matrix GivenSize::log_normalizers() const {
  Matrix logs = Matrix::Zero(quality_.rows(), largest_ + 1);
  for (Index k = 1; k <= largest_; ++k)
    logs.col(k) = logs.col(k - 1).array() + ratios_.col(k - 1).array().log();
  return logs;
}

Matrix GivenSize::expected_counts(const Matrix& totals) const {
  require(totals.rows() == quality_.rows() && totals.cols() == largest_ + 1, "object",
          "The segments do not match the sizes.");
  Matrix counts(quality_.rows(), quality_.cols());
  sum_inclusions({quality_.data(), quality_.rows(), quality_.cols(), largest_, ratios_.cols()},
                 ratios_.data(), inverse_ratios_.data(), totals.data(), counts.data());
  return counts;
}

Matrix with_whole_rows(const ConstMatrixRef& x) {
  Matrix padded = Matrix::Zero(whole_vectors(x.rows()), x.cols());
  padded.topRows(x.rows()) = x;
  return padded;
}

// Iterative scaling by observed over expected, of the item's presences and of its absences.
Matrix match_counts(const Matrix& counts, const Matrix& totals) {
  const Eigen::ArrayXd sets = totals.rowwise().sum();
  const auto absences = [&](const Eigen::ArrayXXd& present) -> Eigen::ArrayXXd {
    return ((-present).colwise() + sets).max(kLeastCount);
  };
  const Eigen::ArrayXXd present = counts.array().max(kLeastCount);
  const Eigen::ArrayXXd absent = absences(present);
  const Eigen::ArrayXXd allowed = kMatchedDeviation * (present.min(absent) + 0.1).sqrt();
  Matrix log_quality = (present / absent).log();
  for (int step = 0; step < kMostMatchingSteps; ++step) {
    check_interrupt();
    const Eigen::ArrayXXd expected =
        GivenSize(log_quality, totals.cols() - 1).expected_counts(totals).array().max(kLeastCount);
    if (((expected - present).abs() <= allowed).all()) break;
    log_quality.array() += kDamping * (present / expected * absences(expected) / absent).log();
    // Counts that no finite qualities give would drive them to overflow. A common factor is free.
    log_quality.colwise() -=
        ((log_quality.rowwise().maxCoeff() + log_quality.rowwise().minCoeff()) / 2).eval();
    log_quality = log_quality.cwiseMax(-kWidestLogQuality).cwiseMin(kWidestLogQuality);
  }
  return log_quality;
}

}  // namespace dppkit
