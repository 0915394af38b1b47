#include "core/submodular/maximize.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/random.h"

namespace dppkit {
namespace {

constexpr int kTracePointsPerEpoch = 50;
constexpr int kFinelyTracedEpochs = 10;

// The side of the box along which the two points of a double greedy pass must meet.
struct Meeting {
  BoxPoint& low;
  BoxPoint& high;
  double lower;
  double upper;
  int bins;
  Random& random;
  double& error;  // the largest so far of any one-dimensional maximisation
};

struct Proposals {
  double low;
  double high;
  double low_gain;
  double high_gain;
};

Proposals propose(const Meeting& m) {
  const BoxPoint::Peak low = m.low.peak(m.lower, m.upper);
  const BoxPoint::Peak high = m.high.peak(m.lower, m.upper);
  m.error = std::max({m.error, low.error, high.error});
  return {low.at, high.at, std::max(0.0, m.low.change(low.at)),
          std::max(0.0, m.high.change(high.at))};
}

// Algorithm 1: the average of the two best values, weighted by their gains.
double meet_by_gains(const Meeting& m) {
  const Proposals p = propose(m);
  const double total = p.low_gain + p.high_gain;
  return total > 0 ? p.low_gain / total * p.low + p.high_gain / total * p.high : p.low;
}

double meet_at_larger_gain(const Meeting& m) {
  const Proposals p = propose(m);
  return p.low_gain >= p.high_gain ? p.low : p.high;
}

// Niazadeh, Roughgarden and Wang (2018): the root of (1 - t) low'(z) + t high'(z).
double meet_by_bisection(const Meeting& m) {
  if (m.low.slope(m.lower) <= 0) return m.lower;
  if (m.high.slope(m.upper) >= 0) return m.upper;
  constexpr int kBisections = 32;
  double t = 0.5;
  for (int k = 2; k <= kBisections; ++k) {
    const double z = m.lower + t * (m.upper - m.lower);
    const double balance = (1 - t) * m.low.slope(z) + t * m.high.slope(z);
    if (balance == 0) break;
    t += std::ldexp(balance > 0 ? 1 : -1, -k);
  }
  return m.lower + t * (m.upper - m.lower);
}

// Soma and Yoshida (2017): one of the two moves a bin inwards, at random by their gains.
double meet_on_grid(const Meeting& m) {
  const auto at = [&](int bin) {
    return std::min(m.upper, m.lower + (m.upper - m.lower) * bin / m.bins);
  };
  int low = 0;
  int high = m.bins;
  while (low < high) {
    if ((high - low) % 256 == 0) check_interrupt();
    const double up = m.low.change(at(low + 1)) - m.low.change(at(low));
    const double down = m.high.change(at(high - 1)) - m.high.change(at(high));
    if (down <= 0 ? down < 0 || up >= 0 : up > 0 && m.random.uniform() * (up + down) < up) {
      ++low;
    } else {
      --high;
    }
  }
  return at(low);
}

using MeetingRule = double (*)(const Meeting&);

MeetingRule find_rule(const std::string& method) {
  if (method == "dr_double_greedy") return meet_by_gains;
  if (method == "submodular_double_greedy") return meet_at_larger_gain;
  if (method == "bscb") return meet_by_bisection;
  if (method == "discretized_double_greedy") return meet_on_grid;
  throw Error("argument", "The method is unknown.");
}

class BoxSearch {
 public:
  BoxSearch(const BoxObjective& objective, const MaximizeSettings& settings)
      : objective_(objective), settings_(settings), random_(settings.seed), order_(settings.order) {
    if (settings.shuffle) random_.shuffle(order_);
  }

  Certificate double_greedy(MeetingRule rule) {
    begin_at(settings_.lower);
    const auto high = objective_(settings_.upper);
    Certificate certificate{0, value_, high->value(), 0};
    double error = 0;
    sweep(0, [&](int i) {
      high->focus(i);
      const double lower = settings_.lower[i];
      const double upper = settings_.upper[i];
      const double met = rule({*point_, *high, lower, upper, settings_.steps, random_, error});
      const double z = std::clamp(met, lower, upper);
      high->move(z);
      return z;
    });
    certificate.pass = value_;
    certificate.delta = error * static_cast<double>(order_.size());
    return certificate;
  }

