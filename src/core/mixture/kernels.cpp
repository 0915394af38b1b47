#include "core/mixture/kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/pack_math.h"

namespace dppkit {
namespace {

using Offset = std::ptrdiff_t;

struct ComponentPosterior {
  template <int Lanes>
  DPPKIT_INLINE static void run(const double* table, Offset width, const double* offsets,
                                const int* items, int size, double* posterior, double* result) {
    using S = Simd<Lanes>;
    typename S::Pack tops = typename S::Pack{} + std::numeric_limits<double>::lowest();
    for (Offset c = 0; c < width; c += Lanes) {
      typename S::Pack sum = S::at(offsets + c).pack;
      for (int j = 0; j < size; ++j) sum += S::at(table + items[j] * width + c).pack;
      S::at(posterior + c).pack = sum;
      tops = sum > tops ? sum : tops;
    }
    double top = tops[0];
    for (int lane = 1; lane < Lanes; ++lane) top = std::max<double>(top, tops[lane]);
    typename S::Pack totals = {};
    for (Offset c = 0; c < width; c += Lanes) {
      typename S::Pack x = S::at(posterior + c).pack - top;
      PackMath<Lanes>::exponential(x);
      S::at(posterior + c).pack = x;
      totals += x;
    }
    double total = 0;
    for (int lane = 0; lane < Lanes; ++lane) total += totals[lane];
    const double reciprocal = 1 / total;
    for (Offset c = 0; c < width; c += Lanes) S::at(posterior + c).pack *= reciprocal;
    *result = top + std::log(total);
  }
};

struct AddPosterior {
  template <int Lanes>
  DPPKIT_INLINE static void run(const double* posterior, double weight, Offset width,
                                const int* items, int size, double* counts, double* totals) {
    using S = Simd<Lanes>;
    for (Offset c = 0; c < width; c += Lanes) {
      const typename S::Pack share = S::at(posterior + c).pack * weight;
      S::at(totals + c).pack += share;
      for (int j = 0; j < size; ++j) S::at(counts + items[j] * width + c).pack += share;
    }
  }
};

// log(1 + w) = max(x, 0) + log(1 + exp(-|x|)). The last terms are multiplied, as their excess over
// 1 so that small ones keep their digits, and one logarithm serves many rows.
struct LogisticRows {
  static constexpr Offset kRowsPerLog = 64;

  template <int Lanes>
  DPPKIT_INLINE static void run(const double* log_odds, Offset width, Offset rows, double* chance,
                                double* log_sums) {
    using S = Simd<Lanes>;
    using Pack = typename S::Pack;
    const Pack zero = {};
    for (Offset first = 0; first < rows; first += kRowsPerLog) {
      for (Offset c = 0; c < width; c += Lanes) {
        Pack linear = zero;
        Pack excess = zero;
        for (Offset i = first; i < std::min(rows, first + kRowsPerLog); ++i) {
          const Pack x = S::at(log_odds + i * width + c).pack;
          Pack small = x > zero ? -x : x;
          PackMath<Lanes>::exponential(small);
          S::at(chance + i * width + c).pack = (x > zero ? zero + 1 : small) / (1 + small);
          linear += x > zero ? x : zero;
          excess += small * (1 + excess);
        }
        for (int l = 0; l < Lanes; ++l) log_sums[c + l] += linear[l] + std::log1p(excess[l]);
      }
    }
  }
};

// Gauss-Jordan elimination, eight pivots at a time so that each entry is read once for eight
// products. The symmetric part is definite, so no pivoting is needed.
struct InvertScaled {
  static constexpr Offset kPanel = 8;

  // Eliminates within the panel's own columns, and returns the product of its pivots.
  template <int Lanes>
  DPPKIT_INLINE static double eliminate_panel(double* panel, Offset first, Offset order) {
    using S = Simd<Lanes>;
    double determinant = 1;
    for (Offset p = 0; p < kPanel; ++p) {
      double* column = panel + p * order;
      const double pivot = column[first + p];
      if (!(pivot > 0)) return std::numeric_limits<double>::quiet_NaN();
      determinant *= pivot;
      const double reciprocal = 1 / pivot;
      double factors[kPanel];
      for (Offset k = 0; k < kPanel; ++k) factors[k] = panel[k * order + first + p] * reciprocal;
      for (Offset i = 0; i < order; i += Lanes) {
        const typename S::Pack x = S::at(column + i).pack;
#pragma GCC unroll 8
        for (Offset k = 0; k < kPanel; ++k) S::at(panel + k * order + i).pack -= x * factors[k];
        S::at(column + i).pack = x * -reciprocal;
      }
      for (Offset k = 0; k < kPanel; ++k) panel[k * order + first + p] = factors[k];
      column[first + p] = reciprocal;
    }
    return determinant;
  }

