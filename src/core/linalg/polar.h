#pragma once

#include "core/linalg/types.h"

namespace dppkit {

// The orthogonal U of A = P U with P positive definite, for a nonsingular A. It takes only matrix
// products. A guess of A's smallest singular value affects the speed and not the result.
Matrix polar_factor(Matrix a, double smallest_guess);

}  // namespace dppkit
