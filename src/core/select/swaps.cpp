// Local search. A pass scores every exchange once to find each member's best replacement, and then
// makes as many exchanges as pay within that small pool, where each costs a rank-two update.

#include <algorithm>
#include <utility>

#include "core/base/monitor.h"
#include "core/kernel/scorer.h"
#include "core/linalg/products.h"
#include "core/select/selection.h"

namespace dppkit {
namespace {

constexpr double kWorthwhile = 1e-9;
constexpr double kSmallestRatio = 1e-9;  // an exchange below this would leave a dependent set

double exchange_gain(const Criterion& criterion, int leaving, int entering, double ratio) {
  if (criterion.bonus.empty()) return ratio > 1 ? std::log(ratio) : 0;
  if (!(ratio > kSmallestRatio)) return 0;
  return criterion.gain(entering, ratio) - criterion.bonus[leaving];
}

// The best replacement of each member from `fixed` on, where that is an improvement.
std::vector<int> find_replacements(const ItemTiles& tiles, SetScorer& scorer, ItemSpan set,
                                   int fixed, const std::vector<char>& allowed,
                                   const Criterion& criterion) {
  std::vector<int> best(set.size, -1);
  std::vector<double> best_gains(set.size, kWorthwhile);
  const Vector& inverse = scorer.inverse_diagonal();
  Matrix u;
  Matrix w;
  for (int tile = 0; tile < tiles.count(); ++tile) {
    check_interrupt();
    const ItemSpan items = tiles.items(tile);
    const Vector& scores = scorer.score(tile);
    scorer.exchange_terms(u, w);
    for (int h = fixed; h < set.size; ++h) {
      for (int i = 0; i < items.size; ++i) {
        const double ratio = inverse[h] * scores[i] + u(i, h) * w(i, h);
        const double gain = exchange_gain(criterion, set[h], items[i], ratio);
        if (gain <= best_gains[h] || allowed[items[i]] == 0) continue;
        best_gains[h] = gain;
        best[h] = items[i];
      }
    }
  }
  std::sort(best.begin(), best.end());
  best.erase(std::unique(best.begin(), best.end()), best.end());
  if (!best.empty() && best[0] < 0) best.erase(best.begin());
  return best;
}

// The principal pivot transform [A^-1, -A^-1 B; C A^-1, D - C A^-1 B] of the pool's matrix on the
// set. Its principal minor on {h, i} is the ratio of exchanging h for i.
class Tableau {
 public:
  Tableau(const Kernel& kernel, ItemSpan set, const Elimination& given, ItemSpan outside)
      : k_(set.size), items_(set.begin(), set.end()), t_(k_ + outside.size, k_ + outside.size) {
    items_.insert(items_.end(), outside.begin(), outside.end());
    const Index c = outside.size;
    const Matrix u = product(item_rows(kernel, outside, set), given.right);
    const Matrix w = product(item_columns(kernel, outside, set), given.left);
    const ConstMatrixRef right = given.right.topRows(k_);
    const ConstMatrixRef left = given.left.topRows(k_);
    kernel.block(outside, outside, t_.bottomRightCorner(c, c));
    gemm(1, right, Op::kPlain, left, Op::kTransposed, 0, t_.topLeftCorner(k_, k_));
    gemm(-1, right, Op::kPlain, w, Op::kTransposed, 0, t_.topRightCorner(k_, c));
    gemm(1, u, Op::kPlain, left, Op::kTransposed, 0, t_.bottomLeftCorner(c, k_));
    gemm(-1, u, Op::kPlain, w, Op::kTransposed, 1, t_.bottomRightCorner(c, c));
  }

  std::vector<int> set() const { return {items_.begin(), items_.begin() + k_}; }

  // Makes the best exchange; false when none is worthwhile.
  bool improve(int fixed, const Criterion& criterion) {
    double best_gain = kWorthwhile;
    Index leaving = -1;
    Index entering = -1;
    for (Index h = fixed; h < k_; ++h) {
      for (Index i = k_; i < t_.rows(); ++i) {
        const double gain = exchange_gain(criterion, items_[h], items_[i], minor_of(h, i));
        if (gain <= best_gain) continue;
        best_gain = gain;
        leaving = h;
        entering = i;
      }
    }
    if (leaving >= 0) exchange(leaving, entering);
    return leaving >= 0;
  }

 private:
  double minor_of(Index h, Index i) const { return t_(h, h) * t_(i, i) - t_(h, i) * t_(i, h); }

  // Pivots on {h, i} and lets the two trade places, so that the set stays in front.
  void exchange(Index h, Index i) {
    const Index n = t_.rows();
    const double det = minor_of(h, i);
    Matrix inverse(2, 2);
    inverse << t_(i, i) / det, -t_(h, i) / det, -t_(i, h) / det, t_(h, h) / det;
    Matrix columns(n, 2);
    Matrix rows(2, n);
    for (Index j = 0; j < n; ++j) {
      columns(j, 0) = t_(j, h);
      columns(j, 1) = t_(j, i);
      rows(0, j) = t_(h, j);
      rows(1, j) = t_(i, j);
    }
    rows = product(inverse, rows);
    gemm(-1, columns, Op::kPlain, rows, Op::kPlain, 1, t_);
    columns = product(columns, inverse);
    for (Index j = 0; j < n; ++j) {
      t_(j, i) = columns(j, 0);
      t_(j, h) = columns(j, 1);
      t_(i, j) = -rows(0, j);
      t_(h, j) = -rows(1, j);
    }
    t_(i, i) = inverse(0, 0);
    t_(i, h) = inverse(0, 1);
    t_(h, i) = inverse(1, 0);
    t_(h, h) = inverse(1, 1);
    std::swap(items_[h], items_[i]);
  }

  Index k_;
  std::vector<int> items_;
  Matrix t_;
};

}  // namespace

std::vector<int> refine_by_swaps(const Kernel& kernel, const std::vector<int>& given,
                                 const std::vector<int>& chosen, const std::vector<int>& candidates,
                                 const Criterion& criterion) {
  const ItemTiles tiles(kernel);
  const int fixed = static_cast<int>(given.size());
  std::vector<char> allowed(kernel.size(), 0);
  for (const int item : candidates) allowed[item] = 1;
  std::vector<int> set = given;
  set.insert(set.end(), chosen.begin(), chosen.end());
  std::vector<int> best = set;
  double best_value = 0;
  for (bool first = true;; first = false) {
    // The criterion is computed afresh, so that rounding in the tableau cannot cause a cycle.
    SetScorer scorer(tiles, set);
    if (scorer.elimination().nullity > 0) break;
    double value = 2 * criterion.diversity * scorer.elimination().log_det;
    for (const int item : set) value += criterion.gain(item, 1);
    if (!first && !(value > best_value)) break;
    best = set;
    best_value = value;

    const std::vector<int> pool = find_replacements(tiles, scorer, set, fixed, allowed, criterion);
    if (pool.empty()) break;
    Tableau tableau(kernel, set, scorer.elimination(), pool);
    for (std::size_t swaps = 0; swaps < 2 * pool.size() && tableau.improve(fixed, criterion);
         ++swaps) {
      report_progress("Swapping", static_cast<double>(swaps),
                      2.0 * static_cast<double>(pool.size()));
    }
    set = tableau.set();
  }
  return {best.begin() + fixed, best.end()};
}

}  // namespace dppkit
