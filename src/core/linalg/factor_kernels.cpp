#include "core/linalg/factor_kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

using Offset = std::ptrdiff_t;

// Four independent sums hide the latency of a multiply-add.
constexpr int kGroup = 4;

struct FactoredMinor {
  // Factor columns [own, own + width) of item i meet [partner, partner + width) of item j.
  struct Segment {
    int own;
    int partner;
    int width;
    double sign;
  };

  struct Minor {
    const int* items;
    int size;
    Offset step;    // between columns of the workspace matrices
    Offset length;  // between rows of the tables
    const double* table;
  };

  // a += sign * (own columns) (partner columns)'
  template <int Lanes>
  DPPKIT_INLINE static void add_gram(const Minor& x, const Segment& segment, double* columns,
                                     double* a) {
    using S = Simd<Lanes>;
    for (int i = 0; i < x.size; ++i) {
      const double* source = x.table + x.items[i] * x.length + segment.own;
      for (int c = 0; c < segment.width; ++c) columns[c * x.step + i] = source[c];
    }
    for (int j = 0; j < x.size; j += kGroup) {
      const double* partner[kGroup];
      for (int g = 0; g < kGroup; ++g) {
        partner[g] = x.table + x.items[std::min(j + g, x.size - 1)] * x.length + segment.partner;
      }
      for (int i = 0; i < x.size; i += Lanes) {
        typename S::Pack sum[kGroup] = {};
        for (int c = 0; c < segment.width; ++c) {
#pragma GCC unroll 4
          for (int g = 0; g < kGroup; ++g)
            sum[g] += S::at(columns + c * x.step + i).pack * partner[g][c];
        }
#pragma GCC unroll 4
        for (int g = 0; g < kGroup; ++g) {
          if (j + g < x.size) S::at(a + (j + g) * x.step + i).pack += sum[g] * segment.sign;
        }
      }
    }
  }

  // Gauss-Jordan elimination in place; the symmetric part is definite, so no pivoting is needed.
  template <int Lanes>
  DPPKIT_INLINE static double invert(double* a, int order, int size, Offset step, double* column) {
    using S = Simd<Lanes>;
    double log_det = 0;
    double determinant = 1;
    for (int p = 0; p < order; ++p) {
      double* pivot_column = a + p * step;
      const double pivot = pivot_column[p];
      if (!(p < size ? pivot > 0 : pivot < 0)) return std::numeric_limits<double>::quiet_NaN();
      determinant *= std::abs(pivot);
      if (determinant < 1e-150 || determinant > 1e150) {
        log_det += std::log(determinant);
        determinant = 1;
      }
      const double reciprocal = 1 / pivot;
      for (int i = 0; i < order; i += Lanes) S::at(column + i).pack = S::at(pivot_column + i).pack;
      for (int j = 0; j < order; ++j) {
        double* target = a + j * step;
        const double factor = target[p] * reciprocal;
        for (int i = 0; i < order; i += Lanes)
          S::at(target + i).pack -= S::at(column + i).pack * factor;
        target[p] = factor;
      }
      for (int i = 0; i < order; i += Lanes)
        S::at(pivot_column + i).pack = S::at(column + i).pack * -reciprocal;
      pivot_column[p] = reciprocal;
    }
    return log_det + std::log(determinant);
  }

  // gradient of own columns += sign * coefficients (partner columns)
  template <int Lanes>
  DPPKIT_INLINE static void add_gradient(const Minor& x, const Segment& segment,
                                         const double* coefficients, double* gradient) {
    using S = Simd<Lanes>;
    for (int i = 0; i < x.size; i += kGroup) {
      for (int c = 0; c < segment.width; c += Lanes) {
        typename S::Pack sum[kGroup] = {};
        for (int j = 0; j < x.size; ++j) {
          const double* partner = x.table + x.items[j] * x.length + segment.partner + c;
#pragma GCC unroll 4
          for (int g = 0; g < kGroup; ++g)
            sum[g] += S::at(partner).pack * coefficients[j * x.step + i + g];
        }
#pragma GCC unroll 4
        for (int g = 0; g < kGroup; ++g) {
          if (i + g >= x.size) break;
          S::at(gradient + x.items[i + g] * x.length + segment.own + c).pack +=
              sum[g] * segment.sign;
        }
      }
    }
  }

  template <int Lanes>
  DPPKIT_INLINE static void run(FactorRow row, const int* items, int size, double weight,
                                const double* table, double* gradient, double* workspace,
                                double* result) {
    const int order = size + row.border;
    const Offset step = FactorRow::padded(order);
    const Minor x{items, size, step, row.length(), table};
    double* a = workspace;
    double* symmetric = a + step * step;
    double* skew = symmetric + step * step;
    double* columns = skew + step * step;
    const Segment segments[] = {
        {0, 0, row.rank, 1}, {row.a(), row.b(), row.pairs, 1}, {row.b(), row.a(), row.pairs, -1}};

    std::fill(a, a + step * order, 0.0);
    std::fill(columns, columns + step * std::max(row.rank, row.pairs), 0.0);
    for (const Segment& segment : segments) add_gram<Lanes>(x, segment, columns, a);
    for (int i = 0; i < size; ++i) {
      const double* source = table + items[i] * x.length;
      a[i * step + i] += source[row.d()];
      for (int c = 0; c < row.border; ++c) {
        a[i * step + size + c] = a[(size + c) * step + i] = source[row.v() + c];
      }
    }

    *result = invert<Lanes>(a, order, size, step, columns);
    if (!std::isfinite(*result)) return;

    // d log det / d L_ij is entry (j, i) of the inverse.
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < size; ++i) {
        symmetric[j * step + i] = weight * (a[i * step + j] + a[j * step + i]);
        skew[j * step + i] = weight * (a[i * step + j] - a[j * step + i]);
      }
      double* target = gradient + items[j] * x.length;
      target[row.d()] += weight * a[j * step + j];
      for (int c = 0; c < row.border; ++c) {
        target[row.v() + c] += weight * (a[j * step + size + c] + a[(size + c) * step + j]);
      }
    }
    for (int s = 0; s < 3; ++s) {
      add_gradient<Lanes>(x, segments[s], s == 0 ? symmetric : skew, gradient);
    }
  }
};

}  // namespace

double add_factored_minor(const FactorRow& row, const int* items, int size, double weight,
                          const double* table, double* gradient, double* workspace) {
  double result = 0;
  dispatch<FactoredMinor>(row, items, size, weight, table, gradient, workspace, &result);
  return result;
}

}  // namespace dppkit
