#pragma once

#include <algorithm>
#include <utility>

#include "core/kernel/kernel.h"
#include "core/linalg/products.h"

namespace dppkit {

// L as an N x N matrix.
class DenseKernel : public Kernel {
 public:
  DenseKernel(const ConstMatrixMap& matrix, Matrix forced, bool symmetric)
      : Kernel(std::move(forced), symmetric), matrix_(matrix) {}

  const ConstMatrixMap& matrix() const { return matrix_; }

  Vector diagonal() const override {
    Vector result = matrix_.diagonal();
    zero_cancelled(result);
    return result;
  }

  // A skew part adds nothing to the diagonal but rounding error.
  double cancelled(int item) const override {
    if (symmetric()) return 0;
    double largest = 0;
    for (Index i = 0; i < matrix_.rows(); ++i)
      largest = std::max(largest, std::abs(matrix_(i, item)));
    return largest;
  }

  void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const override {
    for (int j = 0; j < columns.size; ++j) {
      for (int i = 0; i < rows.size; ++i) out(i, j) = matrix_(rows[i], columns[j]);
    }
  }

  Matrix times(const ConstMatrixRef& x) const override { return product(matrix_, x); }

 private:
  ConstMatrixMap matrix_;
};

}  // namespace dppkit
