#include "core/mixture/personal.h"

#include <algorithm>
#include <cmath>

namespace dppkit {
namespace {

constexpr int kScalingRounds = 6;
constexpr int kFullRound = 2;            // looks at all items, to see how many new ones there are
constexpr double kLaterStep = 0.7;       // complements rise together, so a full step overshoots
constexpr double kLargestLogRatio = 14;  // keeps nine digits in a chance
constexpr double kLeastChance = 1e-12;
constexpr int kLeaningSteps = 4;
constexpr double kMostLeaning = 4;

Eigen::ArrayXd log_odds(const Eigen::ArrayXd& chances) {
  const Eigen::ArrayXd inside = chances.max(kLeastChance).min(1 - kLeastChance);
  return (inside / (1 - inside)).log();
}

// Of the members' components, end to end, which begin at `starts`. Each member keeps its part.
Eigen::ArrayXd taste_shares(const Mixture& mixture, const std::vector<Index>& starts,
                            const Expectation& expected, double prior_sets) {
  Eigen::ArrayXd shares(starts.back());
  for (std::size_t m = 0; m + 1 < starts.size(); ++m) {
    const Member& member = *mixture.members[m];
    Vector sum = prior_sets * member.shares();
    Vector posterior(member.count());
    for (const ItemSpan set : expected.recent_sets) {
      member.log_weight(set, member.untilted(), posterior);
      sum += member.shares().sum() * posterior;
    }
    shares.segment(starts[m], member.count()) = sum;
  }
  return shares / shares.sum();
}

// shares * sizes^power, under which the mean size is `wanted`: Newton's method on its logarithm.
Eigen::ArrayXd lean_shares(const Eigen::ArrayXd& shares, const Eigen::ArrayXd& sizes,
                           double wanted) {
  const Eigen::ArrayXd logs = sizes.log();
  Eigen::ArrayXd leaning = shares;
  double power = 0;
  for (int step = 0; step < kLeaningSteps; ++step) {
    const double mean = (leaning * sizes).sum();
    const double slope = (leaning * (sizes / mean - 1) * logs).sum();
    if (!(slope > kLeastChance)) break;
    power = std::clamp(power + std::clamp(std::log(wanted / mean) / slope, -1.5, 1.5),
                       -kMostLeaning, kMostLeaning);
    leaning = shares * (power * logs).exp();
    leaning /= leaning.sum();
  }
  return leaning;
}

}  // namespace

Tilts match_expectation(const Mixture& mixture, const Expectation& expected, double prior_sets) {
  std::vector<Index> starts{0};
  for (const auto& member : mixture.members) starts.push_back(starts.back() + member->count());
  const auto n_members = static_cast<Index>(mixture.members.size());
  Tilts tilts(n_members, {expected.items, {}, {}, {}});
  const auto n_owned = static_cast<Index>(expected.items.size());
  const Eigen::ArrayXd tastes = taste_shares(mixture, starts, expected, prior_sets);
  const Eigen::ArrayXd target = log_odds(expected.chances);
  Eigen::ArrayXd others(starts.back());  // the mean number of new items, in a set or none
  for (Index m = 0; m < n_members; ++m) {
    Vector size = mixture.members[m]->sizes();
    for (const int i : expected.items) size -= mixture.members[m]->inclusion().col(i);
    others.segment(starts[m], size.size()) = size.cwiseMax(kLeastChance);
  }

  std::vector<EliminatedItems> eliminations(n_members);
  Eigen::ArrayXd log_ratios = Eigen::ArrayXd::Zero(n_owned);
  Eigen::ArrayXd log_z(starts.back());
  double boost = 1;  // of the new items, through their similarity to the tilted ones
  Vector scratch(mixture.n_items);
  for (int round = 0;; ++round) {
    for (Index m = 0; m < n_members; ++m) {
      const Member& member = *mixture.members[m];
      tilts[m].ratios = log_ratios.exp();
      eliminations[m] = member.eliminate({}, tilts[m]);
      log_z.segment(starts[m], member.count()) = member.log_z() + eliminations[m].log_dets;
    }
    log_z = log_z.max(kLeastChance);
    const Eigen::ArrayXd reach = log_z.unaryExpr([](double x) { return -std::expm1(-x); });
    const Eigen::ArrayXd shares = lean_shares(tastes, others * boost / reach, expected.new_items);
    const bool is_full = round == kFullRound;
    double all_items = 0;
    Eigen::ArrayXd chances = Eigen::ArrayXd::Zero(n_owned);
    for (Index m = 0; m < n_members; ++m) {
      const Member& member = *mixture.members[m];
      const auto own = [&](const Eigen::ArrayXd& x) -> Vector {
        return x.segment(starts[m], member.count());
      };
      if (round == kScalingRounds) {
        tilts[m].shares = own(shares);
        tilts[m].offsets = member.offsets_for((1 - mixture.empty) * own(shares), own(log_z));
        continue;
      }
      member.sum_chances(eliminations[m], tilts[m], own(shares / reach), !is_full, scratch);
      if (is_full) all_items += scratch.sum();
      for (Index j = 0; j < n_owned; ++j) chances[j] += scratch[expected.items[j]];
    }
    if (round == kScalingRounds) return tilts;
    if (is_full)
      boost = std::max(all_items - chances.sum(), kLeastChance) / (shares * others / reach).sum();
    log_ratios += (round == 0 ? 1 : kLaterStep) * (target - log_odds(chances));
    log_ratios = log_ratios.max(-kLargestLogRatio).min(kLargestLogRatio);
  }
}

}  // namespace dppkit
