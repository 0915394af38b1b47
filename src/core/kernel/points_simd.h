#pragma once

#include <cstddef>

namespace dppkit {

// The inner loops of on-demand kernels. Every entry goes through the same instructions wherever it
// lies in a block, so equal points give equal bits and blocks are exactly symmetric.

// Heights and counts are multiples of this.
constexpr std::ptrdiff_t kPointPadding = 16;

// The last two are inner products; the others are functions of the distance.
enum class Similarity { kGaussian, kLaplace, kMatern32, kMatern52, kLinear, kCosine };

inline bool uses_distance(Similarity kind) { return kind < Similarity::kLinear; }

// out (height x width) = the squared distances, or else the inner products, between the rows of
// `panel` (height x dims) and the columns of `strip` (dims x width). All are column-major.
void pair_sums(bool distances, const double* panel, std::ptrdiff_t height, std::ptrdiff_t dims,
               const double* strip, std::ptrdiff_t width, double* out);

// Turns squared distances, in lengthscales, into similarities.
void distances_to_similarities(Similarity kind, double* values, std::ptrdiff_t count);

// out[i] = values[i] * (scales[i] * scale), for any n.
void scale_entries(const double* values, const double* scales, double scale, double* out,
                   std::ptrdiff_t n);

// y_rows += T x_columns and y_columns += T' x_rows in one pass over T, which has any shape.
void add_both_products(const double* tile, std::ptrdiff_t step, std::ptrdiff_t rows,
                       std::ptrdiff_t columns, const double* x_rows, const double* x_columns,
                       double* y_rows, double* y_columns);

}  // namespace dppkit
