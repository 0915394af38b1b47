// With items drawn independently with chances p_i = logistic(u'_i),
//   Z = prod_i (1 + exp(u'_i)) E exp(sum_d max_{i in S} W_id).
// The expectation is a search. Going down one dimension's ranking, each undecided item is either
// drawn, and so holds the maximum, or not; the first item already drawn ends the descent. Only
// consistent choices are visited, about (N / D)^D of the N^D, and every term is positive.

#include "core/submodular/flid_exact.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/submodular/logistic.h"
#include "core/submodular/long_tasks.h"

namespace dppkit {
namespace {

constexpr int kMaxSearchDepth = 2000;
constexpr double kLargestPlainExponent = 600;

enum class Choice : char { kOpen, kDrawn, kLeftOut };

// Positive numbers as they are, and as logarithms for weights whose exponentials overflow.
struct PlainMass {
  double x = 0;

  static PlainMass from_log(double log) { return {std::exp(log)}; }
  double log() const { return std::log(x); }
  double share_of(PlainMass total) const { return x / total.x; }
  PlainMass operator*(PlainMass other) const { return {x * other.x}; }
  void operator+=(PlainMass other) { x += other.x; }
};

struct LogMass {
  double x = -std::numeric_limits<double>::infinity();

  static LogMass from_log(double log) { return {log}; }
  double log() const { return x; }
  double share_of(LogMass total) const { return std::exp(x - total.x); }
  LogMass operator*(LogMass other) const { return {x + other.x}; }
  void operator+=(LogMass other) { x = log_of_sum(x, other.x); }
};

template <class Mass>
struct Rung {
  int item;
  Mass boost;  // exp(W_id)
  Mass draw;   // p_i exp(W_id)
  Mass skip;   // 1 - p_i
};

template <class Mass>
using Ladders = std::vector<std::vector<Rung<Mass>>>;

// The mass of the branches in which a rung's item was drawn there, left out there, or led after
// being drawn earlier.
template <class Mass>
struct Tally {
  Mass drawn;
  Mass left_out;
  Mass led;
};

// One of `parts` interleaved shares of the first dimension's branches.
template <class Mass>
class MaximaSearch {
 public:
  MaximaSearch(const Ladders<Mass>& ladders, int n_items, ItemSpan given, const LongTasks& tasks,
               int part, int parts)
      : ladders_(ladders),
        tasks_(tasks),
        part_(part),
        parts_(parts),
        choices_(n_items, Choice::kOpen),
        path_(n_items) {
    for (const int i : given) choices_[i] = Choice::kDrawn;
    for (const auto& ladder : ladders) tallies.emplace_back(ladder.size());
  }

  Mass descend(std::size_t d, Mass weight, int depth) {
    if (d == ladders_.size()) return weight;
    if (d > 0 && d + 1 == ladders_.size()) return finish(weight, depth);
    const Rung<Mass>* rungs = ladders_[d].data();
    const int count = static_cast<int>(ladders_[d].size());
    const auto branch = [&](int rank, Mass mass, int used) {
      return d > 0 || rank % parts_ == part_ ? descend(d + 1, mass, used) : Mass();
    };
    int used = depth;
    int rank = 0;
    for (; rank < count && choices_[rungs[rank].item] != Choice::kDrawn; ++rank) {
      const Rung<Mass>& rung = rungs[rank];
      if (choices_[rung.item] == Choice::kLeftOut) continue;
      choices_[rung.item] = Choice::kDrawn;
      path_[used] = {rank, branch(rank, weight * rung.draw, used + 1)};
      ++used;
      choices_[rung.item] = Choice::kLeftOut;
      weight = weight * rung.skip;
    }
    const Mass last = branch(rank, rank < count ? weight * rungs[rank].boost : weight, used);
    for (int k = depth; k < used; ++k) choices_[rungs[path_[k].rank].item] = Choice::kOpen;
    return record(d, rank, last, depth, used);
  }

  std::vector<std::vector<Tally<Mass>>> tallies;

 private:
  struct Step {
    int rank;
    Mass mass;
  };

  // The last dimension takes nearly all the time. It need not mark its choices, and it lists the
  // open items first, without a branch that the processor would mispredict.
  Mass finish(Mass weight, int depth) {
    const Rung<Mass>* rungs = ladders_.back().data();
    const int count = static_cast<int>(ladders_.back().size());
    const Choice* choices = choices_.data();
    Step* path = path_.data();
    int used = depth;
    int rank = 0;
    for (; rank < count; ++rank) {
      const Choice choice = choices[rungs[rank].item];
      if (choice == Choice::kDrawn) break;
      path[used].rank = rank;
      used += choice == Choice::kOpen ? 1 : 0;
    }
    for (int k = depth; k < used; ++k) {
      path[k].mass = weight * rungs[path[k].rank].draw;
      weight = weight * rungs[path[k].rank].skip;
    }
    const Mass last = rank < count ? weight * rungs[rank].boost : weight;
    return record(ladders_.size() - 1, rank, last, depth, used);
  }

  // Tallies one descent, which ended at `rank` with the mass `total`, and returns all its mass.
  Mass record(std::size_t d, int rank, Mass total, int depth, int used) {
    Tally<Mass>* tally = tallies[d].data();
    if (rank < static_cast<int>(tallies[d].size())) tally[rank].led += total;
    for (int k = used - 1; k >= depth; --k) {
      const Step step = path_[k];
      tally[step.rank].drawn += step.mass;
      tally[step.rank].left_out += total;
      total += step.mass;
    }
    constexpr int kStepsPerTick = 1 << 18;
    if ((steps_ += rank + 1) > kStepsPerTick) {
      steps_ = 0;
      tasks_.tick();
    }
    return total;
  }

