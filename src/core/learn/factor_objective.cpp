#include "core/learn/factor_objective.h"

#include <cmath>
#include <utility>

#include "core/linalg/cholesky.h"
#include "core/linalg/large_arrays.h"
#include "core/linalg/lu.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

constexpr Index kRowsPerPiece = 512;

// Keeps every set possible, however large.
constexpr double kDiagonalFloor = 1e-9;

// The strength of the prior on an item's split, in multiples of the smoothing count.
constexpr double kSplitCounts = 3;

// C of L = diag(d) + [U | A | B] C [U | A | B]', padded with zeros to `size`. Its inverse is C'.
Matrix core_matrix(const FactorShape& shape, Index size) {
  Matrix core = Matrix::Zero(size, size);
  for (int c = 0; c < shape.rank; ++c) core(c, c) = 1;
  for (int c = shape.rank; c < shape.rank + shape.pairs; ++c) {
    core(c, c + shape.pairs) = 1;
    core(c + shape.pairs, c) = -1;
  }
  return core;
}

}  // namespace

FactorObjective::FactorObjective(const Problem& problem)
    : problem_(problem), shape_(problem.shape), has_diagonal_(problem.settings["diagonal"] != 0) {}

Matrix FactorObjective::parameters_of(Matrix iterate) const {
  for (Index i = 0; i < iterate.rows(); ++i) {
    iterate(i, 0) = has_diagonal_ ? std::sqrt(std::max(iterate(i, 0) - kDiagonalFloor, 0.0)) : 0;
  }
  return iterate;
}

Matrix FactorObjective::iterate_of(Matrix parameters) const {
  if (has_diagonal_) parameters.col(0) = parameters.col(0).array().square() + kDiagonalFloor;
  return parameters;
}

// By the determinant lemma the normaliser is det(I + diag(d)) det(Z), with Z = C' + gram_ and the
// zeros of C standing for the infinite weight of V. Returns its logarithm.
double FactorObjective::subtract_normalizer(double weight, Matrix& gradient) {
  const Index size = factors_.cols() - 1;
  const Vector shrink = (factors_.col(0).array() + 1).inverse();
  if (has_diagonal_) {
    resize_large(scaled_, factors_.rows(), size);
    for_pieces(factors_.rows(), kRowsPerPiece, [&](Index first, Index count) {
      scaled_.middleRows(first, count) =
          shrink.segment(first, count).asDiagonal() * factors_.block(first, 1, count, size);
    });
  }
  const ConstMatrixMap scaled(has_diagonal_ ? scaled_.data() : factors_.data() + factors_.rows(),
                              factors_.rows(), size);
  gram_.resize(size, size);
  gemm_lower(1, factors_.rightCols(size), Op::kTransposed, scaled, Op::kPlain, 0, gram_);
  mirror_lower(gram_);

  Matrix z = gram_;
  double log_det = has_diagonal_ ? -shrink.array().log().sum() : 0;
  if (shape_.pairs == 0) {
    for (int c = 0; c < shape_.rank; ++c) z(c, c) += 1;
    if (!cholesky(z)) return std::nan("");
    log_det += cholesky_log_det(z);
    z = cholesky_inverse(z);
  } else {
    const Lu lu(z + core_matrix(shape_, size).transpose());
    if (lu.sign() <= 0) return std::nan("");
    log_det += lu.log_abs_det();
    z = lu.inverse();
    symmetrize(z);
  }
  if (!has_diagonal_) {
    gemm(-2 * weight, scaled, Op::kPlain, z, Op::kPlain, 1, gradient.rightCols(size));
    return log_det;
  }
  for_pieces(factors_.rows(), kRowsPerPiece, [&](Index first, Index count) {
    const Matrix solved = product(scaled.middleRows(first, count), z);
    auto rows = gradient.middleRows(first, count);
    rows.col(0) -= weight * shrink.segment(first, count);
    for (Index c = 0; c < size; ++c) {
      rows.col(0) += weight * solved.col(c).cwiseProduct(scaled.col(c).segment(first, count));
      rows.col(c + 1) -= 2 * weight * solved.col(c);
    }
  });
  return log_det;
}

