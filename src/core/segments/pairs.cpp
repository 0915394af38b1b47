#include "core/segments/pairs.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"

namespace dppkit {
namespace {

constexpr double kTinyCount = 1e-9;
constexpr double kLeastVariance = 1e-4;  // of a count, over its mean; below, the margins fix it
constexpr double kTotalNudge = 1e-3;     // how far in all the qualities move to break their ties
constexpr double kLargestNudge = 1e-6;

std::vector<int> falling_order(const Eigen::ArrayXd& values) {
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return values[i] > values[j]; });
  return order;
}

// The formula for a pair is 0 / 0 at equal qualities, and continuous, so they are moved apart.
Matrix without_ties(Matrix log_quality) {
  const double gap = std::min(kLargestNudge, kTotalNudge / static_cast<double>(log_quality.cols()));
  for (Index c = 0; c < log_quality.rows(); ++c) {
    const std::vector<int> order = falling_order(log_quality.row(c).transpose());
    for (std::size_t i = 1; i < order.size(); ++i) {
      double& value = log_quality(c, order[i]);
      value = std::min(value, log_quality(c, order[i - 1]) - gap);
    }
  }
  return log_quality;
}

// What the classes say about pairs.
class PairLaw {
 public:
  PairLaw(const Sets& sets, const ConstMatrixRef& memberships) : count_(memberships.rows()) {
    const ClassCounts seen = count_classes(with_whole_rows(memberships), sets);
    const Index largest = seen.sizes.cols() - 1;
    const GivenSize law(without_ties(match_counts(seen.items, seen.sizes)), largest);
    quality_ = law.quality().topRows(count_);
    expected_ = law.expected_counts(seen.sizes).topRows(count_).cwiseMax(kTinyCount);
    counts_ = seen.items.colwise().sum().transpose();
    total_ = seen.sizes.sum();
    const Eigen::ArrayXd totals = seen.sizes.topRows(count_).rowwise().sum().array() + kTinyCount;
    variances_ = (expected_.array() * (1 - expected_.array().colwise() / totals)).colwise().sum();
    const Vector others = Vector::LinSpaced(largest + 1, -1, static_cast<double>(largest - 1));
    partners_ = law.expected_counts(seen.sizes * others.asDiagonal()).colwise().sum().transpose();
    const Vector spread = seen.sizes.rightCols(largest)
                              .cwiseProduct(law.inverse_ratios().cwiseAbs2())
                              .topRows(count_)
                              .rowwise()
                              .sum();
    reach_ = (spread.asDiagonal() * quality_.cwiseAbs2()).colwise().sum().cwiseSqrt().transpose();
  }

  // A pair is expected at most reach_a reach_b times, since p_i(k) <= w_i / r_k.
  const Eigen::ArrayXd& reach() const { return reach_; }
  const Eigen::ArrayXd& counts() const { return counts_; }
  const Eigen::ArrayXd& partners() const { return partners_; }  // expected, in each item's sets

  // `heaviness` is the mean weight of a sighting of the pair, where that is not a count of 1.
  PairFinding judge(int a, int b, double observed, double heaviness) const {
    PairFinding pair{std::min(a, b), std::max(a, b), observed};
    double variance = 0;
    for (Index c = 0; c < count_; ++c) {
      const double w_a = quality_(c, a), w_b = quality_(c, b);
      const double m_a = expected_(c, a), m_b = expected_(c, b);
      const double both =
          std::clamp((w_a * m_b - w_b * m_a) / (w_a - w_b), 0.0, std::min(m_a, m_b));
      pair.expected += both;
      variance += both * (1 - both / m_a) * (1 - both / m_b);
    }
    if (!(variance > kLeastVariance * pair.expected && pair.expected > kTinyCount)) return pair;
    const double n_a = counts_[a], n_b = counts_[b];
    const double narrowing = variance / table_variance(a, b, pair.expected);
    // By the delta method, since the expected count moves with those of the two items.
    const double margins =
        1 - observed * (1 / n_a + 1 / n_b + 1 / total_) + 2 * observed * observed / (n_a * n_b);
    pair.dispersion = heaviness * std::max(margins * narrowing, kLeastVariance);
    pair.deviance = table_deviance(a, b, observed, pair.expected, heaviness) / narrowing;
    pair.correlation = (observed - pair.expected) / std::sqrt(variances_[a] * variances_[b]);
    return pair;
  }

  // With Yates's correction, so that it holds for rare pairs too.
  double table_deviance(int a, int b, double observed, double expected, double heaviness) const {
    const double gap = std::max(std::abs(observed - expected) - heaviness / 2, 0.0);
    const Eigen::Array4d seen = cells(a, b, expected + std::copysign(gap, observed - expected));
    const Eigen::Array4d due = cells(a, b, expected);
    return 2 * (seen * (seen / due).log() - seen + due).sum() / heaviness;
  }

 private:
  Eigen::Array4d cells(int a, int b, double both) const {
    return Eigen::Array4d(both, counts_[a] - both, counts_[b] - both,
                          total_ - counts_[a] - counts_[b] + both)
        .max(kTinyCount);
  }
  double table_variance(int a, int b, double both) const {
    return 1 / cells(a, b, both).inverse().sum();
  }