  const Ladders<Mass>& ladders_;
  const LongTasks& tasks_;
  int part_;
  int parts_;
  int steps_ = 0;
  std::vector<Choice> choices_;
  std::vector<Step> path_;
};

template <class Mass>
FlidMoments search_moments(const FlidWeights& weights, ItemSpan given, const char* label) {
  const int n = weights.n_items();
  const Doubles net = weights.net_utilities();
  Ladders<Mass> ladders(weights.dims());
  double branches = 1;
  for (int d = 0; d < weights.dims(); ++d) {
    for (const int i : weights.ranking(d)) {
      ladders[d].push_back({i, Mass::from_log(weights.w(i, d)),
                            Mass::from_log(weights.w(i, d) - log_one_plus_exp(-net[i])),
                            Mass::from_log(-log_one_plus_exp(net[i]))});
    }
    branches *= 1 + static_cast<double>(ladders[d].size()) / weights.dims();
  }
  const int parts = weights.dims() < 2 || branches < 2e4 ? 1 : branches < 1e7 ? 8 : 32;
  std::vector<std::vector<std::vector<Tally<Mass>>>> tallies(parts);
  std::vector<Mass> masses(parts);
  LongTasks tasks(label);
  tasks.run(parts, parts > 1, [&](std::ptrdiff_t part) {
    MaximaSearch<Mass> search(ladders, n + 1, given, tasks, static_cast<int>(part), parts);
    masses[part] = search.descend(0, Mass::from_log(0), 0);
    tallies[part] = std::move(search.tallies);
  });
  Mass total;
  for (const Mass mass : masses) total += mass;

  FlidMoments moments{{total.log(), Doubles(n)}, Doubles(std::size_t{1} * n * weights.dims())};
  Doubles undecided(n, 1);
  for (const auto& part : tallies) {
    for (std::size_t d = 0; d < ladders.size(); ++d) {
      for (std::size_t rank = 0; rank < ladders[d].size(); ++rank) {
        const int i = ladders[d][rank].item;
        const double drawn = part[d][rank].drawn.share_of(total);
        moments.marginals[i] += drawn;
        undecided[i] -= drawn + part[d][rank].left_out.share_of(total);
        moments.leads[i + n * d] += drawn + part[d][rank].led.share_of(total);
      }
    }
  }
  for (const int i : other_items(n, given)) {
    const double marginal = moments.marginals[i] + logistic(net[i]) * undecided[i];
    moments.marginals[i] = std::clamp(marginal, 0.0, 1.0);
    moments.log_z += log_one_plus_exp(net[i]);
  }
  for (const int i : given) {
    moments.marginals[i] = 1;
    moments.log_z += net[i];
  }
  return moments;
}

// The work along one random path, each level weighted by the branching above it (Knuth 1975).
double probe_work(const std::vector<std::vector<int>>& rankings, int n_items, Random& random) {
  std::vector<Choice> choices(n_items, Choice::kOpen);
  std::vector<int> open;
  double paths = 1;
  double work = 0;
  for (const std::vector<int>& ranking : rankings) {
    open.clear();
    std::size_t rank = 0;
    for (; rank < ranking.size() && choices[ranking[rank]] != Choice::kDrawn; ++rank) {
      if (choices[ranking[rank]] == Choice::kOpen) open.push_back(ranking[rank]);
    }
    constexpr double kStepsPerCall = 8;
    work += paths * (static_cast<double>(rank) + kStepsPerCall);
    const int count = static_cast<int>(open.size());
    paths *= count + 1;
    const int pick = random.below(count + 1);
    for (int k = 0; k < pick; ++k) choices[open[k]] = Choice::kLeftOut;
    if (pick < count) choices[open[pick]] = Choice::kDrawn;
  }
  return work;
}

bool needs_logarithms(const FlidWeights& weights) {
  double exponent = 0;
  for (int d = 0; d < weights.dims(); ++d) {
    double largest = 0;
    for (int i = 0; i < weights.n_items(); ++i) largest = std::max(largest, weights.w(i, d));
    exponent += largest;
  }
  return exponent > kLargestPlainExponent;
}

}  // namespace

FlidMoments flid_moments(const FlidWeights& weights, ItemSpan given, const char* label) {
  require(weights.dims() <= kMaxSearchDepth, "limit", "There are too many dimensions.");
  return needs_logarithms(weights) ? search_moments<LogMass>(weights, given, label)
                                   : search_moments<PlainMass>(weights, given, label);
}

double flid_moments_work(const FlidWeights& weights) {
  if (weights.dims() > kMaxSearchDepth) return std::numeric_limits<double>::infinity();
  std::vector<std::vector<int>> rankings;
  for (int d = 0; d < weights.dims(); ++d) {
    check_interrupt();
    rankings.push_back(weights.ranking(d));
  }
  const double entries = (weights.n_items() + 1.0) * (weights.dims() + 1.0);
  const int probes = static_cast<int>(std::clamp(1e7 / entries, 4.0, 50.0 * weights.dims() + 4));
  Random random(0);
  double work = 0;
  for (int probe = 0; probe < probes; ++probe) {
    work += probe_work(rankings, weights.n_items(), random) / probes;
  }
  constexpr double kLogarithmSlowdown = 20;
  return needs_logarithms(weights) ? kLogarithmSlowdown * work : work;
}

}  // namespace dppkit
