#include "core/linalg/small_products.h"

#include "core/linalg/product_kernels.h"
#include "core/linalg/simd.h"

namespace dppkit {
namespace {

// Beyond this order, walking along rows leaves the first-level cache.
constexpr std::ptrdiff_t kLargestSmallOrder = 64;

// Both kernels take the rows from `first` on in strips, and pass what is left to narrower vectors.
struct StripProduct {
  template <int Lanes>
  DPPKIT_INLINE static void run(const double* a, std::ptrdiff_t step, std::ptrdiff_t n,
                                const double* x, double* out, std::ptrdiff_t first) {
    using Vectors = Simd<Lanes>;
    for (; first + Lanes <= n; first += Lanes) {
      typename Vectors::Pack even{};
      typename Vectors::Pack odd{};
      for (std::ptrdiff_t j = 0; j + 1 < n; j += 2) {
        even += x[j] * Vectors::at(a + j * step + first).pack;
        odd += x[j + 1] * Vectors::at(a + (j + 1) * step + first).pack;
      }
      if (n % 2 == 1) even += x[n - 1] * Vectors::at(a + (n - 1) * step + first).pack;
      Vectors::at(out + first).pack = even + odd;
    }
    if constexpr (Lanes > 1) run<Lanes / 2>(a, step, n, x, out, first);
  }
};

struct StripRankTwo {
  template <int Lanes>
  DPPKIT_INLINE static void run(double* a, std::ptrdiff_t step, std::ptrdiff_t n, const double* x,
                                const double* y, const double* u, const double* v,
                                std::ptrdiff_t first) {
    using Vectors = Simd<Lanes>;
    for (; first + Lanes <= n; first += Lanes) {
      const typename Vectors::Pack xs = Vectors::at(x + first).pack;
      const typename Vectors::Pack us = Vectors::at(u + first).pack;
      for (std::ptrdiff_t j = 0; j < n; ++j)
        Vectors::at(a + j * step + first).pack += y[j] * xs + v[j] * us;
    }
    if constexpr (Lanes > 1) run<Lanes / 2>(a, step, n, x, y, u, v, first);
  }
};

}  // namespace

void small_product(const double* a, std::ptrdiff_t step, std::ptrdiff_t n, const double* x,
                   double* out) {
  if (n <= kLargestSmallOrder) return dispatch<StripProduct>(a, step, n, x, out, std::ptrdiff_t{0});
  for (std::ptrdiff_t i = 0; i < n; ++i) out[i] = 0;
  for (std::ptrdiff_t j = 0; j < n; ++j) axpy(x[j], a + j * step, out, n);
}

void add_rank_two(double* a, std::ptrdiff_t step, std::ptrdiff_t n, const double* x,
                  const double* y, const double* u, const double* v) {
  if (n <= kLargestSmallOrder) {
    return dispatch<StripRankTwo>(a, step, n, x, y, u, v, std::ptrdiff_t{0});
  }
  for (std::ptrdiff_t j = 0; j < n; ++j) {
    axpy(y[j], x, a + j * step, n);
    axpy(v[j], u, a + j * step, n);
  }
}

}  // namespace dppkit
