#include "core/segments/kernels.h"

#include <algorithm>

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

// One more item turns e_k into e_k + w e_(k-1), and so r_k into r_(k-1) (r_k + w) / (r_(k-1) + w).
struct SizeRatios {
  template <int Lanes>
  DPPKIT_INLINE static void run(const SizeSweep* sweep, double* ratios) {
    using S = Simd<Lanes>;
    const std::ptrdiff_t width = sweep->width;
    for (std::ptrdiff_t c = 0; c < width; c += Lanes) {
      for (std::ptrdiff_t i = 0; i < sweep->n_items; ++i) {
        const typename S::Pack w = S::at(sweep->quality + i * width + c).pack;
        const std::ptrdiff_t filled = std::min(i + 1, sweep->depth);
        typename S::Pack below = S::at(ratios + c).pack;
        S::at(ratios + c).pack = below + w;
        for (std::ptrdiff_t k = 1; k < filled; ++k) {
          const typename S::Pack old = S::at(ratios + k * width + c).pack;
          S::at(ratios + k * width + c).pack = (old + w) * (below / (below + w));
          below = old;
        }
      }
    }
  }
};

// Each step of the recursion waits for the last, so a few items run side by side.
struct SumInclusions {
  static constexpr int kItems = 4;

  template <int Lanes>
  DPPKIT_INLINE static void run(const SizeSweep* sweep, const double* ratios,
                                const double* inverse_ratios, const double* totals,
                                double* counts) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    const std::ptrdiff_t width = sweep->width;
    const Pack zero = {};
    for (std::ptrdiff_t c = 0; c < width; c += Lanes) {
      for (std::ptrdiff_t first = 0; first < sweep->n_items; first += kItems) {
        std::ptrdiff_t at[kItems];
        Pack w[kItems], chance[kItems], sum[kItems];
        for (int j = 0; j < kItems; ++j) {
          at[j] = std::min(first + j, sweep->n_items - 1) * width + c;
          w[j] = S::at(sweep->quality + at[j]).pack;
          chance[j] = sum[j] = zero;
        }
        for (std::ptrdiff_t k = 1; k <= sweep->largest; ++k) {
          const Pack ratio = S::at(ratios + (k - 1) * width + c).pack;
          const Pack inverse = S::at(inverse_ratios + (k - 1) * width + c).pack;
          const Pack total = S::at(totals + k * width + c).pack;
#pragma GCC unroll 4
          for (int j = 0; j < kItems; ++j) {
            const Pack step = w[j] <= ratio ? w[j] * inverse : zero;
            chance[j] = step - step * chance[j];
            sum[j] += total * chance[j];
          }
        }
        bool is_likely = false;
        for (int j = 0; j < kItems; ++j) {
          for (int lane = 0; lane < Lanes; ++lane)
            is_likely |= w[j][lane] > ratios[(sweep->largest - 1) * width + c + lane];
        }
        if (is_likely) add_likely<Lanes>(sweep, ratios + c, totals + c, w, sum);
        for (int j = 0; j < kItems; ++j) S::at(counts + at[j]).pack = sum[j];
      }
    }
  }

  // The sizes at which w > r_k, from the top down.
  template <int Lanes>
  DPPKIT_INLINE static void add_likely(const SizeSweep* sweep, const double* ratios,
                                       const double* totals, const typename Simd<Lanes>::Pack* w,
                                       typename Simd<Lanes>::Pack* sum) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    const Pack zero = {};
    Pack chance[kItems], inverse[kItems];
    for (int j = 0; j < kItems; ++j) {
      chance[j] = zero + 1;
      inverse[j] = 1 / w[j];
    }
    for (std::ptrdiff_t k = sweep->depth; k >= 1; --k) {
      const Pack ratio = S::at(ratios + (k - 1) * sweep->width).pack;
      const Pack total = k <= sweep->largest ? S::at(totals + k * sweep->width).pack : zero;
#pragma GCC unroll 4
      for (int j = 0; j < kItems; ++j) {
        const Pack kept = w[j] > ratio ? chance[j] : zero;
        sum[j] += total * kept;
        chance[j] = 1 - kept * (ratio * inverse[j]);
      }
    }
  }
};

struct AddScores {
  template <int Lanes>
  DPPKIT_INLINE static void run(const double* direction, const double* membership, double weight,
                                std::ptrdiff_t width, const int* items, int size, double* counts,
                                double* totals) {
    using S = Simd<Lanes>;
    for (std::ptrdiff_t c = 0; c < width; c += Lanes) {
      typename S::Pack score = {};
      for (int j = 0; j < size; ++j) score += S::at(direction + items[j] * width + c).pack;
      score *= S::at(membership + c).pack * weight;
      S::at(totals + c).pack += score;
      for (int j = 0; j < size; ++j) S::at(counts + items[j] * width + c).pack += score;
    }
  }
};

}  // namespace

void size_ratios(const SizeSweep& sweep, double* ratios) { dispatch<SizeRatios>(&sweep, ratios); }

void sum_inclusions(const SizeSweep& sweep, const double* ratios, const double* inverse_ratios,
                    const double* totals, double* counts) {
  dispatch<SumInclusions>(&sweep, ratios, inverse_ratios, totals, counts);
}

void add_scores(const double* direction, const double* membership, double weight,
                std::ptrdiff_t width, const int* items, int size, double* counts, double* totals) {
  dispatch<AddScores>(direction, membership, weight, width, items, size, counts, totals);
}

}  // namespace dppkit
