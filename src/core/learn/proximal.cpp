// Forward-backward on criterion (7) of the penalised estimation paper: a gradient step on
// (1 + mu) log det(L + I), then the prox of everything else.

#include <cmath>
#include <utility>

#include "core/learn/dual_prox.h"
#include "core/learn/matrix_estimator.h"
#include "core/linalg/cholesky.h"
#include "core/linalg/spectral.h"

namespace dppkit {
namespace {

// The prox is exact enough when a sweep moves it by this share of the whole step.
constexpr double kInnerShare = 0.2;

const Sets& local_sets(const Problem& problem) {
  require(problem.sets != nullptr, "argument", "The proximal method needs the sets themselves.");
  return *problem.sets;
}

class Proximal : public MatrixEstimator {
 public:
  explicit Proximal(const Problem& problem)
      : MatrixEstimator(problem),
        penalties_(penalties_of(problem.settings)),
        prox_(local_sets(problem), penalties_,
              problem.settings["step"] / (1 + problem.settings["logdet"]),
              problem.settings["project_always"] != 0) {}

  void begin() override {
    move_to(evaluate_penalised(point_.kernel));
    previous_ = point_.kernel;
  }

  bool step() override {
    // Inertia, as in FISTA, for as long as it raises the objective.
    const double inertia = problem_.settings["inertia"] * streak_ / (streak_ + 3.0);
    const Matrix from = point_.kernel;
    if (inertia > 0 && step_from(from + inertia * (from - previous_), false)) {
      ++streak_;
    } else if (step_from(from, true)) {
      streak_ = 1;
    } else {
      return false;
    }
    previous_ = from;
    return true;
  }

 private:
  // An inexact prox may end just under the floor; a shift of the diagonal keeps its zeros.
  MatrixPoint evaluate_penalised(Matrix kernel) const {
    const double floor = problem_.settings["epsilon"];
    Matrix margin = kernel;
    margin.diagonal().array() -= floor * (1 - 1e-9);
    if (!cholesky(margin)) {
      kernel.diagonal().array() += std::max(floor - symmetric_eigenvalues(kernel)[0], 0.0);
    }
    MatrixPoint point = evaluate(std::move(kernel));
    for (const Penalty& penalty : penalties_) point.score.objective -= penalty.value(point.kernel);
    return point;
  }

  // With `insist`, the prox is refined until the objective rises, as an exact one guarantees.
  bool step_from(const Matrix& from, bool insist) {
    Matrix root = from;
    root.diagonal().array() += 1;
    if (!cholesky(root)) return false;
    const Matrix target = from - problem_.settings["step"] * cholesky_inverse(root);
    Matrix estimate = from;
    for (int sweep = 0; sweep < problem_.settings["inner_max_iter"]; ++sweep) {
      Matrix next = prox_.sweep(target);
      const double change = (next - estimate).norm();
      estimate = std::move(next);
      if (change > kInnerShare * (estimate - point_.kernel).norm()) continue;
      MatrixPoint point = evaluate_penalised(estimate);
      if (point.score.objective > score_.objective) {
        move_to(std::move(point));
        return true;
      }
      if (!insist || change <= 1e-13 * estimate.norm()) return false;
    }
    MatrixPoint point = evaluate_penalised(estimate);
    if (!(point.score.objective > score_.objective)) return false;
    move_to(std::move(point));
    return true;
  }

  std::vector<Penalty> penalties_;
  DualProx prox_;
  Matrix previous_;
  int streak_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_proximal(const Problem& problem) {
  return std::make_unique<Proximal>(problem);
}

}  // namespace dppkit
