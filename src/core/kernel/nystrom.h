#pragma once

#include <optional>
#include <vector>

#include "core/base/random.h"
#include "core/kernel/kernel.h"

namespace dppkit {

// L = F F' + E, where E is positive semidefinite and vanishes on the landmarks.
struct Nystrom {
  std::vector<int> landmarks;
  Matrix factor;    // F, N x rank; its rows at the landmarks form a lower triangle
  Vector residual;  // the diagonal of E
};

// A residual below this share of its diagonal entry is rounding noise.
constexpr double kResidualNoise = 1e-13;

// Randomly pivoted Cholesky of a symmetric L (forced directions play no part): each landmark is
// drawn in proportion to the residual. Adds landmarks to `result`, which may be empty, until there
// are `max_rank`, the trace of E is at most `max_trace`, or only noise is left.
void extend_nystrom(const Kernel& kernel, int max_rank, double max_trace, Random& random,
                    Nystrom& result);

// The same from no landmarks.
Nystrom nystrom(const Kernel& kernel, int max_rank, double max_trace, Random& random);

// F with F F' = L to rounding, if N / 2 columns suffice. Gives up early when the residual falls too
// slowly for that.
std::optional<Matrix> low_rank_factor(const Kernel& kernel, Random& random);

}  // namespace dppkit
