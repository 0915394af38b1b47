#include "core/newton/history.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/base/monitor.h"

namespace dppkit {

void History::add(const Iterate& iterate) {
  constexpr std::size_t kMostIterates = 2000;
  const std::size_t count = iterates_.size();
  const bool crowded =
      count > 1 && iterates_[count - 1].iteration - iterates_[count - 2].iteration < spacing_;
  if (crowded) iterates_.pop_back();
  if (iterates_.size() == kMostIterates) {
    for (std::size_t i = 1; i < kMostIterates / 2; ++i) iterates_[i] = iterates_[2 * i];
    iterates_.resize(kMostIterates / 2);
    spacing_ = iterates_[1].iteration;
  }
  iterates_.push_back(iterate);

  // Convergence is linear, so the digits gained measure progress.
  const double digits = std::log(iterate.residual) / std::log(stopping_.tolerance);
  const double spent = iterate.iteration / std::max(1.0, 1.0 * stopping_.max_iterations);
  report_progress("Solving", digits > spent ? std::min(digits, 1.0) : spent, 1);
}

}  // namespace dppkit
