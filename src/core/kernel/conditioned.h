#pragma once

#include <memory>
#include <vector>

#include "core/kernel/elimination.h"
#include "core/kernel/kernel.h"

namespace dppkit {

// The law of the items `kept` when all of `given` are in the set and no other item is: a Schur
// complement, computed on demand from any kernel.
class ConditionedKernel : public Kernel {
 public:
  // Null when the condition has probability zero.
  static std::unique_ptr<ConditionedKernel> create(std::shared_ptr<const Kernel> base,
                                                   const std::vector<int>& given,
                                                   const std::vector<int>& kept);

  ConditionedKernel(std::shared_ptr<const Kernel> base, std::vector<int> given,
                    std::vector<int> kept, Elimination elimination, Matrix forced);

  const Elimination& elimination() const { return elimination_; }

  // The size of the terms that make up each diagonal entry, which sets its rounding error.
  const Vector& magnitudes() const { return magnitudes_; }

  bool thread_safe() const override { return base_->thread_safe(); }
  Vector diagonal() const override { return diagonal_; }
  void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const override;
  Matrix times(const ConstMatrixRef& x) const override;

 private:
  std::vector<int> in_base(ItemSpan items) const;
  Matrix right_images(ItemSpan base_items) const;
  Matrix left_images(ItemSpan base_items) const;

  std::shared_ptr<const Kernel> base_;
  std::vector<int> given_;
  std::vector<int> kept_;
  Elimination elimination_;
  Vector diagonal_;
  Vector magnitudes_;
};

}  // namespace dppkit
