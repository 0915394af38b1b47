#include "core/submodular/markov.h"

#include <algorithm>
#include <cmath>

#include "core/base/random.h"
#include "core/submodular/enumerate.h"
#include "core/submodular/logistic.h"
#include "core/submodular/long_tasks.h"

namespace dppkit {
namespace {

constexpr int kMostChains = 16;

// A Markov chain on the `movable` items that keeps exp(heat F(S) + (1 - heat) base(S)).
class SetChain {
 public:
  SetChain(const SetFunction& f, const std::vector<int>& movable, const Doubles& base,
           Random random, const LongTasks& tasks)
      : cursor(f.cursor()), movable_(movable), base_(base), random_(random), tasks_(tasks) {}

  void draw_from_base() {
    for (const int i : movable_) cursor->set(i, random_.uniform() < logistic(base_[i]));
  }

  // Single flips alone are slow to replace an item by its substitute, so swaps follow them.
  void sweep(double heat) {
    int visited = 0;
    for (const int i : movable_) {
      if (visited++ % 256 == 0) tasks_.tick();
      cursor->set(i, random_.uniform() * (1 + std::exp(-log_odds(i, heat))) < 1);
    }
    inside_.clear();
    outside_.clear();
    for (const int i : movable_) (cursor->contains(i) ? inside_ : outside_).push_back(i);
    if (inside_.empty() || outside_.empty()) return;
    for (std::size_t swap = 0; swap <= movable_.size() / 8; ++swap) {
      if (swap % 256 == 255) tasks_.tick();
      int& leaving = inside_[random_.below(static_cast<int>(inside_.size()))];
      int& joining = outside_[random_.below(static_cast<int>(outside_.size()))];
      const double loss = log_odds(leaving, heat);
      cursor->flip(leaving);
      if (std::log(random_.uniform()) < log_odds(joining, heat) - loss) std::swap(leaving, joining);
      cursor->flip(leaving);
    }
  }

  std::unique_ptr<Cursor> cursor;

 private:
  double log_odds(int i, double heat) const {
    return heat * cursor->gain(i) + (1 - heat) * base_[i];
  }

  const std::vector<int>& movable_;
  const Doubles& base_;
  Random random_;
  const LongTasks& tasks_;
  std::vector<int> inside_;
  std::vector<int> outside_;
};

std::vector<int> movable_items(int n_items, const GibbsSettings& settings) {
  std::vector<int> fixed = settings.given;
  fixed.insert(fixed.end(), settings.exclude.begin(), settings.exclude.end());
  return other_items(n_items, fixed);
}

// Calls visit(chain, draw, cursor) for every draw. Consecutive draws are of different chains, and
// each chain warms from the uniform distribution, so that they can end in different modes.
void run_chains(const SetFunction& f, const GibbsSettings& settings,
                const std::function<void(int, int, Cursor&)>& visit) {
  const std::vector<int> movable = movable_items(f.size(), settings);
  const Doubles uniform(f.size());
  const int chains = std::min(settings.draws, kMostChains);
  LongTasks tasks("Gibbs sampling");
  tasks.run(chains, f.thread_safe(), [&](std::ptrdiff_t c) {
    SetChain chain(f, movable, uniform, Random(settings.seed, c), tasks);
    chain.cursor->assign(settings.given);
    for (int k = 0; k < settings.burn_in; ++k) {
      chain.sweep(std::min(1.0, 4.0 * k / settings.burn_in));
    }
    for (std::ptrdiff_t draw = c; draw < settings.draws; draw += chains) {
      for (int k = 0; k < settings.thin; ++k) chain.sweep(1);
      visit(static_cast<int>(c), static_cast<int>(draw), *chain.cursor);
    }
  });
}

}  // namespace

Sets gibbs_sample(const SetFunction& f, const GibbsSettings& settings) {
  std::vector<std::vector<int>> draws(settings.draws);
  run_chains(f, settings, [&](int, int draw, Cursor& cursor) { draws[draw] = cursor.members(); });
  Sets sets(f.size());
  for (const std::vector<int>& draw : draws) sets.add(draw);
  return sets;
}

Doubles gibbs_marginals(const SetFunction& f, const GibbsSettings& settings) {
  const std::vector<int> movable = movable_items(f.size(), settings);
  std::vector<Doubles> sums(kMostChains, Doubles(f.size()));
  run_chains(f, settings, [&](int chain, int, Cursor& cursor) {
    for (const int i : movable) sums[chain][i] += logistic(cursor.gain(i));
  });
  Doubles marginals(f.size());
  for (const int i : movable) {
    for (const Doubles& sum : sums) marginals[i] += sum[i];
    marginals[i] /= settings.draws;
  }
  for (const int i : settings.given) marginals[i] = 1;
  return marginals;
}

Doubles annealed_log_weights(const SetFunction& f, const Doubles& base, int chains, int steps,
                             std::uint64_t seed) {
  const std::vector<int> movable = other_items(f.size(), {});
  double base_log_z = 0;
  for (const double log_odds : base) base_log_z += log_one_plus_exp(log_odds);
  Doubles log_weights(chains, base_log_z);
  LongTasks tasks("Annealed importance sampling");
  tasks.run(chains, f.thread_safe(), [&](std::ptrdiff_t c) {
    SetChain chain(f, movable, base, Random(seed, c), tasks);
    chain.draw_from_base();
    for (int step = 0; step < steps; ++step) {
      if (step > 0) chain.sweep(static_cast<double>(step) / steps);
      double log_ratio = chain.cursor->value();
      for (const int i : chain.cursor->members()) log_ratio -= base[i];
      log_weights[c] += log_ratio / steps;
    }
  });
  return log_weights;
}

}  // namespace dppkit
