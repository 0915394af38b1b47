// Limited-memory BFGS (Nocedal and Wright, Algorithm 7.4) on the factors, as an ascent.

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "core/learn/factor_objective.h"
#include "core/linalg/product_kernels.h"

namespace dppkit {
namespace {

constexpr double kSufficientGain = 1e-4;
constexpr double kFlattening = 0.9;
constexpr int kMostTrials = 30;

double inner(const Matrix& a, const Matrix& b) { return dot(a.data(), b.data(), a.size()); }
void add_multiple(double alpha, const Matrix& x, Matrix& y) {
  axpy(alpha, x.data(), y.data(), x.size());
}

class Lbfgs : public Estimator {
 public:
  explicit Lbfgs(const Problem& problem)
      : objective_(problem),
        memory_(static_cast<std::size_t>(problem.settings["memory"])),
        metric_(problem.metric),
        point_(objective_.parameters_of(problem.start)) {
    require(metric_.rows() == point_.rows() && metric_.cols() == point_.cols(), "object",
            "The metric does not match the parameters.");
  }

  void begin() override {
    score_ = objective_.evaluate(point_, gradient_);
    norm_ = objective_.norm();
  }

  bool step() override {
    if (search_line()) return true;
    if (history_.empty()) return false;
    history_.clear();  // stale curvature can point nowhere; the gradient cannot
    return search_line();
  }

  Matrix iterate() const override { return objective_.iterate_of(point_); }
  double norm() const override { return norm_; }

 private:
  struct Pair {
    Matrix move;
    Matrix bend;  // the fall of the gradient over the move
    double curvature = 0;
  };

  void choose_direction() {
    direction_ = gradient_;
    std::vector<double> shares(history_.size());
    for (std::size_t i = history_.size(); i-- > 0;) {
      shares[i] = inner(history_[i].move, direction_) / history_[i].curvature;
      add_multiple(-shares[i], history_[i].bend, direction_);
    }
    direction_.array() *= (history_.empty() ? 0.25 : stride_) * metric_.array();
    for (std::size_t i = 0; i < history_.size(); ++i) {
      const double excess = inner(history_[i].bend, direction_) / history_[i].curvature;
      add_multiple(shares[i] - excess, history_[i].move, direction_);
    }
  }

  // Looks for a step that meets the weak Wolfe conditions. Once one was too long, gain is enough.
  bool search_line() {
    choose_direction();
    const double slope = inner(gradient_, direction_);
    const double rounding = 1e-15 * std::max(1.0, std::abs(score_.objective));
    double length = 1;
    bool may_grow = true;
    for (int trial = 0; trial < kMostTrials && length * slope > rounding; ++trial) {
      trial_point_ = point_ + length * direction_;
      const Score score = objective_.evaluate(trial_point_, trial_gradient_);
      const double gain = score.objective - score_.objective;
      if (!(gain >= kSufficientGain * length * slope) ||
          !std::isfinite(inner(trial_gradient_, direction_))) {
        const double summit = slope * length / (2 * (slope * length - gain));  // of the parabola
        length *= std::isfinite(gain) ? std::clamp(summit, 0.1, 0.5) : 0.25;
        may_grow = false;
      } else if (may_grow && inner(trial_gradient_, direction_) > kFlattening * slope) {
        length *= 3;
      } else {
        accept(score);
        return true;
      }
    }
    return false;
  }

  void accept(const Score& score) {
    Pair pair;
    if (history_.size() >= memory_) {
      pair = std::move(history_.front());
      history_.pop_front();
    }
    pair.move = trial_point_ - point_;
    pair.bend = gradient_ - trial_gradient_;
    pair.curvature = inner(pair.move, pair.bend);
    const double bend_size = (metric_.array() * pair.bend.array().square()).sum();
    if (pair.curvature > 1e-12 * bend_size && bend_size > 0) {
      stride_ = pair.curvature / bend_size;
      history_.push_back(std::move(pair));
    }
    point_.swap(trial_point_);
    gradient_.swap(trial_gradient_);
    score_ = score;
    norm_ = objective_.norm();
  }

  FactorObjective objective_;
  std::size_t memory_;
  const Matrix& metric_;
  Matrix point_;
  Matrix gradient_;
  Matrix direction_;
  Matrix trial_point_;
  Matrix trial_gradient_;
  std::deque<Pair> history_;
  double stride_ = 1;
  double norm_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_lbfgs(const Problem& problem) {
  return std::make_unique<Lbfgs>(problem);
}

}  // namespace dppkit
