#pragma once

#include <vector>

#include "core/kernel/kernel.h"

namespace dppkit {

// L = diag(d) + B C B'. An empty d stands for zeros and an empty C for the identity.
class FactoredKernel : public Kernel {
 public:
  FactoredKernel(Vector extra_diagonal, const ConstMatrixMap& factors, Matrix core, Matrix forced,
                 bool symmetric);

  const Vector& extra_diagonal() const { return extra_diagonal_; }  // d
  const ConstMatrixMap& factors() const { return factors_; }        // B, N x r
  const Matrix& core() const { return core_; }                      // C, r x r

  Matrix factor_rows(ItemSpan items) const;

  Vector diagonal() const override;
  double cancelled(int item) const override;
  void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const override;
  Matrix times(const ConstMatrixRef& x) const override;

 private:
  Vector extra_diagonal_;
  ConstMatrixMap factors_;
  Matrix core_;
  std::vector<double> core_sizes_;  // the largest entry of each column of C
};

}  // namespace dppkit
