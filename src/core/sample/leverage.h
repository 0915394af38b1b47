#pragma once

#include <limits>

#include "core/base/random.h"
#include "core/kernel/kernel.h"

namespace dppkit {

struct SketchGoal {
  double scale = 1;  // t, unless `size` is given
  double size = -1;  // if not negative, t is chosen so that a draw has about this many items
  double max_loss = 0.5;
  int max_rank = 2048;
  double max_size = std::numeric_limits<double>::infinity();  // gives up when draws are larger
  bool with_scores = true;
};

// A symmetric t L split into a Nystrom approximation, with marginal kernel K0, and a rest E.
struct Sketch {
  double scale = 1;
  Vector explained;    // the diagonal of K0; empty without `with_scores`
  Vector residual;     // the diagonal of E
  double size = 0;     // the trace of K0
  double log_det = 0;  // the approximation's log normaliser
  // An estimate of tr(K0 E) + tr(E^2) / 2, which bounds how far the true log normaliser lies below
  // log_det + tr(E).
  double loss = 0;
  int rank = 0;             // landmarks, forced directions aside
  int resolved_rank = 0;    // eigenvalues that stand clear of rounding, forced directions included
  bool is_resolved = true;  // false when rounding noise matters at this scale
};

// Doubles the landmarks until the loss is small enough. Takes O(N rank^2) time but only
// O(N + rank^2) memory, since the factor is computed anew, block by block, whenever it is needed.
Sketch sketch_kernel(const Kernel& kernel, const SketchGoal& goal, Random& random);

// Approximates the diagonal of L (L + lambda I)^-1 with at most `max_rank` landmarks; it stops
// sooner when the sketch's loss is below `max_loss`.
Vector approximate_ridge_leverage(const Kernel& kernel, double lambda, int max_rank, Random& random,
                                  double max_loss = 0.05);

}  // namespace dppkit
