#include "core/linalg/thin_product.h"

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

struct ThinProduct {
  // Three packs of rows by `Width` columns, summed in registers.
  template <int Lanes, int Width>
  DPPKIT_INLINE static void patch(std::ptrdiff_t rows, std::ptrdiff_t depth, const double* a,
                                  Strided b, double* c) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    Pack first[Width] = {};
    Pack second[Width] = {};
    Pack third[Width] = {};
    for (std::ptrdiff_t k = 0; k < depth; ++k) {
      const Pack x = S::at(a + k * rows).pack;
      const Pack y = S::at(a + k * rows + Lanes).pack;
      const Pack z = S::at(a + k * rows + 2 * Lanes).pack;
#pragma GCC unroll 8
      for (int j = 0; j < Width; ++j) {
        const double factor = b.data[k * b.row_step + j * b.column_step];
        first[j] += x * factor;
        second[j] += y * factor;
        third[j] += z * factor;
      }
    }
#pragma GCC unroll 8
    for (int j = 0; j < Width; ++j) {
      S::at(c + j * rows).pack = first[j];
      S::at(c + j * rows + Lanes).pack = second[j];
      S::at(c + j * rows + 2 * Lanes).pack = third[j];
    }
  }

  template <int Lanes>
  DPPKIT_INLINE static void run(std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t depth,
                                const double* a, Strided b, double* c) {
    constexpr int kWidest = Lanes == 8 ? 8 : 4;  // what the registers hold
    std::ptrdiff_t i = 0;
    for (; i + 3 * Lanes <= rows; i += 3 * Lanes) {
      std::ptrdiff_t j = 0;
      for (; j + kWidest <= columns; j += kWidest) {
        patch<Lanes, kWidest>(rows, depth, a + i, b.from(0, j), c + j * rows + i);
      }
      for (; j + 2 <= columns; j += 2) {
        patch<Lanes, 2>(rows, depth, a + i, b.from(0, j), c + j * rows + i);
      }
      if (j < columns) patch<Lanes, 1>(rows, depth, a + i, b.from(0, j), c + j * rows + i);
    }
    if (i == rows) return;
    if (depth > 0) {
      return block_product(rows - i, columns, depth, 1, {a + i, 1, rows}, b, false, c + i, rows);
    }
    for (std::ptrdiff_t j = 0; j < columns; ++j) {
      for (std::ptrdiff_t row = i; row < rows; ++row) c[j * rows + row] = 0;
    }
  }
};

}  // namespace

void thin_product(std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t depth,
                  const double* a, Strided b, double* c) {
  if (columns > 0) dispatch<ThinProduct>(rows, columns, depth, a, b, c);
}

}  // namespace dppkit
