#include "core/kernel/factored.h"

#include <algorithm>
#include <utility>

#include "core/linalg/products.h"

namespace dppkit {

FactoredKernel::FactoredKernel(Vector extra_diagonal, const ConstMatrixMap& factors, Matrix core,
                               Matrix forced, bool symmetric)
    : Kernel(std::move(forced), symmetric),
      extra_diagonal_(std::move(extra_diagonal)),
      factors_(factors),
      core_(std::move(core)),
      core_sizes_(core_.cols(), 0) {
  for (Index j = 0; j < core_.cols(); ++j) {
    for (Index i = 0; i < core_.rows(); ++i)
      core_sizes_[j] = std::max(core_sizes_[j], std::abs(core_(i, j)));
  }
}

double FactoredKernel::cancelled(int item) const {
  double sum = 0;
  for (Index k = 0; k < core_.cols(); ++k)
    sum += factors_(item, k) * factors_(item, k) * core_sizes_[k];
  return sum;
}

Matrix FactoredKernel::factor_rows(ItemSpan items) const {
  Matrix rows(items.size, factors_.cols());
  for (Index k = 0; k < factors_.cols(); ++k) {
    for (int i = 0; i < items.size; ++i) rows(i, k) = factors_(items[i], k);
  }
  return rows;
}

Vector FactoredKernel::diagonal() const {
  Vector result = extra_diagonal_;
  if (result.size() == 0) result.setZero(size());
  const Matrix left = core_.size() > 0 ? product(factors_, core_) : Matrix();
  for (Index k = 0; k < factors_.cols(); ++k) {
    if (core_.size() > 0) {
      result += left.col(k).cwiseProduct(factors_.col(k));
    } else {
      result += factors_.col(k).cwiseAbs2();
    }
  }
  zero_cancelled(result);
  return result;
}

void FactoredKernel::block(ItemSpan rows, ItemSpan columns, MatrixRef out) const {
  Matrix right = factor_rows(columns);
  if (core_.size() > 0) right = tcrossprod(right, core_);
  gemm(1, factor_rows(rows), Op::kPlain, right, Op::kTransposed, 0, out);
  if (extra_diagonal_.size() == 0) return;
  for (int j = 0; j < columns.size; ++j) {
    for (int i = 0; i < rows.size; ++i) {
      if (rows[i] == columns[j]) out(i, j) += extra_diagonal_[rows[i]];
    }
  }
}

Matrix FactoredKernel::times(const ConstMatrixRef& x) const {
  Matrix inner = crossprod(factors_, x);
  if (core_.size() > 0) inner = product(core_, inner);
  Matrix result = product(factors_, inner);
  if (extra_diagonal_.size() > 0) result += extra_diagonal_.asDiagonal() * x;
  return result;
}

}  // namespace dppkit
