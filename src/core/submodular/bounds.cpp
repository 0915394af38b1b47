#include "core/submodular/bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/monitor.h"
#include "core/linalg/cholesky.h"
#include "core/submodular/enumerate.h"
#include "core/submodular/logistic.h"

namespace dppkit {
namespace {

constexpr int kMostVertices = 500;
constexpr double kMostVertexEntries = 2e7;  // caps the time and memory on large ground sets

double inner(const Doubles& a, const Doubles& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Wolfe's (1976) point of least norm in the convex hull of the vertices added so far.
class Corral {
 public:
  // False when rounding has made the vertices affinely dependent, which ends the search.
  bool add(Doubles vertex) {
    vertices_.push_back(std::move(vertex));
    shares_.push_back(shares_.empty() ? 1 : 0);
    gram_.emplace_back();
    for (const Doubles& other : vertices_) gram_.back().push_back(inner(other, vertices_.back()));
    Doubles target;
    while (affine_minimum(target)) {
      if (step_towards(target)) return true;
    }
    return false;
  }

  Doubles point() const {
    Doubles x(vertices_[0].size());
    for (std::size_t v = 0; v < vertices_.size(); ++v) {
      for (std::size_t i = 0; i < x.size(); ++i) x[i] += shares_[v] * vertices_[v][i];
    }
    return x;
  }

 private:
  // The shares, summing to 1, of the affine hull's least point: (G + c 1 1')^-1 1, rescaled.
  bool affine_minimum(Doubles& shares) const {
    const auto count = static_cast<Index>(shares_.size());
    Matrix system = Matrix::Zero(count, count);
    for (Index r = 0; r < count; ++r) {
      for (Index c = 0; c <= r; ++c) system(r, c) = gram_[r][c] + gram_[0][0];
    }
    if (!cholesky(system)) return false;
    shares.assign(count, 1);
    cholesky_solve(system, MatrixMap(shares.data(), count, 1));
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
    return total > 0 && std::isfinite(total);
  }

  // Returns whether it arrived; if not, it drops the vertex whose share reached zero first.
  bool step_towards(const Doubles& target) {
    double length = 1;
    std::ptrdiff_t blocking = -1;
    for (std::size_t v = 0; v < target.size(); ++v) {
      if (target[v] >= 0 || shares_[v] > length * (shares_[v] - target[v])) continue;
      length = shares_[v] / (shares_[v] - target[v]);
      blocking = static_cast<std::ptrdiff_t>(v);
    }
    for (std::size_t v = 0; v < target.size(); ++v) {
      shares_[v] = std::max(0.0, shares_[v] + length * (target[v] - shares_[v]));
    }
    if (blocking < 0) return true;
    vertices_.erase(vertices_.begin() + blocking);
    shares_.erase(shares_.begin() + blocking);
    gram_.erase(gram_.begin() + blocking);
    for (std::size_t r = blocking; r < gram_.size(); ++r) {
      gram_[r].erase(gram_[r].begin() + blocking);
    }
    return false;
  }

  std::vector<Doubles> vertices_;
  Doubles shares_;
  std::vector<Doubles> gram_;  // the lower triangle, by rows
};

// Edmonds's greedy vertex of the base polytope of F + m, taking items by ascending x. Each prefix
// of that order is a candidate for `least`, which is counted from F of the empty set.
Doubles greedy_vertex(const SetFunction& f, const Doubles& modular, const Doubles& x,
                      double& least) {
  std::vector<int> order = other_items(f.size(), {});
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return x[a] != x[b] ? x[a] < x[b] : a < b; });
  const auto cursor = f.cursor();
  Doubles vertex(f.size());
  double value = 0;
  for (int k = 0; k < f.size(); ++k) {
    if (k % 64 == 0) check_interrupt();
    const int i = order[k];
    vertex[i] = cursor->gain(i) + modular[i];
    cursor->flip(i);
    value += vertex[i];
    least = std::min(least, value);
  }
  return vertex;
}

}  // namespace

ExtremeGains extreme_gains(const SetFunction& f) {
  const auto cursor = f.cursor();
  const auto all_gains = [&] {
    Doubles gains(f.size());
    for (int i = 0; i < f.size(); ++i) {
      if (i % 64 == 0) check_interrupt();
      gains[i] = cursor->gain(i);
    }
    return gains;
  };
  ExtremeGains gains{cursor->value(), all_gains(), {}};
  for (int i = 0; i < f.size(); ++i) {
    if (i % 64 == 0) check_interrupt();
    cursor->flip(i);
  }
  gains.last = all_gains();
  return gains;
}

// Fujishige and Wolfe: any point x of the base polytope has sum_i min(x_i, 0) <= min (F + m), with
// equality at the point of least norm.
double supergradient_bound(const SetFunction& f) {
  const ExtremeGains gains = extreme_gains(f);
  double constant = gains.empty;
  Doubles modular(f.size());
  Doubles x(f.size());
  for (int i = 0; i < f.size(); ++i) {
    constant += log_one_plus_exp(gains.first[i]);
    modular[i] = log_one_plus_exp(-gains.last[i]) - log_one_plus_exp(gains.first[i]);
    x[i] = modular[i] + (gains.first[i] + gains.last[i]) / 2;
  }
  double least = 0;
  Corral corral;
  const int most =
      static_cast<int>(std::clamp<double>(kMostVertexEntries / f.size(), 5, kMostVertices));
  for (int count = 0; count < most; ++count) {
    report_progress("Minimising the upper bound", count, most);
    Doubles vertex = greedy_vertex(f, modular, x, least);
    const bool independent = corral.add(std::move(vertex));
    x = corral.point();
    double gap = least;
    for (const double entry : x) gap -= std::min(entry, 0.0);
    if (!independent || gap <= 1e-9 * (1 + std::abs(constant + least))) break;
  }
  return constant + least;
}

}  // namespace dppkit
