#include "core/newton/solve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/linalg/product_kernels.h"

namespace dppkit {
namespace {

constexpr int kMostRestarts = 3;
constexpr const char* kOverflow =
    "The solution overflowed. Rescale the system, or add `lambda` to its diagonal.";
constexpr double kUnreachableResidual = 1e-18;

// Measures iterates in O(N) each, from the residual alone.
class Gauge {
 public:
  Gauge(const Matrix& b, const Vector& units)
      : b_(b), units_(units), peak_(Vector::Zero(b.cols())) {}

  void measure(const Matrix& x, const Matrix& residual, Iterate& iterate) {
    iterate.residual = 0;
    iterate.objective = 0;
    const Index n = x.rows();
    for (Index k = 0; k < x.cols(); ++k) {
      const double* b = b_.col(k).data();
      const double* r = residual.col(k).data();
      const double* solution = x.col(k).data();
      const double length = std::sqrt(dot(r, r, n));
      const double target = std::sqrt(dot(b, b, n));
      const double with_b = dot(solution, b, n);
      const double with_r = dot(solution, r, n);
      peak_[k] = std::max({peak_[k], length, target});
      // x' M x = x' (b - r). Descent on an indefinite M soon makes it negative.
      if (with_b < with_r && with_r - with_b > 1e-9 * peak_[k] * x.col(k).cwiseAbs().sum()) {
        refuse_indefinite();
      }
      require(std::isfinite(length + with_b + with_r), "numerical", kOverflow);
      if (length > 0) iterate.residual = std::max(iterate.residual, length / target);
      iterate.objective -= (with_b + with_r) / 2 * units_[k] * units_[k];
    }
  }

 private:
  const Matrix& b_;
  const Vector& units_;
  Vector peak_;
};

}  // namespace

NewtonMethod::NewtonMethod(const System& system, BlockChoice choice)
    : system_(system), steps_(system, std::move(choice)) {}

int NewtonMethod::step(Matrix& x, Matrix& residual) {
  const BlockStep step = steps_.next(residual);
  for (Index i = 0; i < step.values.rows(); ++i) x.row(step.items[i]) += step.values.row(i);
  if (steps_.whole()) {
    residual -= system_.times(step.values);
  } else if (!step.items.empty()) {
    system_.subtract_columns(step.items, step.values, residual);
  }
  return static_cast<int>(step.items.size());
}

Solution solve_system(const System& system, Matrix b, Matrix start, LinearMethod& method,
                      const Stopping& stopping) {
  // Each column is solved in units of its largest entry, so that no square overflows.
  Vector units(b.cols());
  for (Index k = 0; k < b.cols(); ++k) {
    units[k] = b.col(k).cwiseAbs().maxCoeff();
    if (units[k] == 0) {
      start.col(k).setZero();
      continue;
    }
    b.col(k) /= units[k];
    start.col(k) /= units[k];
  }
  Solution solution{std::move(start), b, History(stopping)};
  Matrix& x = solution.x;
  Matrix& residual = solution.residual;
  if (!x.isZero(0)) residual -= system.times(x);
  Gauge gauge(b, units);
  Iterate now;
  gauge.measure(x, residual, now);
  solution.history.add(now);

  int restarts = 0;
  while (now.residual > stopping.tolerance && restarts <= kMostRestarts &&
         now.iteration < stopping.max_iterations) {
    // Sparse steps are far cheaper than measuring, so several go between two measurements.
    double entries = 0;
    do {
      const int moved = method.step(x, residual);
      now.coordinates += moved;
      entries += std::max(moved, 1) * std::max(system.entries_per_column(), 1.0);
    } while (++now.iteration < stopping.max_iterations && 8 * entries < system.size());
    gauge.measure(x, residual, now);
    if (now.residual <= std::max(stopping.tolerance, kUnreachableResidual)) {
      residual = b - system.times(x);
      gauge.measure(x, residual, now);
      method.restart();
      ++restarts;
    }
    solution.history.add(now);
  }
  if (restarts > kMostRestarts) solution.status = "stalled";
  if (now.residual <= stopping.tolerance) solution.status = "converged";
  for (Index k = 0; k < b.cols(); ++k) {
    x.col(k) *= units[k];
    residual.col(k) *= units[k];
  }
  require(x.allFinite(), "numerical", kOverflow);
  return solution;
}

}  // namespace dppkit
