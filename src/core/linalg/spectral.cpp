#include "core/linalg/spectral.h"

#include <utility>

#include "core/base/error.h"
#include "core/linalg/lapack.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

Vector decompose(Matrix& a, bool with_vectors) {
  require(a.allFinite(), "numerical", "A matrix overflowed. Rescale the input.");
  Vector values(a.rows());
  lapack_symmetric_eigen(static_cast<int>(a.rows()), a.data(), values.data(), with_vectors);
  return values;
}

}  // namespace

Spectrum symmetric_eigen(Matrix a) {
  Vector values = decompose(a, true);
  return {std::move(values), std::move(a)};
}

Vector symmetric_eigenvalues(Matrix a) { return decompose(a, false); }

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
    // Gram-Schmidt needs a second sweep to be orthogonal to working precision.
    for (int sweep = 0; sweep < 2 && rank > 0; ++sweep) {
      gemm(-1, basis.leftCols(rank), Op::kPlain, crossprod(basis.leftCols(rank), column),
           Op::kPlain, 1, column);
    }
    const double remainder = column.norm();
    if (remainder > tolerance * length) basis.col(rank++) = column / remainder;
  }
  return basis.leftCols(rank);
}

}  // namespace dppkit
