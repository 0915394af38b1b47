#include "core/sample/rejection.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/lu.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

constexpr double kLowestParallelRate = 1e-3;

// So many failures in a row have a chance of exp(-100) if `rate` is right.
void note_failure(long tries, double rate) {
  require(rate > 0 && static_cast<double>(tries) * rate < 100, "numerical",
          "Rejection sampling is making no progress. Try `method = \"mcmc\"`.");
  check_interrupt();
}

}  // namespace

SkewSampler::SkewSampler(const Sampler& proposal, const ConstMatrixMap& rows,
                         const ConstMatrixMap& core, const ConstVectorMap& bound, double rate)
    : proposal_(proposal), rows_(rows), core_(core), bound_(bound), rate_(rate) {
  require(core.rows() == core.cols() && core.rows() <= rows.rows() && bound.size() == rows.rows(),
          "object", "The stored factors differ in size. Build the kernel again.");
}

// The ratio of det [L_Y V_Y; V_Y' 0] under the kernel to the same under its bound.
double SkewSampler::acceptance(const std::vector<int>& items) const {
  const auto k = static_cast<Index>(items.size());
  const Index rank = core_.rows();
  const Index forced = rows_.rows() - rank;
  if (k == forced) return 1;
  Matrix chosen(rank, k);
  Matrix target = Matrix::Zero(k + forced, k + forced);
  for (Index i = 0; i < k; ++i) {
    for (Index j = 0; j < rank; ++j) chosen(j, i) = rows_(j, items[i]);
    for (Index j = 0; j < forced; ++j)
      target(k + j, i) = target(i, k + j) = rows_(rank + j, items[i]);
  }
  Matrix upper = target;
  Matrix mapped = product(core_, chosen);
  gemm(1, chosen, Op::kTransposed, mapped, Op::kPlain, 0, target.topLeftCorner(k, k));
  for (Index i = 0; i < k; ++i) {
    for (Index j = 0; j < rank; ++j) mapped(j, i) = bound_[j] * chosen(j, i);
  }
  gemm(1, chosen, Op::kTransposed, mapped, Op::kPlain, 0, upper.topLeftCorner(k, k));
  return std::exp(Lu(std::move(target)).log_abs_det() - Lu(std::move(upper)).log_abs_det());
}

std::vector<int> SkewSampler::draw(Random& random) const {
  for (long tries = 1;; ++tries) {
    std::vector<int> items = proposal_.draw(random);
    if (random.uniform() < acceptance(items)) return items;
    note_failure(tries, rate_);
  }
}

bool SkewSampler::thread_safe() const {
  return rate_ >= kLowestParallelRate && proposal_.thread_safe();
}

UnionSampler::UnionSampler(const Sampler& rest, const ConstVectorMap& hazard, int size, double rate)
    : rest_(rest), hazard_(hazard), size_(size), rate_(rate) {}

// The gaps between the items are exponential in the hazard, so absent items cost nothing.
void UnionSampler::add_independent_items(std::vector<int>& items, Random& random) const {
  const double* end = hazard_.data() + hazard_.size();
  double passed = 0;
  for (const double* next = hazard_.data(); next != end; passed = *next++) {
    next = std::upper_bound(next, end, passed - std::log(random.uniform()));
    if (next == end) break;
    items.push_back(static_cast<int>(next - hazard_.data()));
  }
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

std::vector<int> UnionSampler::draw(Random& random) const {
  for (long tries = 1;; ++tries) {
    std::vector<int> items = rest_.draw(random);
    if (hazard_.size() > 0) add_independent_items(items, random);
    if (size_ == kAnySize || static_cast<int>(items.size()) == size_) return items;
    note_failure(tries, rate_);
  }
}

bool UnionSampler::thread_safe() const {
  return rate_ >= kLowestParallelRate && rest_.thread_safe();
}

}  // namespace dppkit