// The nuclear norm of a positive semidefinite L is its trace; problem_.ridge has its share for U.
double FactorObjective::subtract_penalties(Matrix& gradient) const {
  const double nuclear = problem_.settings["nuclear"];
  double penalty = nuclear * factors_.col(0).sum();
  gradient.col(0).array() -= nuclear;
  if (problem_.ridge.size() == 0) return penalty;
  for (Index c = 1; c < shape_.v(); ++c) {
    penalty += problem_.ridge.dot(factors_.col(c).cwiseAbs2());
    gradient.col(c) -= 2 * problem_.ridge.cwiseProduct(factors_.col(c));
  }
  return penalty;
}

// Pseudo-counts of weight s. A Beta prior on each d_i / (1 + d_i) adds s to the item's counts of
// "in" and of "out". A second one, on how the item's weight splits between the diagonal and the
// forced directions, draws its share of V towards its share of d.
double FactorObjective::subtract_smoothing(Matrix& gradient) const {
  const double s = problem_.settings["smoothing"];
  if (s == 0 || !has_diagonal_) return 0;
  const auto d = factors_.col(0).array();
  double log_prior = s * (4 * d / (1 + d).square()).log().sum();
  gradient.col(0).array() += s * (1 - d) / (d * (1 + d));
  if (shape_.forced > 0) {
    const auto v = factors_.rightCols(shape_.forced);
    const Eigen::ArrayXd w = v.rowwise().squaredNorm();
    const Eigen::ArrayXd split = w / (w + d * (w.sum() / d.sum()));
    log_prior += kSplitCounts * s * (4 * split * (1 - split)).log().sum();
    const Eigen::ArrayXd pull = kSplitCounts * s * (1 - 2 * split);  // on log(w_i / d_i)
    gradient.col(0).array() -= pull / d - pull.sum() / d.sum();
    const Vector stretch = 2 * (pull / w - pull.sum() / w.sum());
    gradient.rightCols(shape_.forced) += stretch.asDiagonal() * v;
  }
  return -log_prior;
}

Score FactorObjective::evaluate(const Matrix& parameters, Matrix& gradient) {
  const bool has_features = problem_.features.size() > 0;
  resize_large(factors_, parameters.rows(), parameters.cols());
  factors_ = parameters;
  factors_ = has_features ? product(problem_.features, factors_) : iterate_of(std::move(factors_));
  const double sets = problem_.set_term(factors_, gradient);
  if (!std::isfinite(sets)) return {};
  const double weight = 1 + problem_.settings["logdet"];
  const double normalizer = subtract_normalizer(weight, gradient);
  const double penalty = subtract_penalties(gradient) + subtract_smoothing(gradient);
  if (!std::isfinite(normalizer + penalty)) return {};
  if (has_features) gradient = crossprod(problem_.features, gradient);
  gradient.col(0).array() *= 2 * parameters.col(0).array();
  return {sets - weight * normalizer - penalty, sets - normalizer};
}

// |L|^2 = |d|^2 + 2 sum_i d_i |u_i|^2 + tr(C' T C T), with T the Gram matrix of [U | A | B].
double FactorObjective::norm() const {
  const Index size = shape_.low_rank();
  if (gram_.rows() < size) return 0;
  if (!has_diagonal_ && shape_.pairs == 0) return gram_.topLeftCorner(size, size).norm();
  const Matrix gram = crossprod(factors_.middleCols(1, size));
  const Matrix core = core_matrix(shape_, size);
  double sum = product(gram, core).cwiseProduct(product(core, gram)).sum();
  sum += factors_.col(0).squaredNorm();
  for (Index c = 1; c < shape_.a(); ++c)
    sum += 2 * factors_.col(0).dot(factors_.col(c).cwiseAbs2());
  return std::sqrt(std::max(sum, 0.0));
}

}  // namespace dppkit
