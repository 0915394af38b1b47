// Decides the items one by one. The last item is in with probability K_nn, and the others then
// follow the Schur complement of K on the pivot K_nn, or on K_nn - 1 when it is out. Most of the
// tree's nodes hold a tiny matrix, so a leaf costs a constant number of operations.

#include "core/kernel/law_distance.h"

#include <cmath>
#include <limits>
#include <vector>

#include "core/base/monitor.h"

namespace dppkit {
namespace {

constexpr double kCertain = 1e-13;       // a conditional probability this close to 0 or 1 is that
constexpr double kRoundingMass = 1e-10;  // mass that rounding may put on impossible sets

// One kernel's Schur complements along the current path: levels_[n] is n x n.
class LawPath {
 public:
  explicit LawPath(const ConstMatrixRef& marginal) {
    for (Index n = 0; n < marginal.rows(); ++n) levels_.emplace_back(n, n);
    levels_.emplace_back(marginal);
  }

  // The chance that item n - 1 is in, or out. If positive, the level below is made ready.
  double descend(Index n, bool in) {
    const Matrix& k = levels_[n];
    const Index last = n - 1;
    double inclusion = k(last, last);
    if (!(inclusion > kCertain * levels_.back()(last, last))) inclusion = 0;
    if (inclusion > 1 - kCertain) inclusion = 1;
    const double chance = in ? inclusion : 1 - inclusion;
    if (chance == 0) return 0;
    const double inverse = in ? 1 / chance : -1 / chance;
    Matrix& below = levels_[last];
    for (Index j = 0; j < last; ++j) {
      const double factor = k(last, j) * inverse;
      for (Index i = 0; i < last; ++i) below(i, j) = k(i, j) - k(i, last) * factor;
    }
    return chance;
  }

 private:
  std::vector<Matrix> levels_;
};

class LawComparison {
 public:
  LawComparison(const ConstMatrixRef& a, const ConstMatrixRef& b) : a_(a), b_(b) {}

  // p and q are the two probabilities of the decisions so far; n items are left.
  LawDistance visit(Index n, double p, double q) {
    if (p == 0 || q == 0) {
      ruled_out_ += p;
      return {(p + q) / 2, 0};
    }
    if (n == 0) return {std::abs(p - q) / 2, p * (std::log(p) - std::log(q))};
    if (n == 14) check_interrupt();
    LawDistance sum;
    for (const bool in : {true, false}) {
      const LawDistance part = visit(n - 1, p * a_.descend(n, in), q * b_.descend(n, in));
      sum.total_variation += part.total_variation;
      sum.kullback_leibler += part.kullback_leibler;
    }
    return sum;
  }

  double ruled_out() const { return ruled_out_; }

 private:
  LawPath a_;
  LawPath b_;
  double ruled_out_ = 0;
};

}  // namespace

LawDistance law_distance(const ConstMatrixRef& a, const ConstMatrixRef& b) {
  LawComparison comparison(a, b);
  LawDistance result = comparison.visit(a.rows(), 1, 1);
  if (comparison.ruled_out() > kRoundingMass) {
    result.kullback_leibler = std::numeric_limits<double>::infinity();
  }
  return result;
}

}  // namespace dppkit
