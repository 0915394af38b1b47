#include "core/linalg/jacobi.h"

#include <cmath>

namespace dppkit {
namespace {

constexpr int kMostSweeps = 40;
constexpr double kNegligible = 1e-11;

void rotate_columns(int n, double* x, double* y, double cosine, double sine) {
  for (int i = 0; i < n; ++i) {
    const double left = x[i];
    x[i] = cosine * left - sine * y[i];
    y[i] = sine * left + cosine * y[i];
  }
}

}  // namespace

void jacobi_diagonalize(int n, double* a, double* vectors) {
  double scale = 0;
  for (int e = 0; e < n * n; ++e) scale += a[e] * a[e];
  const double threshold = kNegligible * std::sqrt(scale);
  bool rotated = true;
  for (int sweep = 0; sweep < kMostSweeps && rotated; ++sweep) {
    rotated = false;
    for (int q = 1; q < n; ++q) {
      for (int p = 0; p < q; ++p) {
        double* column_p = a + p * n;
        double* column_q = a + q * n;
        const double off = column_q[p];
        if (!(std::abs(off) > threshold)) continue;
        rotated = true;
        const double gap = (column_q[q] - column_p[p]) / 2;
        const double tangent = off / (gap + std::copysign(std::sqrt(gap * gap + off * off), gap));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        const double first = column_p[p] - tangent * off;
        const double second = column_q[q] + tangent * off;
        rotate_columns(n, column_p, column_q, cosine, tangent * cosine);
        rotate_columns(n, vectors + p * n, vectors + q * n, cosine, tangent * cosine);
        column_p[p] = first;
        column_q[q] = second;
        column_p[q] = column_q[p] = 0;
        for (int i = 0; i < n; ++i) {
          a[i * n + p] = column_p[i];
          a[i * n + q] = column_q[i];
        }
      }
    }
  }
}

}  // namespace dppkit
