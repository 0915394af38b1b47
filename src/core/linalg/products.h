#pragma once

#include "core/linalg/product_kernels.h"
#include "core/linalg/types.h"

namespace dppkit {

enum class Op { kPlain, kTransposed };

// C = alpha op(A) op(B) + beta C. Threaded when large, with the same bits on any thread count.
void gemm(double alpha, const ConstMatrixRef& a, Op op_a, const ConstMatrixRef& b, Op op_b,
          double beta, MatrixRef c);

// The same for a square C of which only the lower triangle is wanted; the rest is undefined.
void gemm_lower(double alpha, const ConstMatrixRef& a, Op op_a, const ConstMatrixRef& b, Op op_b,
                double beta, MatrixRef c);

Matrix product(const ConstMatrixRef& a, const ConstMatrixRef& b);     // A B
Matrix crossprod(const ConstMatrixRef& a, const ConstMatrixRef& b);   // A' B
Matrix tcrossprod(const ConstMatrixRef& a, const ConstMatrixRef& b);  // A B'
Matrix crossprod(const ConstMatrixRef& a);                            // A' A, exactly symmetric
Matrix tcrossprod(const ConstMatrixRef& a);                           // A A', exactly symmetric

// Copies the lower triangle onto the upper one.
void mirror_lower(MatrixRef a);

// A = (A + A') / 2
void symmetrize(MatrixRef a);

}  // namespace dppkit
