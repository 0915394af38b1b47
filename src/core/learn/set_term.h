#pragma once

#include <functional>
#include <memory>

#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// The columns of a factor matrix [d | U | A | B | V], which stands for the extended L-ensemble
//   L = diag(d) + U U' + A B' - B A'  with forced directions V.
struct FactorShape {
  int rank = 0;
  int pairs = 0;  // columns of A and of B: half the skew rank
  int forced = 0;

  int a() const { return 1 + rank; }
  int b() const { return a() + pairs; }
  int v() const { return b() + pairs; }
  int low_rank() const { return rank + 2 * pairs; }
  int columns() const { return v() + forced; }
};

// The only part of a likelihood that reads the data: sum_X w_X log P(X) without the normaliser,
// and its gradient; -Inf when a set is impossible. It is additive over shards of the sets, so it
// may be evaluated elsewhere.
using SetTerm = std::function<double(const Matrix& input, Matrix& gradient)>;

// The input is a symmetric L, and the gradient H(L). `sets` is merged.
SetTerm matrix_set_term(const Sets& sets);

// The input is a factor matrix. `sets` is merged.
SetTerm factor_set_term(const Sets& sets, const FactorShape& shape);

}  // namespace dppkit
