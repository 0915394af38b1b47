// Bindings for fitting a mixture.

#include <utility>

#include "binding_mixture.h"
#include "binding_optimize.h"
#include "core/mixture/objective.h"
#include "core/mixture/start.h"

using namespace dppkit;
using Rcpp::Named;

namespace {

MixtureShape read_mixture_shape(SEXP shape) {
  return {count_in(shape, "components"), count_in(shape, "tastes"), count_in(shape, "rank"),
          count_in(shape, "pairs"), count_in(shape, "free_skew") != 0};
}

MixturePrior read_mixture_prior(SEXP problem) {
  return {view_vector(field(problem, "ridge")), view_vector(field(problem, "centre")),
          number_in(problem, "pseudo_count"),   number_in(problem, "own"),
          number_in(problem, "discount"),       view_vector(field(problem, "repulsion"))};
}

Rcpp::List write_components(const Components& components) {
  Rcpp::List blocks(components.similarity.size());
  for (R_xlen_t b = 0; b < blocks.size(); ++b) blocks[b] = write_matrix(components.similarity[b]);
  return Rcpp::List::create(
      Named("log_quality") = write_matrix(components.log_quality.topRows(components.count)),
      Named("similarity") = blocks);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_em(SEXP compressed, SEXP log_quality, SEXP frequency, double prior_count,
                     int steps) {
  return guarded([&] {
    const Sets sets = read_sets(compressed);
    const ConstMatrixMap start = view_matrix(log_quality);
    IndependentMixtureEm em(sets, start, view_vector(frequency), prior_count);
    drive(em, {0, true, 1, steps});
    return Rcpp::List::create(Named("log_quality") = write_matrix(em.point().topRows(start.rows())),
                              Named("counts") = write_matrix(em.counts()),
                              Named("totals") = write_vector(em.totals()));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_blocks(SEXP compressed, SEXP counts, SEXP totals, int largest, SEXP tied) {
  return guarded([&] {
    const Sets sets = read_sets(compressed);
    std::vector<int> labels = find_blocks(sets, view_matrix(counts), view_vector(totals), largest,
                                          read_positions(tied, sets.n_items()), draw_seed());
    for (int& label : labels) ++label;
    return Rcpp::wrap(labels);
  });
}

// How often each pair of each block occurs, as the upper triangles end to end.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_pair_counts(SEXP compressed, SEXP block) {
  return guarded(
      [&] { return write_vector(block_pair_counts(read_sets(compressed), read_blocks(block))); });
}

// L-BFGS from problem$start. With `max_iter` 0 it only scores that point, and gives its gradient.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_optimize(SEXP compressed, SEXP problem, SEXP settings) {
  return guarded([&] {
    const Sets sets = read_sets(compressed);
    const Blocks blocks = read_blocks(field(problem, "block"));
    MixtureObjective objective(sets, blocks, read_mixture_shape(field(problem, "shape")),
                               read_mixture_prior(problem));
    const auto optimizer =
        make_lbfgs(objective, view_matrix(field(problem, "start")),
                   {count_in(settings, "memory"), view_matrix(field(problem, "metric"))});
    Rcpp::List run =
        run_optimizer(*optimizer, settings, R_NilValue, [&] { return optimizer->point(); });
    run["components"] = write_components(objective.components_at(optimizer->point()));
    if (count_in(settings, "max_iter") == 0) {
      Matrix gradient;
      objective.evaluate(optimizer->point(), gradient);
      run["gradient"] = write_matrix(gradient);
    }
    return run;
  });
}
