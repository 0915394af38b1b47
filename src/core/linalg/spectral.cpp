#include "core/linalg/spectral.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/linalg/lapack.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

void require_finite(const Matrix& a) {
  require(a.allFinite(), "numerical", "A matrix overflowed. Rescale the input.");
}

Vector decompose(Matrix& a, bool with_vectors) {
  require_finite(a);
  Vector values(a.rows());
  lapack_symmetric_eigen(static_cast<int>(a.rows()), a.data(), values.data(), with_vectors);
  return values;
}

// Gram-Schmidt needs a second sweep to be orthogonal to working precision.
void remove_span(const ConstMatrixRef& basis, Matrix& column) {
  for (int sweep = 0; sweep < 2 && basis.cols() > 0; ++sweep) {
    gemm(-1, basis, Op::kPlain, crossprod(basis, column), Op::kPlain, 1, column);
  }
}

}  // namespace

Spectrum symmetric_eigen(Matrix a) {
  Vector values = decompose(a, true);
  return {std::move(values), std::move(a)};
}

Vector symmetric_eigenvalues(Matrix a) { return decompose(a, false); }

Matrix general_eigenvalues(const Matrix& a) {
  require_finite(a);
  Matrix parts(a.rows(), 2);
  lapack_eigenvalues(static_cast<int>(a.rows()), a.data(), parts.data(), parts.data() + a.rows());
  return parts;
}

Svd thin_svd(const Matrix& a) {
  require_finite(a);
  const Index k = std::min(a.rows(), a.cols());
  Vector values(k);
  Matrix left(a.rows(), k);
  Matrix right(k, a.cols());
  lapack_svd(static_cast<int>(a.rows()), static_cast<int>(a.cols()), a.data(), values.data(),
             left.data(), right.data());
  return {std::move(values), std::move(left), right.transpose()};
}

double largest_eigenvalue(const ConstMatrixRef& a) {
  constexpr Index kStepsPerCheck = 8;
  const Index n = a.rows();
  Matrix basis(n, n);
  Matrix tridiagonal = Matrix::Zero(n, n);
  Matrix next(n, 1);
  Random random(0);
  for (Index i = 0; i < n; ++i) next(i, 0) = random.uniform() - 0.5;
  double largest = 0;
  for (Index j = 0; j < n; ++j) {
    if (j > 0) tridiagonal(j, j - 1) = next.norm();
    basis.col(j) = next / next.norm();
    next = product(a, basis.col(j));
    const double length = next.norm();
    tridiagonal(j, j) = basis.col(j).dot(next.col(0));
    remove_span(basis.leftCols(j + 1), next);
    const bool is_invariant = j + 1 == n || !(next.norm() > 1e-12 * length);
    if (!is_invariant && (j + 1) % kStepsPerCheck != 0) continue;
    const double previous = largest;
    largest = symmetric_eigenvalues(tridiagonal.topLeftCorner(j + 1, j + 1))[j];
    if (is_invariant || std::abs(largest - previous) <= 1e-7 * std::abs(largest)) break;
  }
  return largest;
}

Matrix from_spectrum(const ConstMatrixRef& vectors, const ConstVectorRef& values) {
  const Matrix scaled = vectors * values.asDiagonal();
  Matrix result(vectors.rows(), vectors.rows());
  gemm_lower(1, scaled, Op::kPlain, vectors, Op::kTransposed, 0, result);
  mirror_lower(result);
  return result;
}

Matrix orthonormal_basis(const ConstMatrixRef& a, double tolerance) {
  Matrix basis(a.rows(), a.cols());
  Index rank = 0;
  for (Index j = 0; j < a.cols() && a.rows() > 0; ++j) {
    const double largest = a.col(j).cwiseAbs().maxCoeff();
    if (!(largest > 0)) continue;
    Matrix column = a.col(j) / largest;
    const double length = column.norm();
    remove_span(basis.leftCols(rank), column);
    const double remainder = column.norm();
    if (remainder > tolerance * length) basis.col(rank++) = column / remainder;
  }
  return basis.leftCols(rank);
}

}  // namespace dppkit
