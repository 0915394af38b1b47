#pragma once

#include <memory>

#include "binding.h"
#include "core/kernel/points_sparse.h"

namespace dppkit {

// From a dpp_kernel with the storage "points", whose arrays the result views.
std::unique_ptr<Kernel> read_point_kernel(SEXP kernel);

// A checked view of a dgCMatrix.
SparseColumns view_sparse(SEXP x);

}  // namespace dppkit
