#pragma once

// Products of a column-major n x n matrix, whose columns are `step` apart, with vectors. They suit
// orders in the tens, where a call of dot() or axpy() for each column would cost more than the
// sums.

#include <cstddef>

namespace dppkit {

// out = A x
void small_product(const double* a, std::ptrdiff_t step, std::ptrdiff_t n, const double* x,
                   double* out);

// A += x y' + u v'
void add_rank_two(double* a, std::ptrdiff_t step, std::ptrdiff_t n, const double* x,
                  const double* y, const double* u, const double* v);

}  // namespace dppkit
