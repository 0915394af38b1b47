#include "core/sample/intermediate.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/cholesky.h"
#include "core/sample/sequential.h"

namespace dppkit {
namespace {

constexpr double kLargestLoss = 5;  // each unit of loss multiplies the time of a draw by e
constexpr double kLargestParallelSize = 30;
constexpr long kMostPools = 10000000;
constexpr const char* kUnresolved =
    "This kernel is too ill-conditioned for `method = \"intermediate\"`. Scale it down with "
    "dpp_rescale(), or use another method.";

int poisson(double mean, Random& random) {
  int count = 0;
  for (double time = -std::log(random.uniform()); time < mean; ++count) {
    time -= std::log(random.uniform());
  }
  return count;
}

Vector scores_of(const Kernel& kernel, const Sketch& sketch) {
  require(sketch.explained.size() == kernel.size() && sketch.residual.size() == kernel.size(),
          "object", "The stored sketch does not fit the kernel. Build the kernel again.");
  return sketch.explained + sketch.residual;
}

}  // namespace

Sketch intermediate_sketch(const Kernel& kernel, double scale, int size, Random& random) {
  SketchGoal goal;
  goal.scale = scale;
  goal.size = size;
  goal.max_size = kLargestIntermediateSize + 1;
  const std::string too_large =
      "Draws from this kernel are too large for `method = \"intermediate\"`, which stops at "
      "about " +
      std::to_string(static_cast<int>(kLargestIntermediateSize)) +
      " items. Ask for fewer with `size` or dpp_rescale(), or use `method = \"mcmc\"`.";
  if (size > kLargestIntermediateSize) throw Error("limit", too_large);
  Sketch sketch = sketch_kernel(kernel, goal, random);
  const bool is_complete = !sketch.is_resolved || sketch.residual.sum() == 0;
  if (is_complete && size > sketch.resolved_rank) {
    throw Error("rank", "The kernel's numerical rank is " + std::to_string(sketch.resolved_rank) +
                            ", so no draw is larger. Lower `size`, or shorten the lengthscale.");
  }
  require(sketch.is_resolved, "numerical", kUnresolved);
  if (sketch.loss > kLargestLoss ||
      sketch.size + sketch.residual.sum() > 1.1 * kLargestIntermediateSize) {
    throw Error("limit", too_large);
  }
  return sketch;
}

// A pool is accepted with chance about exp(-s / (2 r)) and costs (r s)^3, for scores that sum to s.
IntermediateSampler::IntermediateSampler(const Kernel& kernel, const Sketch& sketch, int size)
    : kernel_(kernel),
      scores_(scores_of(kernel, sketch)),
      by_score_(scores_.data(), scores_.size()),
      scale_(sketch.scale),
      offset_(sketch.size - sketch.log_det),
      oversampling_(std::max(2.0, by_score_.total() / 5)),
      size_(size) {
  require(by_score_.total() <= 2 * kLargestIntermediateSize && std::isfinite(offset_), "object",
          "The stored sketch is damaged. Build the kernel again.");
}

bool IntermediateSampler::thread_safe() const {
  return kernel_.thread_safe() && by_score_.total() <= kLargestParallelSize;
}

bool IntermediateSampler::try_draw(Random& random, std::vector<int>& items) const {
  const double mean = oversampling_ * std::exp(1 / oversampling_) * by_score_.total();
  std::vector<int> drawn(poisson(mean, random));
  for (int& item : drawn) item = by_score_.draw(random);
  std::sort(drawn.begin(), drawn.end());
  std::vector<int> pool;  // copies of an item merge into one with their summed weight
  std::vector<double> roots;
  for (const int item : drawn) {
    if (pool.empty() || pool.back() != item) {
      pool.push_back(item);
      roots.push_back(0);
    }
    roots.back() += 1 / (oversampling_ * scores_[item]);
  }
  for (double& weight : roots) weight = std::sqrt(weight);
  const auto n = static_cast<Index>(pool.size());
  const Index p = kernel_.forced().cols();
  if (n < std::max<Index>(p, size_)) return false;

  // With R R' = I + L and Q Q' = V' (R R')^-1 V on the pool, its normaliser is det(R)^2 det(Q)^2.
  Matrix factor(n, n);
  Matrix forced(n, p);
  if (n > 0) kernel_.block(pool, pool, factor);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) factor(i, j) *= scale_ * roots[i] * roots[j];
    factor(j, j) += 1;
    for (Index k = 0; k < p; ++k) forced(j, k) = roots[j] * kernel_.forced()(pool[j], k);
  }
  require(cholesky(factor), "numerical",
          "The kernel is not positive semidefinite. Check it with dpp_kernel(L = ).");
  solve_lower(factor, Op::kPlain, forced);
  Matrix forced_factor = crossprod(forced);
  if (!cholesky(forced_factor)) return false;
  const double log_acceptance = cholesky_log_det(factor) + cholesky_log_det(forced_factor) +
                                offset_ - static_cast<double>(drawn.size()) / oversampling_;
  require(log_acceptance < 0.01, "numerical", kUnresolved);
  if (!(std::log(random.uniform()) < log_acceptance)) return false;

  Matrix marginal = cholesky_inverse(factor);
  solve_lower(factor, Op::kTransposed, forced);
  solve_lower_from_right(forced_factor, Op::kTransposed, forced);
  gemm(1, forced, Op::kPlain, forced, Op::kTransposed, -1, marginal);
  for (Index i = 0; i < n; ++i) marginal(i, i) += 1;
  items = DenseSequentialSampler({marginal.data(), n, n}, true).draw(random);
  for (int& item : items) item = pool[item];
  return size_ == kAnySize || static_cast<int>(items.size()) == size_;
}

std::vector<int> IntermediateSampler::draw(Random& random) const {
  std::vector<int> items;
  for (long tries = 0; !try_draw(random, items); ++tries) {
    require(tries < kMostPools, "numerical", kUnresolved);
    check_interrupt();
  }
  return items;
}

}  // namespace dppkit
