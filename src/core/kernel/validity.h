#pragma once

#include "core/linalg/types.h"

namespace dppkit {

// max |A - A'| / max |A| for a square matrix; 0 for a zero one.
double relative_asymmetry(const ConstMatrixRef& a);

// Whether (A + A') / 2 is positive semidefinite up to rounding, by one Cholesky factorisation.
bool has_semidefinite_part(const ConstMatrixRef& a);

}  // namespace dppkit
