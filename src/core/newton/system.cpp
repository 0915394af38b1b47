#include "core/newton/system.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/threads.h"
#include "core/kernel/dense.h"
#include "core/kernel/points.h"
#include "core/linalg/cholesky.h"
#include "core/newton/sparse.h"

namespace dppkit {
namespace {

// A squared pivot below this share of its diagonal entry is rounding noise.
constexpr double kSmallestPivot = 5e-14;
constexpr int kFillWidth = 256;

void subtract_dense_columns(const ConstMatrixMap& matrix, ItemSpan items, const Matrix& step,
                            Matrix& residual) {
  const Index height = std::max<Index>(64, 2048 / step.cols());
  const auto subtract = [&](Index task, int) {
    const Index top = task * height;
    const Index rows = std::min(height, matrix.rows() - top);
    for (int j = 0; j < items.size; ++j) {
      for (Index k = 0; k < step.cols(); ++k) {
        axpy(-step(j, k), matrix.col(items[j]).data() + top, &residual(top, k), rows);
      }
    }
  };
  parallel_for((matrix.rows() + height - 1) / height, std::cref(subtract),
               residual.size() * items.size > 100000);
}

}  // namespace

void refuse_indefinite() {
  throw Error("indefinite",
              "`M` is not positive definite: it has an eigenvalue that is negative or, to "
              "rounding, zero. Add a large enough `lambda` to its diagonal.");
}

System::System(std::unique_ptr<Kernel> kernel, double shift)
    : kernel_(std::move(kernel)), shift_(shift), everything_(kernel_->size()) {
  std::iota(everything_.begin(), everything_.end(), 0);
}

double System::entries_per_column() const {
  const auto* sparse = dynamic_cast<const SparseKernel*>(kernel_.get());
  return sparse != nullptr ? sparse->entries_per_column() : size();
}

Matrix System::factor(ItemSpan items) const {
  Matrix result(items.size, items.size);
  for (int first = 0; first < items.size; first += kFillWidth) {
    const int height = items.size - first;
    const int width = std::min(kFillWidth, height);
    kernel_->block({items.data + first, height}, {items.data + first, width},
                   result.block(first, first, height, width));
    if (first > 0) check_interrupt();
  }
  result.diagonal().array() += shift_;
  const Vector diagonal = result.diagonal();
  if (!cholesky(result)) refuse_indefinite();
  for (int i = 0; i < items.size; ++i) {
    if (result(i, i) * result(i, i) < kSmallestPivot * diagonal[i]) refuse_indefinite();
  }
  return result;
}

Matrix System::times(const ConstMatrixRef& x) const {
  Matrix result = kernel_->times(x);
  result += shift_ * x;
  return result;
}

void System::subtract_columns(ItemSpan items, const Matrix& step, Matrix& residual) const {
  if (const auto* dense = dynamic_cast<const DenseKernel*>(kernel_.get())) {
    subtract_dense_columns(dense->matrix(), items, step, residual);
  } else if (const auto* points = dynamic_cast<const PointKernel*>(kernel_.get())) {
    residual -= points->block_times(everything_, items, step);
  } else if (const auto* sparse = dynamic_cast<const SparseKernel*>(kernel_.get())) {
    for (Index k = 0; k < step.cols(); ++k) {
      for (int j = 0; j < items.size; ++j)
        sparse->add_column(items[j], -step(j, k), &residual(0, k));
    }
  } else {  // factors, for which a whole product is as cheap as a few columns
    Matrix padded = Matrix::Zero(size(), step.cols());
    for (int j = 0; j < items.size; ++j) padded.row(items[j]) += step.row(j);
    residual -= kernel_->times(padded);
  }
  for (int j = 0; j < items.size; ++j) residual.row(items[j]) -= shift_ * step.row(j);
}

}  // namespace dppkit
