// Minorization-maximization: Kawashima and Hino (2023), Algorithms 1 and 2.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/learn/matrix_estimator.h"
#include "core/linalg/cholesky.h"
#include "core/linalg/spectral.h"

namespace dppkit {
namespace {

class Mm : public MatrixEstimator {
 public:
  using MatrixEstimator::MatrixEstimator;

  bool step() override {
    const bool accelerated = steps_++ < problem_.settings["accelerate"];
    return (accelerated && solve(acceleration())) || solve(0);
  }

 private:
  // mu = min(max(-1 / lambda_max(H G^-1), -1) + delta, 0). With G = R R', that product is similar
  // to the symmetric R^-1 H R^-T.
  double acceleration() const {
    Matrix root = point_.g;
    if (!cholesky(root)) return 0;
    const Matrix inverse = lower_inverse(root);
    const double largest =
        symmetric_eigenvalues(tcrossprod(product(inverse, point_.h), inverse)).maxCoeff();
    const double bound = largest > 1 ? -1 / largest : -1;
    return std::min(bound + problem_.settings["delta"], 0.0);
  }

  // Solves X G X = Q, with G = mu H + (L + I)^-1 = R R' and Q = (1 + mu) L H L + epsilon I, as the
  // geometric mean X = R^-T (R' Q R)^(1/2) R^-1.
  bool solve(double mu) {
    Matrix root = mu * point_.h + point_.g;
    if (!cholesky(root)) return false;
    const Index n = root.rows();
    const Matrix half = product(point_.kernel, root);
    Matrix inner(n, n);
    gemm_lower(1 + mu, half, Op::kTransposed, product(point_.h, half), Op::kPlain, 0, inner);
    gemm_lower(problem_.settings["epsilon"], root, Op::kTransposed, root, Op::kPlain, 1, inner);
    mirror_lower(inner);
    const Spectrum spectrum = symmetric_eigen(std::move(inner));
    // Rounding can leave an eigenvalue just below 0, which would make X singular.
    const double noise = 1e-17 * spectrum.values.maxCoeff();
    MatrixPoint next = evaluate(from_spectrum(crossprod(lower_inverse(root), spectrum.vectors),
                                              spectrum.values.cwiseMax(noise).cwiseSqrt()));
    if (!std::isfinite(next.score.objective)) return false;
    move_to(std::move(next));
    return true;
  }

  int steps_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_mm(const Problem& problem) { return std::make_unique<Mm>(problem); }

}  // namespace dppkit
