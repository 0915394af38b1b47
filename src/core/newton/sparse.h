#pragma once

#include "core/kernel/kernel.h"
#include "core/kernel/points_sparse.h"

namespace dppkit {

// A symmetric sparse matrix with both triangles stored.
class SparseKernel : public Kernel {
 public:
  explicit SparseKernel(const SparseColumns& matrix)
      : Kernel(Matrix(matrix.rows, 0), true), matrix_(matrix) {}

  double entries_per_column() const { return static_cast<double>(matrix_.starts[size()]) / size(); }

  // y += scale L[, column]
  void add_column(int column, double scale, double* y) const;

  Vector diagonal() const override;
  void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const override;
  Matrix times(const ConstMatrixRef& x) const override;

 private:
  double entry(int row, int column) const;

  SparseColumns matrix_;
};

}  // namespace dppkit
