#include "core/newton/conjugate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/cholesky.h"

namespace dppkit {
namespace {

// D is kept above this share of diag(M); below it Woodbury's identity cancels too many digits.
constexpr double kSmallestDiagonal = 1e-10;

constexpr int kFirstLandmarks = 32;

}  // namespace

// The trace that each of the last landmarks removed estimates the norm of E, and so the condition
// number. Half as many landmarks again typically save nearly half of the iterations.
Nystrom balanced_nystrom(const System& system, int max_rank, double product_time, Random& random) {
  const double n = system.size();
  Nystrom result;
  double trace = system.kernel().diagonal().sum();
  int before = 0;
  for (int rank = std::min(kFirstLandmarks, max_rank);;
       rank = std::min(rank + rank / 2, max_rank)) {
    extend_nystrom(system.kernel(), rank, 0, random, result);
    if (rank == max_rank || result.factor.cols() < rank) return result;
    const double left = result.residual.sum();
    const double norm = (std::exchange(trace, left) - left) / (rank - std::exchange(before, rank));
    const double iterations = 7 * std::sqrt(1 + norm / (system.shift() + left / n));
    const double added_time = 12 * n * rank * (rank + iterations);  // to build and to apply
    if (!(added_time < iterations * product_time / 2)) return result;
  }
}

ConjugateMethod::ConjugateMethod(const System& system, Nystrom approximation)
    : system_(system),
      scales_(system.kernel().diagonal()),
      factor_(std::move(approximation.factor)) {
  for (Index i = 0; i < scales_.size(); ++i) {
    const double entry = scales_[i] + system.shift();
    if (!(entry > 0)) refuse_indefinite();
    const double remainder = approximation.residual[i] + system.shift();
    scales_[i] = 1 / std::sqrt(std::max(remainder, kSmallestDiagonal * entry));
  }
  factor_.array().colwise() *= scales_.array();
  inner_ = crossprod(factor_);
  inner_.diagonal().array() += 1;
  if (!cholesky(inner_)) refuse_indefinite();
}

Matrix ConjugateMethod::precondition(const Matrix& residual) const {
  Matrix result = residual.array().colwise() * scales_.array();
  Matrix coefficients = crossprod(factor_, result);
  cholesky_solve(inner_, coefficients);
  gemm(-1, factor_, Op::kPlain, coefficients, Op::kPlain, 1, result);
  result.array().colwise() *= scales_.array();
  return result;
}

int ConjugateMethod::step(Matrix& x, Matrix& residual) {
  const Index n = x.rows();
  if (direction_.size() == 0) {
    direction_.setZero(n, x.cols());
    alignment_.setZero(x.cols());
  }
  const Matrix smoothed = precondition(residual);
  for (Index k = 0; k < x.cols(); ++k) {
    const double alignment = dot(&residual(0, k), smoothed.col(k).data(), n);
    direction_.col(k) *= alignment_[k] > 0 ? alignment / alignment_[k] : 0;
    direction_.col(k) += smoothed.col(k);
    alignment_[k] = alignment;
  }
  const Matrix image = system_.times(direction_);
  for (Index k = 0; k < x.cols(); ++k) {
    // A column that is solved to the last digit waits for the others.
    if (dot(&residual(0, k), &residual(0, k), n) < 1e-60 || !(alignment_[k] > 0)) continue;
    const double curvature = dot(&direction_(0, k), image.col(k).data(), n);
    if (!(curvature > 0)) refuse_indefinite();
    axpy(alignment_[k] / curvature, &direction_(0, k), &x(0, k), n);
    axpy(-alignment_[k] / curvature, image.col(k).data(), &residual(0, k), n);
  }
  return static_cast<int>(n);
}

}  // namespace dppkit