  Index count_;
  Matrix quality_;
  Matrix expected_;
  Eigen::ArrayXd counts_;
  Eigen::ArrayXd variances_;
  Eigen::ArrayXd partners_;
  Eigen::ArrayXd reach_;
  double total_ = 0;
};

// Each pair is met from its item of the lesser reach.
std::vector<PairFinding> clear_pairs(const Sets& sets, const PairLaw& law, const PairRule& rule) {
  const int n = sets.n_items();
  std::vector<std::vector<std::ptrdiff_t>> holders(n);
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (const int i : sets[s]) holders[i].push_back(s);
  }
  const std::vector<int> order = falling_order(law.reach());
  std::vector<PairFinding> found;
  std::vector<int> partners;
  std::vector<int> place_of(n, n);
  Vector together = Vector::Zero(n);
  Vector squares = Vector::Zero(n);
  std::vector<int> last_customer(n);
  Vector by_customer = Vector::Zero(n);  // the part of `together` that is that customer's
  for (int place = 0; place < n; ++place) {
    report_progress("Examining pairs", place, n);
    const int a = order[place];
    // An absence has about twice its expected count as its deviance, and more among common items.
    const auto may_fall_short = [&](int b) {
      return 4 * law.reach()[a] * law.reach()[b] >= rule.least_deviance;
    };
    partners.assign(order.begin(),
                    std::partition_point(order.begin(), order.begin() + place, may_fall_short));
    const auto frequent = static_cast<int>(partners.size());
    for (const std::ptrdiff_t s : holders[a]) {
      const double weight = sets.weight(s);
      for (const int b : sets[s]) {
        if (place_of[b] == n || weight == 0) continue;
        if (together[b] == 0 && place_of[b] >= frequent) partners.push_back(b);
        if (!rule.customers.empty()) {
          const int before = std::exchange(last_customer[b], rule.customers[s]);
          if (together[b] == 0 || before != rule.customers[s]) by_customer[b] = 0;
          squares[b] += 2 * weight * by_customer[b];
          by_customer[b] += weight;
        }
        together[b] += weight;
        squares[b] += rule.weights_are_counts ? weight : weight * weight;
      }
    }
    for (const int b : partners) {
      const double observed = std::exchange(together[b], 0.0);
      const double square = std::exchange(squares[b], 0.0);
      if (observed * observed <= square && place_of[b] >= frequent) continue;  // seen just once
      const double heaviness =
          std::max(observed > 0 ? square / observed : 1, 1 + rule.loyalty[a] * rule.loyalty[b]);
      const PairFinding pair = law.judge(a, b, observed, heaviness);
      if (pair.deviance > rule.least_deviance &&
          std::abs(observed - pair.expected) > rule.least_change * pair.expected) {
        found.push_back(pair);
      }
    }
    place_of[a] = place;
  }
  return found;
}

}  // namespace

// An item that is mostly bought alone, or whose complement takes up a place in its sets, meets all
// other items too seldom. That says nothing about any one of them. So a pair must also stand out
// from how its two items meet the others, leaving aside their stronger pairs.
std::vector<PairFinding> find_pairs(const Sets& sets, const ConstMatrixRef& memberships,
                                    const PairRule& rule) {
  const auto owned = static_cast<std::ptrdiff_t>(rule.customers.size());
  require(rule.loyalty.size() == sets.n_items() && (owned == 0 || owned == sets.count()), "object",
          "The customers do not match the sets.");
  const PairLaw law(sets, memberships);
  std::vector<PairFinding> candidates = clear_pairs(sets, law, rule);
  std::sort(candidates.begin(), candidates.end(), [](const PairFinding& x, const PairFinding& y) {
    return std::make_tuple(-x.deviance, x.first, x.second) <
           std::make_tuple(-y.deviance, y.first, y.second);
  });
  Eigen::ArrayXd due = law.partners();
  Eigen::ArrayXd met = Eigen::ArrayXd::Zero(sets.n_items());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (const int i : sets[s]) met[i] += sets.weight(s) * (sets[s].size - 1);
  }
  std::vector<PairFinding> listed;
  for (const PairFinding& pair : candidates) {
    const int a = pair.first, b = pair.second;
    const auto sociability = [&](int i) {
      return (met[i] - pair.observed + 1) / (std::max(due[i] - pair.expected, 0.0) + 1);
    };
    const double usual = pair.expected * sociability(a) * sociability(b);
    const bool is_beyond = (pair.observed - usual) * (pair.observed - pair.expected) > 0;
    const double retained = law.table_deviance(a, b, pair.observed, usual, 1) /
                            law.table_deviance(a, b, pair.observed, pair.expected, 1);
    if (!is_beyond || retained * pair.deviance <= rule.least_deviance) continue;
    listed.push_back(pair);
    for (const int i : {a, b}) {
      met[i] -= pair.observed;
      due[i] -= pair.expected;
    }
  }
  return listed;
}

}  // namespace dppkit
