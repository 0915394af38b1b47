// Bindings for sample/.

#include "binding.h"
#include "core/linalg/spectral.h"
#include "core/sample/spectral.h"

using namespace dppkit;

// [[Rcpp::export(rng = false)]]
SEXP core_sample_eigen(SEXP x, bool with_vectors) {
  return guarded([&] {
    const ConstMatrixMap matrix = view_matrix(x);
    require(matrix.rows() == matrix.cols(), "object", "A matrix is not square.");
    const Spectrum spectrum =
        with_vectors ? symmetric_eigen(matrix) : Spectrum{symmetric_eigenvalues(matrix), {}};
    return Rcpp::List::create(Rcpp::Named("values") = write_vector(spectrum.values),
                              Rcpp::Named("vectors") = write_matrix(spectrum.vectors));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_scale_for_size(SEXP values, double size) {
  return guarded([&] { return Rcpp::wrap(scale_for_size(view_vector(values), size)); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_running_mass(SEXP rows) {
  return guarded([&] { return write_matrix(running_mass(view_matrix(rows))); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_sample_spectral(SEXP plan, int count, int size) {
  return guarded([&] {
    const ConstMatrixMap rows = view_matrix(field(plan, "rows"));
    const SpectralSampler sampler(view_vector(field(plan, "values")), rows,
                                  view_matrix(field(plan, "mass")), size);
    return write_sets(draw_sets(sampler, static_cast<int>(rows.cols()), count, draw_seed()));
  });
}
