#pragma once

#include <cstddef>

namespace dppkit {

// out_i = diagonal_i - sum_t weight_t u_it w_it, or 0 where that is within `tolerance` of the size
// of its terms: out_i on entry, plus each term of the sum times its `amplification`. `u` and `w`
// are column-major, n x depth.
void schur_diagonal(std::ptrdiff_t n, std::ptrdiff_t depth, const double* diagonal, const double* u,
                    const double* w, const double* weight, const double* amplification,
                    double tolerance, double* out);

// Adds to counts[0] and counts[1] how many of factor * s_i + u_i w_i exceed `high` and `low`.
void count_above(std::ptrdiff_t n, double factor, const double* s, const double* u, const double* w,
                 double high, double low, double* counts);

}  // namespace dppkit
