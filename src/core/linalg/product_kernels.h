#pragma once

#include <cstddef>

namespace dppkit {

// Entry (i, j) is data[i * row_step + j * column_step], which covers a matrix and its transpose.
struct Strided {
  const double* data;
  std::ptrdiff_t row_step;
  std::ptrdiff_t column_step;

  Strided from(std::ptrdiff_t i, std::ptrdiff_t j) const {
    return {data + i * row_step + j * column_step, row_step, column_step};
  }
};

// The largest block of C that block_product() accepts, and the depth it packs at a time.
constexpr std::ptrdiff_t kBlockRows = 192;
constexpr std::ptrdiff_t kBlockDepth = 256;

// C = alpha A B, plus the old C if `adds`, for a column-major C and A of `rows` x `depth`, with
// rows <= kBlockRows and depth > 0.
void block_product(std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t depth, double alpha,
                   Strided a, Strided b, bool adds, double* c, std::ptrdiff_t c_step);

double dot(const double* x, const double* y, std::ptrdiff_t n);

// y += alpha x
void axpy(double alpha, const double* x, double* y, std::ptrdiff_t n);

}  // namespace dppkit
