// Full-batch Adam (Kingma and Ba 2015) on the factors of L = V V'.

#include <cmath>
#include <utility>

#include "core/learn/factor_objective.h"

namespace dppkit {
namespace {

constexpr double kMeanDecay = 0.9;
constexpr double kSquareDecay = 0.999;
constexpr double kDamping = 1e-8;
constexpr int kMostHalvings = 30;

class Adam : public Estimator {
 public:
  explicit Adam(const Problem& problem)
      : objective_(problem),
        learning_rate_(problem.settings["learning_rate"]),
        point_(objective_.parameters_of(problem.start)),
        mean_(Matrix::Zero(point_.rows(), point_.cols())),
        square_(mean_) {}

  void begin() override { score_ = objective_.evaluate(point_, gradient_); }

  bool step() override {
    ++steps_;
    mean_ = kMeanDecay * mean_ + (1 - kMeanDecay) * gradient_;
    square_ = kSquareDecay * square_ + (1 - kSquareDecay) * gradient_.cwiseAbs2();
    const double mean_bias = 1 - std::pow(kMeanDecay, steps_);
    const double square_bias = 1 - std::pow(kSquareDecay, steps_);
    Matrix move = (learning_rate_ / mean_bias) * mean_.array() /
                  ((square_.array() / square_bias).sqrt() + kDamping);
    // A step onto a singular minor is shortened.
    for (int halving = 0; halving < kMostHalvings; ++halving, move /= 2) {
      Matrix next = point_ + move;
      const Score score = objective_.evaluate(next, gradient_);
      if (!std::isfinite(score.objective)) continue;
      point_ = std::move(next);
      score_ = score;
      return true;
    }
    throw Error("numerical", "Adam's steps overflow. Lower `learning_rate` in dpp_control().");
  }

  Matrix iterate() const override { return objective_.iterate_of(point_); }
  double norm() const override { return objective_.norm(); }

 private:
  FactorObjective objective_;
  double learning_rate_;
  Matrix point_;
  Matrix gradient_;
  Matrix mean_;
  Matrix square_;
  int steps_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_adam(const Problem& problem) {
  return std::make_unique<Adam>(problem);
}

}  // namespace dppkit
