#include "core/kernel/score_kernels.h"

#include <cmath>

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

struct SchurDiagonal {
  template <int Lanes>
  DPPKIT_INLINE static void run(std::ptrdiff_t n, std::ptrdiff_t depth, const double* diagonal,
                                const double* u, const double* w, const double* weight,
                                const double* amplification, double tolerance, double* out) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    const Pack zero = {};
    std::ptrdiff_t i = 0;
    for (; i + Lanes <= n; i += Lanes) {
      Pack value = S::at(diagonal + i).pack;
      Pack size = S::at(out + i).pack;
      for (std::ptrdiff_t t = 0; t < depth; ++t) {
        const Pack term = weight[t] * S::at(u + t * n + i).pack * S::at(w + t * n + i).pack;
        value -= term;
        size += amplification[t] * (term < zero ? -term : term);
      }
      S::at(out + i).pack = value > tolerance * size ? value : zero;
    }
    for (; i < n; ++i) {
      double value = diagonal[i];
      double size = out[i];
      for (std::ptrdiff_t t = 0; t < depth; ++t) {
        const double term = weight[t] * u[t * n + i] * w[t * n + i];
        value -= term;
        size += amplification[t] * std::abs(term);
      }
      out[i] = value > tolerance * size ? value : 0;
    }
  }
};

struct CountAbove {
  template <int Lanes>
  DPPKIT_INLINE static void run(std::ptrdiff_t n, double factor, const double* s, const double* u,
                                const double* w, double high, double low, double* counts) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    const Pack zero = {};
    const Pack one = zero + 1;
    Pack above_high = zero;
    Pack above_low = zero;
    std::ptrdiff_t i = 0;
    for (; i + Lanes <= n; i += Lanes) {
      const Pack value = factor * S::at(s + i).pack + S::at(u + i).pack * S::at(w + i).pack;
      above_high += value > high * one ? one : zero;
      above_low += value > low * one ? one : zero;
    }
    for (int lane = 0; lane < Lanes; ++lane) {
      counts[0] += above_high[lane];
      counts[1] += above_low[lane];
    }
    for (; i < n; ++i) {
      const double value = factor * s[i] + u[i] * w[i];
      counts[0] += value > high ? 1 : 0;
      counts[1] += value > low ? 1 : 0;
    }
  }
};

}  // namespace

void schur_diagonal(std::ptrdiff_t n, std::ptrdiff_t depth, const double* diagonal, const double* u,
                    const double* w, const double* weight, const double* amplification,
                    double tolerance, double* out) {
  dispatch<SchurDiagonal>(n, depth, diagonal, u, w, weight, amplification, tolerance, out);
}

void count_above(std::ptrdiff_t n, double factor, const double* s, const double* u, const double* w,
                 double high, double low, double* counts) {
  dispatch<CountAbove>(n, factor, s, u, w, high, low, counts);
}

}  // namespace dppkit
