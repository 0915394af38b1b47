#pragma once

#include "core/linalg/products.h"
#include "core/linalg/types.h"

namespace dppkit {

// Overwrites A, of which the lower triangle is read, with the lower triangular R of A = R R'.
// Returns false, leaving A undefined, when a pivot is not positive.
[[nodiscard]] bool cholesky(MatrixRef a);

// log det(R R')
double cholesky_log_det(const ConstMatrixRef& factor);

// B = op(R)^-1 B and B = B op(R)^-1, for a lower triangular R.
void solve_lower(const ConstMatrixRef& factor, Op op, MatrixRef b);
void solve_lower_from_right(const ConstMatrixRef& factor, Op op, MatrixRef b);

// B = (R R')^-1 B
void cholesky_solve(const ConstMatrixRef& factor, MatrixRef b);

Matrix lower_inverse(const ConstMatrixRef& factor);     // R^-1
Matrix cholesky_inverse(const ConstMatrixRef& factor);  // (R R')^-1

}  // namespace dppkit
