#include "core/kernel/conditioned.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/threads.h"
#include "core/linalg/products.h"
#include "core/linalg/spectral.h"

namespace dppkit {
namespace {

constexpr int kConditionedTile = 2048;
constexpr double kIndependentDirection = 1e-7;

// Calls visit(first, count) on runs of [0, n), so that no N x k matrix is needed.
void for_each_run(int n, bool threaded, const std::function<void(int, int)>& visit) {
  const auto run = [&](std::ptrdiff_t task, int) {
    const int first = static_cast<int>(task) * kConditionedTile;
    visit(first, std::min(kConditionedTile, n - first));
  };
  parallel_for((n + kConditionedTile - 1) / kConditionedTile, run, threaded);
}

}  // namespace

std::unique_ptr<ConditionedKernel> ConditionedKernel::create(std::shared_ptr<const Kernel> base,
                                                             const std::vector<int>& given,
                                                             const std::vector<int>& kept) {
  Elimination elimination = eliminate(*base, given);
  Matrix forced =
      orthonormal_basis(forced_after(*base, kept, given, elimination), kIndependentDirection);
  if (forced.cols() < elimination.nullity) return nullptr;
  return std::make_unique<ConditionedKernel>(std::move(base), given, kept, std::move(elimination),
                                             std::move(forced));
}

ConditionedKernel::ConditionedKernel(std::shared_ptr<const Kernel> base, std::vector<int> given,
                                     std::vector<int> kept, Elimination elimination, Matrix forced)
    : Kernel(std::move(forced), base->symmetric()),
      base_(std::move(base)),
      given_(std::move(given)),
      kept_(std::move(kept)),
      elimination_(std::move(elimination)),
      diagonal_(size()),
      magnitudes_(size()) {
  const Vector before = base_->diagonal();
  for_each_run(size(), thread_safe(), [&](int first, int count) {
    const ItemSpan items(kept_.data() + first, count);
    const Matrix right = right_images(items);
    const Matrix left = left_images(items);
    for (int i = 0; i < count; ++i) {
      double value = before[items[i]];
      double magnitude = std::max(std::abs(value), kCancelledShare * base_->cancelled(items[i])) +
                         elimination_.forced_terms * forced_length(*base_, items[i]);
      for (Index t = 0; t < right.cols(); ++t) {
        value -= right(i, t) * left(i, t);
        magnitude += std::abs(right(i, t) * left(i, t)) * elimination_.amplification[t];
      }
      diagonal_[first + i] = value > kNegligible * magnitude ? value : 0;
      magnitudes_[first + i] = magnitude;
    }
  });
}

std::vector<int> ConditionedKernel::in_base(ItemSpan items) const {
  std::vector<int> positions(items.size);
  for (int i = 0; i < items.size; ++i) positions[i] = kept_[items[i]];
  return positions;
}

Matrix ConditionedKernel::right_images(ItemSpan base_items) const {
  return product(item_rows(*base_, base_items, given_), elimination_.right);
}

Matrix ConditionedKernel::left_images(ItemSpan base_items) const {
  return product(item_columns(*base_, base_items, given_), elimination_.left);
}

void ConditionedKernel::block(ItemSpan rows, ItemSpan columns, MatrixRef out) const {
  if (rows.size == 0 || columns.size == 0) return;
  const std::vector<int> base_rows = in_base(rows);
  const std::vector<int> base_columns = in_base(columns);
  base_->block(base_rows, base_columns, out);
  if (elimination_.right.cols() == 0) return;
  const Matrix left = left_images(base_columns);
  for_each_run(rows.size, thread_safe(), [&](int first, int count) {
    gemm(-1, right_images({base_rows.data() + first, count}), Op::kPlain, left, Op::kTransposed, 1,
         out.middleRows(first, count));
  });
  // An item that the condition rules out must have an exactly zero row.
  for (int j = 0; j < columns.size; ++j) {
    for (int i = 0; i < rows.size; ++i) {
      if (diagonal_[rows[i]] > 0 && diagonal_[columns[j]] > 0) continue;
      const double size = std::sqrt(magnitudes_[rows[i]]) * std::sqrt(magnitudes_[columns[j]]);
      if (symmetric() || rows[i] == columns[j] || std::abs(out(i, j)) <= kNegligible * size) {
        out(i, j) = 0;
      }
    }
  }
}

Matrix ConditionedKernel::times(const ConstMatrixRef& x) const {
  Matrix padded = Matrix::Zero(base_->size(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (int i = 0; i < size(); ++i) padded(kept_[i], j) = x(i, j);
  }
  const Matrix full = base_->times(padded);
  const Matrix forced_part = crossprod(base_->forced(), padded);
  const auto k = static_cast<Index>(given_.size());
  Matrix border(k + forced_part.rows(), x.cols());
  Matrix result(size(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < border.rows(); ++i) {
      border(i, j) = i < k ? full(given_[i], j) : -forced_part(i - k, j);
    }
    for (int i = 0; i < size(); ++i) result(i, j) = full(kept_[i], j);
  }
  const Matrix inner = crossprod(elimination_.left, border);
  for_each_run(size(), thread_safe(), [&](int first, int count) {
    gemm(-1, right_images({kept_.data() + first, count}), Op::kPlain, inner, Op::kPlain, 1,
         result.middleRows(first, count));
  });
  return result;
}

}  // namespace dppkit
