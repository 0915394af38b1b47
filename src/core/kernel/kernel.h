#pragma once

#include <utility>

#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// An extended L-ensemble (L, V): the limit of L + t V V'. The storages differ in how they hold L.
// A kernel only views its arrays, which must outlive it.
class Kernel {
 public:
  Kernel(Matrix forced, bool symmetric) : forced_(std::move(forced)), symmetric_(symmetric) {}
  virtual ~Kernel() = default;

  int size() const { return static_cast<int>(forced_.rows()); }
  const Matrix& forced() const { return forced_; }  // V, N x p with p >= 0
  bool symmetric() const { return symmetric_; }

  // False when entries come from the host, which only the main thread may call.
  virtual bool thread_safe() const { return true; }

  virtual Vector diagonal() const = 0;

  // out = L[rows, columns]; positions may repeat and come in any order.
  virtual void block(ItemSpan rows, ItemSpan columns, MatrixRef out) const = 0;

  // L X
  virtual Matrix times(const ConstMatrixRef& x) const = 0;

 private:
  Matrix forced_;
  bool symmetric_;
};

}  // namespace dppkit