  // Bian et al. (2017): each step covers a share of the way to the upper corner, where it pays.
  void shrunken_frank_wolfe() {
    Doubles x = settings_.lower;
    begin_at(x);
    for (int step = 1; step <= settings_.steps; ++step) {
      report_progress("Frank-Wolfe", step, settings_.steps);
      const Doubles gradient = point_->gradient();
      for (std::size_t i = 0; i < x.size(); ++i) {
        if (gradient[i] > 0) x[i] += (settings_.upper[i] - x[i]) / settings_.steps;
        x[i] = std::min(x[i], settings_.upper[i]);
      }
      begin_at(x, static_cast<double>(step) / settings_.steps);
    }
  }

  void begin_at(const Doubles& x, double epoch = 0) {
    point_.reset();
    point_ = objective_(x);
    value_ = point_->value();
    trace(epoch);
  }

  // Returns the gain, relative to 1 + |f|.
  double ascend(int epoch) {
    if (settings_.shuffle && epoch > 0) random_.shuffle(order_);
    const double gain = sweep(
        epoch, [&](int i) { return point_->peak(settings_.lower[i], settings_.upper[i]).at; });
    return gain / (1 + std::abs(value_));
  }

  Maximum finish() {
    result_.x = point_->x();
    result_.value = value_;
    return std::move(result_);
  }

 private:
  // Moves each coordinate in turn to where `choose` says, and returns the summed change.
  template <class Choose>
  double sweep(int epoch, const Choose& choose) {
    const int n = static_cast<int>(order_.size());
    const int stride = epoch < kFinelyTracedEpochs ? 1 + (n - 1) / kTracePointsPerEpoch : n;
    double gain = 0;
    for (int k = 1; k <= n; ++k) {
      if (k % 16 == 1) report_progress("Maximising", k, n);
      point_->focus(order_[k - 1]);
      const double z = choose(order_[k - 1]);
      const double change = point_->change(z);
      gain += change;
      value_ += change;
      point_->move(z);
      if (k % stride == 0 && k < n) trace(epoch + static_cast<double>(k) / n);
    }
    value_ = point_->value();  // sheds the rounding of the running sum
    trace(epoch + 1);
    return gain;
  }

  void trace(double epoch) {
    result_.trace_epochs.push_back(epoch);
    result_.trace_values.push_back(value_);
  }

  const BoxObjective& objective_;
  const MaximizeSettings& settings_;
  Random random_;
  std::vector<int> order_;
  std::unique_ptr<BoxPoint> point_;
  double value_ = 0;
  Maximum result_;
};

}  // namespace

Maximum maximize_on_box(const BoxObjective& objective, const MaximizeSettings& settings) {
  BoxSearch search(objective, settings);
  // The certificate bounds the problem's optimum, so one extra pass provides it for any method.
  const bool certifies = settings.method == "dr_double_greedy";
  const Certificate certificate = certifies
                                      ? search.double_greedy(meet_by_gains)
                                      : BoxSearch(objective, settings).double_greedy(meet_by_gains);
  if (settings.method == "coordinate_ascent") {
    search.begin_at(settings.start);
    search.ascend(0);
  } else if (settings.method == "frank_wolfe") {
    search.shrunken_frank_wolfe();
  } else if (!certifies) {
    search.double_greedy(find_rule(settings.method));
  }
  int epochs = 0;
  double gain = HUGE_VAL;
  while (epochs < settings.epochs && (settings.tolerance < 0 || gain > settings.tolerance)) {
    gain = search.ascend(++epochs);
  }
  Maximum result = search.finish();
  result.epochs = epochs;
  result.last_gain = gain;
  result.certificate = certificate;
  return result;
}

}  // namespace dppkit
