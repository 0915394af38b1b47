#pragma once

#include <cstddef>

namespace dppkit {

constexpr std::ptrdiff_t kUpdatePadding = 8;

// Adds x x' to S = T diag(pivots) T', for a unit lower triangular T of the given order. The columns
// of `lower` lie `stride` apart, a multiple of kUpdatePadding, and they and `x` are padded to that
// length with zeros. `x` becomes zero, and `solved` becomes (T diag(pivots))^-1 x for the new
// factors. Returns det S / det(S + x x').
double rank_one_update(std::ptrdiff_t order, std::ptrdiff_t stride, double* lower, double* pivots,
                       double* x, double* solved);

}  // namespace dppkit