  template <int Lanes>
  DPPKIT_INLINE static void update(const double* panel, Offset first, Offset order,
                                   double* target) {
    using S = Simd<Lanes>;
    constexpr int kWidth = Lanes == 8 ? 2 : 1;  // as many columns as the registers allow
    for (double* end = target + kPanel * order; target < end; target += kWidth * order) {
      typename S::Pack factors[kWidth][kPanel];
#pragma GCC unroll 16
      for (int e = 0; e < kWidth * kPanel; ++e) {
        double& entry = target[e / kPanel * order + first + e % kPanel];
        factors[e / kPanel][e % kPanel] = entry - typename S::Pack{};
        entry = 0;
      }
      for (Offset i = 0; i < order; i += Lanes) {
        typename S::Pack sums[kWidth];
#pragma GCC unroll 2
        for (int j = 0; j < kWidth; ++j) sums[j] = S::at(target + j * order + i).pack;
#pragma GCC unroll 8
        for (Offset k = 0; k < kPanel; ++k) {
          const typename S::Pack x = S::at(panel + k * order + i).pack;
#pragma GCC unroll 2
          for (int j = 0; j < kWidth; ++j) sums[j] += x * factors[j][k];
        }
#pragma GCC unroll 2
        for (int j = 0; j < kWidth; ++j) S::at(target + j * order + i).pack = sums[j];
      }
    }
  }

  template <int Lanes>
  DPPKIT_INLINE static void run(const double* similarity, const double* root, Offset order,
                                double* a, double* log_det) {
    using S = Simd<Lanes>;
    for (Offset j = 0; j < order; ++j) {
      const double scale = root[j];
      for (Offset i = 0; i < order; i += Lanes) {
        S::at(a + j * order + i).pack =
            S::at(similarity + j * order + i).pack * S::at(root + i).pack * scale;
      }
      a[j * order + j] = 1;
    }
    for (Offset first = 0; first < order; first += kPanel) {
      double* panel = a + first * order;
      *log_det += std::log(eliminate_panel<Lanes>(panel, first, order));
      for (Offset j = 0; j < order; j += kPanel) {
        if (j != first) update<Lanes>(panel, first, order, a + j * order);
      }
    }
  }
};

struct AddScaled {
  template <int Lanes>
  DPPKIT_INLINE static void run(const double* inverse, const double* root, Offset order,
                                Offset first, Offset last, double weight, double* sum) {
    using S = Simd<Lanes>;
    for (Offset j = first; j < last; ++j) {
      const double scale = weight * root[j];
      for (Offset i = 0; i < order; i += Lanes) {
        S::at(sum + j * order + i).pack +=
            S::at(inverse + j * order + i).pack * S::at(root + i).pack * scale;
      }
    }
  }
};

struct ExplainedChances {
  template <int Lanes>
  DPPKIT_INLINE static void run(const GivenMarginals* m, const double* weights, const int* wanted,
                                int n_wanted, double* scratch, double* falls) {
    using S = Simd<Lanes>;
    const Offset k = m->count;
    const Offset width = m->width;
    double* columns = scratch;
    double* rows = scratch + k * Lanes;
    for (int j = 0; j < n_wanted; ++j) {
      const Offset i = wanted[j];
      typename S::Pack total = {};
      for (Offset c = 0; c < width; c += Lanes) {
        const double* factors = m->factors + c;
        typename S::Pack fall = {};
        for (Offset p = 0; p < k; ++p) {
          typename S::Pack column =
              S::at(m->kernels + (m->given[p] + i * m->size) * width + c).pack;
          typename S::Pack row = S::at(m->kernels + (i + m->given[p] * m->size) * width + c).pack;
          for (Offset q = 0; q < p; ++q) {
            column -= S::at(factors + (p + q * k) * width).pack * S::at(columns + q * Lanes).pack;
            row -= S::at(factors + (q + p * k) * width).pack * S::at(rows + q * Lanes).pack;
          }
          S::at(columns + p * Lanes).pack = column;
          S::at(rows + p * Lanes).pack = row;
          fall += column * row * S::at(factors + p * (k + 1) * width).pack;
        }
        total += fall * S::at(weights + c).pack;
      }
      falls[j] = 0;
      for (int lane = 0; lane < Lanes; ++lane) falls[j] += total[lane];
    }
  }
};

}  // namespace

double component_posterior(const double* table, Offset width, const double* offsets,
                           const int* items, int size, double* posterior) {
  double result = 0;
  dispatch<ComponentPosterior>(table, width, offsets, items, size, posterior, &result);
  return result;
}

void add_posterior(const double* posterior, double weight, Offset width, const int* items, int size,
                   double* counts, double* totals) {
  dispatch<AddPosterior>(posterior, weight, width, items, size, counts, totals);
}

void logistic_rows(const double* log_odds, Offset width, Offset rows, double* chance,
                   double* log_sums) {
  dispatch<LogisticRows>(log_odds, width, rows, chance, log_sums);
}

double invert_scaled(const double* similarity, const double* root, Offset order, double* inverse) {
  double log_det = 0;
  dispatch<InvertScaled>(similarity, root, order, inverse, &log_det);
  return log_det;
}

void add_scaled(const double* inverse, const double* root, Offset order, Offset first, Offset last,
                double weight, double* sum) {
  dispatch<AddScaled>(inverse, root, order, first, last, weight, sum);
}

void explained_chances(const GivenMarginals& marginals, const double* weights, const int* wanted,
                       int n_wanted, double* scratch, double* falls) {
  dispatch<ExplainedChances>(&marginals, weights, wanted, n_wanted, scratch, falls);
}

}  // namespace dppkit
