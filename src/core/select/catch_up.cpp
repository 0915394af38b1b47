#include "core/select/catch_up.h"

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

struct CatchUp {
  // Forward substitution for two packs of items and `Width` picks, all held in registers.
  template <int Lanes, int Width>
  DPPKIT_INLINE static void substitute(std::ptrdiff_t height, std::ptrdiff_t first,
                                       const double* picked, double* strip, double* values) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    Pack top[Width];
    Pack bottom[Width];
    const double* rows[Width];
#pragma GCC unroll 4
    for (int j = 0; j < Width; ++j) {
      rows[j] = picked + (first + j) * (first + j + 1) / 2;
      top[j] = S::at(strip + (first + j) * height).pack;
      bottom[j] = S::at(strip + (first + j) * height + Lanes).pack;
    }
    for (std::ptrdiff_t s = 0; s < first; ++s) {
      const Pack upper = S::at(strip + s * height).pack;
      const Pack lower = S::at(strip + s * height + Lanes).pack;
#pragma GCC unroll 4
      for (int j = 0; j < Width; ++j) {
        top[j] -= upper * rows[j][s];
        bottom[j] -= lower * rows[j][s];
      }
    }
#pragma GCC unroll 4
    for (int j = 0; j < Width; ++j) {
#pragma GCC unroll 4
      for (int s = 0; s < j; ++s) {
        top[j] -= top[s] * rows[j][first + s];
        bottom[j] -= bottom[s] * rows[j][first + s];
      }
      S::at(strip + (first + j) * height).pack = top[j] *= rows[j][first + j];
      S::at(strip + (first + j) * height + Lanes).pack = bottom[j] *= rows[j][first + j];
      S::at(values).pack -= top[j] * top[j];
      S::at(values + Lanes).pack -= bottom[j] * bottom[j];
    }
  }

  template <int Lanes>
  DPPKIT_INLINE static void run(int height, int from, int to, const double* picked, double* tile,
                                double* values) {
    for (int i = 0; i < height; i += 2 * Lanes) {
      int t = from;
      for (; t + 4 <= to; t += 4) {
        substitute<Lanes, 4>(height, t, picked, tile + i, values + i);
      }
      if (t + 2 <= to) {
        substitute<Lanes, 2>(height, t, picked, tile + i, values + i);
        t += 2;
      }
      if (t < to) substitute<Lanes, 1>(height, t, picked, tile + i, values + i);
    }
  }
};

}  // namespace

void catch_up(int height, int from, int to, const double* picked, double* tile, double* values) {
  dispatch<CatchUp>(height, from, to, picked, tile, values);
}

}  // namespace dppkit
