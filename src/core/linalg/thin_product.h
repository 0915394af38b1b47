#pragma once

#include <cstddef>

#include "core/linalg/product_kernels.h"

namespace dppkit {

// C = A B for a column-major A that fits the cache and a B of few columns, where packing A as
// gemm() does would cost as much as the product. A and C have no gaps between their columns.
void thin_product(std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t depth,
                  const double* a, Strided b, double* c);

}  // namespace dppkit
