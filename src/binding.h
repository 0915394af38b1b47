#pragma once

// What all bindings share: conversions between R and the core, and the translation of errors.

#include <Rcpp.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/base/error.h"
#include "core/kernel/kernel.h"
#include "core/linalg/types.h"
#include "core/sets/sets.h"

namespace dppkit {

// Runs a binding's body with the user's options, interrupts and progress bar in place, and turns
// an Error or a failed allocation into a classed R error.
SEXP guarded(const std::function<SEXP()>& body);

// A seed drawn from R's generator, so that set.seed() fixes every stream of the core.
std::uint64_t draw_seed();

// The element of a named list, or NULL.
SEXP field(SEXP list, const char* name);

// That element as one number.
double number_in(SEXP list, const char* name);
int count_in(SEXP list, const char* name);

// Views of R's double arrays, without a copy. NULL is empty, and a vector is one column.
ConstMatrixMap view_matrix(SEXP x);
ConstVectorMap view_vector(SEXP x);

// Positions counted from 1 in R, checked against `n_items` and counted from 0.
std::vector<int> read_positions(SEXP positions, int n_items);

// From the result of compress_sets() in R, and to the input of expand_sets().
Sets read_sets(SEXP compressed);
Rcpp::List write_sets(const Sets& sets);

// From a dpp_kernel, whose arrays the result views.
std::unique_ptr<Kernel> read_kernel(SEXP kernel);

Rcpp::NumericMatrix write_matrix(const ConstMatrixRef& x);
Rcpp::NumericVector write_vector(const ConstVectorRef& x);

}  // namespace dppkit
