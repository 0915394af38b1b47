// Reads a dpp_kernel, checking every shape that the core will index by.

#include <string>

#include "binding.h"
#include "binding_points.h"
#include "core/kernel/conditioned.h"
#include "core/kernel/dense.h"
#include "core/kernel/factored.h"

namespace dppkit {
namespace {

void require_shape(bool matches) {
  require(
      matches, "object",
      "The parts of this kernel differ in size. Build it again with dpp_kernel() or dpp_fit().");
}

// The points describe the ground set before conditioning, whose other parts `condition` holds.
std::unique_ptr<Kernel> read_conditioned_points(SEXP kernel, SEXP condition) {
  const Rcpp::List original = Rcpp::List::create(Rcpp::Named("items") = field(condition, "items"),
                                                 Rcpp::Named("forced") = field(condition, "forced"),
                                                 Rcpp::Named("points") = field(kernel, "points"));
  const std::shared_ptr<const Kernel> base = read_point_kernel(original);
  std::unique_ptr<Kernel> result =
      ConditionedKernel::create(base, read_positions(field(condition, "given"), base->size()),
                                read_positions(field(condition, "kept"), base->size()));
  require(result != nullptr, "impossible", "The condition of this kernel has probability zero.");
  require_shape(result->size() == Rf_xlength(field(kernel, "items")));
  return result;
}

}  // namespace

std::unique_ptr<Kernel> read_kernel(SEXP kernel) {
  const Index n = Rf_xlength(field(kernel, "items"));
  const auto storage = Rcpp::as<std::string>(field(kernel, "storage"));
  const bool symmetric = Rcpp::as<bool>(field(kernel, "symmetric"));
  const ConstMatrixMap forced = view_matrix(field(kernel, "forced"));
  require_shape(forced.rows() == n && forced.cols() <= n);

  if (storage == "dense") {
    const ConstMatrixMap matrix = view_matrix(field(kernel, "L"));
    require_shape(matrix.rows() == n && matrix.cols() == n);
    return std::make_unique<DenseKernel>(matrix, forced, symmetric);
  }
  if (storage == "factored") {
    const ConstVectorMap diagonal = view_vector(field(kernel, "diagonal"));
    const ConstMatrixMap factors = view_matrix(field(kernel, "factors"));
    const ConstMatrixMap core = view_matrix(field(kernel, "core"));
    require_shape(factors.rows() == n && (diagonal.size() == 0 || diagonal.size() == n));
    require_shape(core.size() == 0 ||
                  (core.rows() == factors.cols() && core.cols() == core.rows()));
    return std::make_unique<FactoredKernel>(diagonal, factors, core, forced, symmetric);
  }
  if (storage == "points") {
    SEXP condition = field(kernel, "condition");
    if (Rf_isNull(condition)) return read_point_kernel(kernel);
    return read_conditioned_points(kernel, condition);
  }
  throw Error("object", "This kernel has an unknown storage. Build it again with dpp_kernel().");
}

}  // namespace dppkit
