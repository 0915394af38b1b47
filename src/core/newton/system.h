#pragma once

#include <memory>
#include <vector>

#include "core/kernel/kernel.h"

namespace dppkit {

// Throws the error that says M is not positive definite.
[[noreturn]] void refuse_indefinite();

// The matrix M = L + shift I of a positive definite system, with L in any storage.
class System {
 public:
  System(std::unique_ptr<Kernel> kernel, double shift);

  const Kernel& kernel() const { return *kernel_; }  // L
  double shift() const { return shift_; }
  int size() const { return kernel_->size(); }
  const std::vector<int>& everything() const { return everything_; }  // 0, ..., size() - 1

  // How many entries of one column a product reads.
  double entries_per_column() const;

  // The lower Cholesky factor of M[items, items]; refuses a block that is singular to rounding.
  Matrix factor(ItemSpan items) const;

  Matrix times(const ConstMatrixRef& x) const;

  // residual -= M[, items] step
  void subtract_columns(ItemSpan items, const Matrix& step, Matrix& residual) const;

 private:
  std::unique_ptr<Kernel> kernel_;
  double shift_;
  std::vector<int> everything_;
};

}  // namespace dppkit
