#include "core/linalg/polar.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/products.h"

namespace dppkit {
namespace {

constexpr int kMostSteps = 100;

// A step sends the singular value 1 to about this at the least, which bounds the digits lost.
constexpr double kDeepestFold = 0.01;

}  // namespace

// Newton-Schulz with the scaling of Chen and Chow (2014): A <- s (3 I - s^2 A A') A / 2, where s is
// the best for singular values in [x, 1].
Matrix polar_factor(Matrix a, double smallest_guess) {
  const Index n = a.rows();
  Matrix gram = tcrossprod(a);
  const double largest_square = std::min(gram.cwiseAbs().colwise().sum().maxCoeff(), gram.norm());
  a /= std::sqrt(largest_square);
  gram /= largest_square;
  double x = std::min(smallest_guess / std::sqrt(largest_square), 0.5);
  Matrix next(n, n);
  for (int step = 0; step < kMostSteps; ++step) {
    // The singular values are at most 1, so this is the sum of their squares' shortfalls.
    const double shortfall = static_cast<double>(n) - gram.trace();
    if (shortfall < 1) x = std::max(x, std::sqrt(1 - std::max(shortfall, 0.0)));
    if (shortfall > static_cast<double>(n) * (1 - x * x) + 0.5) x = 0.3;  // the guess was too high
    const double fold = std::max(x, kDeepestFold);
    const double s = std::sqrt(3 / (1 + fold + fold * fold));
    x = s * x * (3 - s * s * x * x) / 2;
    gram.diagonal().array() -= 3 / (s * s);
    gemm(-s * s * s / 2, gram, Op::kPlain, a, Op::kPlain, 0, next);
    a.swap(next);
    if (shortfall < 1e-6) break;  // the step has squared it
    gemm_lower(1, a, Op::kPlain, a, Op::kTransposed, 0, gram);
    mirror_lower(gram);
  }
  return a;
}

}  // namespace dppkit
