#pragma once

#include "core/linalg/types.h"

namespace dppkit {

// Independent items given the size of the set, for several classes at once:
//   P(Y | |Y| = k) = prod_{i in Y} w_i / e_k(w),
// where e_k is the elementary symmetric polynomial. It is kept as the ratios r_k = e_k / e_(k-1),
// which cannot overflow. An item's chance then follows (Chen, Dempster and Liu 1994)
//   p_i(k) = (w_i / r_k) (1 - p_i(k - 1)).
// That is stable upwards from p_i(0) = 0 while w_i <= r_k, and downwards from a large k elsewhere.
//
// All matrices have a row for each class, and rows that pad them to whole vectors.
class GivenSize {
 public:
  // `log_quality` is log w by items. Sizes run from 0 to `largest`, which is at least 1.
  GivenSize(const ConstMatrixRef& log_quality, Index largest);

  const Matrix& quality() const { return quality_; }
  const Matrix& inverse_ratios() const { return inverse_ratios_; }  // 1 / r_k, from k = 1

  // log e_k, by sizes.
  Matrix log_normalizers() const;

  // How often each item is expected among sets of which `totals` counts those of each size.
  Matrix expected_counts(const Matrix& totals) const;

 private:
  Index largest_;
  Matrix quality_;
  Matrix ratios_;
  Matrix inverse_ratios_;
};

// `x` with rows of zeros below it, up to whole vectors.
Matrix with_whole_rows(const ConstMatrixRef& x);

// The log w under which the items' `counts` are expected, which is the maximum-likelihood estimate.
Matrix match_counts(const Matrix& counts, const Matrix& totals);

}  // namespace dppkit
