#include "core/submodular/objective.h"

#include <algorithm>
#include <cmath>

#include "core/base/monitor.h"
#include "core/submodular/logistic.h"

namespace dppkit {
namespace {

class ExtensionPoint final : public BoxPoint {
 public:
  ExtensionPoint(const SetFunction& f, Sampling sampling, bool entropy, const Doubles& x)
      : BoxPoint(x), extension_(f.extension(x, sampling)), has_entropy_(entropy) {}

  double value() override {
    double sum = extension_->value();
    for (const double z : x()) sum += entropy(z);
    return sum;
  }

  Doubles gradient() override {
    Doubles result(x().size());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = entropy_slope(x()[i]);
    extension_->add_gradient(1, result);
    return result;
  }

  double change(double z) override { return (z - current()) * partial_ + entropy(z) - entropy_; }
  double slope(double z) override { return partial_ + entropy_slope(z); }

  Peak peak(double lower, double upper) override {
    if (has_entropy_) return {std::clamp(logistic(partial_), lower, upper), 0};
    return {partial_ == 0 ? current() : partial_ > 0 ? upper : lower, 0};
  }

 private:
  double entropy(double z) const { return has_entropy_ ? binary_entropy(z) : 0; }
  double entropy_slope(double z) const { return has_entropy_ ? std::log((1 - z) / z) : 0; }

  void focused() override {
    partial_ = extension_->partial(coordinate());
    entropy_ = entropy(current());
  }
  void moving(double z) override {
    if (z != current()) extension_->move(coordinate(), z);
  }

  std::unique_ptr<Extension> extension_;
  bool has_entropy_;
  double partial_ = 0;
  double entropy_ = 0;
};

class QuadraticPoint final : public BoxPoint {
 public:
  QuadraticPoint(Numbers hessian, Numbers linear, const Doubles& x)
      : BoxPoint(x), hessian_(hessian), linear_(linear) {}

  double value() override {
    double sum = 0;
    for (int i = 0; i < linear_.rows; ++i) sum += x()[i] * (linear_[i] + partial(i)) / 2;
    return sum;
  }

  double change(double z) override { return (z - current()) * (partial_ + slope(z)) / 2; }
  double slope(double z) override { return partial_ + curvature() * (z - current()); }

  Peak peak(double lower, double upper) override {
    if (partial_ == 0) return {current(), 0};
    if (curvature() == 0) return {partial_ > 0 ? upper : lower, 0};
    return {std::clamp(current() - partial_ / curvature(), lower, upper), 0};
  }

 private:
  double curvature() const { return hessian_(coordinate(), coordinate()); }
  double partial(int i) const {
    double sum = linear_[i];
    for (int j = 0; j < linear_.rows; ++j) sum += hessian_(j, i) * x()[j];
    return sum;
  }

  void focused() override { partial_ = partial(coordinate()); }
  void moving(double) override {}

  Numbers hessian_;
  Numbers linear_;
  double partial_ = 0;
};

class HostPoint final : public BoxPoint {
 public:
  HostPoint(const HostObjective& host, const Doubles& x)
      : BoxPoint(x), host_(host), value_(host.value(x)) {}

  double value() override { return value_; }
  Doubles gradient() override {
    return host_.gradient ? host_.gradient(x()) : BoxPoint::gradient();
  }
  double change(double z) override { return z == current() ? 0 : host_.value(with(z)) - value_; }

  double slope(double z) override {
    if (host_.gradient) return host_.gradient(with(z))[coordinate()];
    const double lower = host_.lower[coordinate()];
    const double upper = host_.upper[coordinate()];
    const double step = 1e-6 * (upper - lower);
    const double left = std::max(lower, z - step);
    const double right = std::min(upper, z + step);
    return right > left ? (change(right) - change(left)) / (right - left) : 0;
  }

  // Golden-section search, which needs no derivative and so copes with kinks.
  Peak peak(double lower, double upper) override {
    constexpr double kShorterPart = 0.3819660112501051;
    constexpr int kSections = 44;  // to 1e-9 of the side
    struct Probe {
      double at;
      double gain;
    };
    const auto probe = [&](double z) { return Probe{z, change(z)}; };
    const double offset = kShorterPart * (upper - lower);
    Probe a = probe(lower);
    Probe b = probe(lower + offset);
    Probe c = probe(upper - offset);
    Probe d = probe(upper);
    for (int section = 0; section < kSections; ++section) {
      check_interrupt();
      if (b.gain >= c.gain) {
        d = std::exchange(c, b);
        b = probe(a.at + kShorterPart * (d.at - a.at));
      } else {
        a = std::exchange(b, c);
        c = probe(d.at - kShorterPart * (d.at - a.at));
      }
    }
    const auto [worst, best] =
        std::minmax({b, c, a, d}, [](Probe left, Probe right) { return left.gain < right.gain; });
    // By concavity the chords through these four points bound the function between them.
    return {best.gain > 0 ? best.at : current(), 2 * (best.gain - worst.gain)};
  }

 private:
  Doubles with(double z) const {
    Doubles moved = x();
    moved[coordinate()] = z;
    return moved;
  }

  void focused() override {}
  void moving(double z) override {
    if (z != current()) value_ = host_.value(with(z));
  }

  const HostObjective& host_;
  double value_;
};

}  // namespace

Doubles BoxPoint::gradient() {
  Doubles result(x_.size());
  for (int i = 0; i < static_cast<int>(x_.size()); ++i) {
    check_interrupt();
    focus(i);
    result[i] = slope(x_[i]);
  }
  return result;
}

BoxObjective extension_objective(const SetFunction& f, Sampling sampling, bool entropy) {
  return [&f, sampling, entropy](const Doubles& x) {
    return std::make_unique<ExtensionPoint>(f, sampling, entropy, x);
  };
}

BoxObjective quadratic_objective(Numbers hessian, Numbers linear) {
  return [=](const Doubles& x) { return std::make_unique<QuadraticPoint>(hessian, linear, x); };
}

BoxObjective host_objective(const HostObjective& host) {
  return [&host](const Doubles& x) { return std::make_unique<HostPoint>(host, x); };
}

}  // namespace dppkit
