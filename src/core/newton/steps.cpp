#include "core/newton/steps.h"

#include <utility>

#include "core/base/threads.h"
#include "core/linalg/cholesky.h"

namespace dppkit {

BlockSteps::BlockSteps(const System& system, BlockChoice choice)
    : system_(system), choice_(std::move(choice)) {
  if (whole()) whole_factor_ = system.factor(system.everything());
}

BlockStep BlockSteps::solve_block(std::uint64_t stream, const Matrix& residual) const {
  Random random(choice_.seed, stream);
  BlockStep step{choice_.sampler->draw(random), {}};
  step.values.resize(static_cast<Index>(step.items.size()), residual.cols());
  for (Index i = 0; i < step.values.rows(); ++i) {
    step.values.row(i) = residual.row(step.items[i]) / choice_.divisor;
  }
  cholesky_solve(system_.factor(step.items), step.values);
  return step;
}

BlockStep BlockSteps::next(const Matrix& residual) {
  if (whole()) {
    BlockStep step{system_.everything(), residual};
    cholesky_solve(whole_factor_, step.values);
    return step;
  }
  if (choice_.blocks == 1) return solve_block(drawn_++, residual);

  std::vector<BlockStep> parts(choice_.blocks);
  const auto solve = [&](Index part, int) { parts[part] = solve_block(drawn_ + part, residual); };
  parallel_for(choice_.blocks, std::cref(solve),
               choice_.sampler->thread_safe() && system_.kernel().thread_safe());
  drawn_ += choice_.blocks;
  BlockStep step;
  for (const BlockStep& part : parts) {
    step.items.insert(step.items.end(), part.items.begin(), part.items.end());
  }
  step.values.resize(static_cast<Index>(step.items.size()), residual.cols());
  Index top = 0;
  for (const BlockStep& part : parts) {
    step.values.middleRows(top, part.values.rows()) = part.values;
    top += part.values.rows();
  }
  return step;
}

}  // namespace dppkit
