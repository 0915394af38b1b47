#pragma once

#include <cmath>
#include <utility>

#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// An extended L-ensemble (L, V): the limit of L + t V V'. The storages differ in how they hold L.
// A kernel only views its arrays, which must outlive it.
class Kernel {
 public:
  Kernel(Matrix forced, bool symmetric) : forced_(std::move(forced)), symmetric_(symmetric) {
    // The columns have length 1, so anything this small is left over from orthogonalising them.
    for (Index e = 0; e < forced_.size(); ++e) {
      if (std::abs(forced_(e)) < 1e-14) forced_(e) = 0;
    }
  }
  virtual ~Kernel() = default;

  int size() const { return static_cast<int>(forced_.rows()); }
  const Matrix& forced() const { return forced_; }  // V, N x p with p >= 0
  bool symmetric() const { return symmetric_; }

  // False when entries come from the host, which only the main thread may call.
  virtual bool thread_safe() const { return true; }

  virtual Vector diagonal() const = 0;

  // The size of the terms that cancel in L_ii, which its rounding error follows; 0 if none do.
  virtual double cancelled(int /*item*/) const { return 0; }

  // out = L[rows, columns]; positions may repeat and come in any order.
  virtual void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const = 0;

  // L X
  virtual Matrix times(const ConstMatrixRef& x) const = 0;

 protected:
  void zero_cancelled(Vector& diagonal) const {
    for (int i = 0; i < size(); ++i) {
      if (std::abs(diagonal[i]) < 1e-14 * cancelled(i)) diagonal[i] = 0;
    }
  }

 private:
  Matrix forced_;
  bool symmetric_;
};

}  // namespace dppkit
