// Bindings for segments and their pairs.

#include <vector>

#include "binding.h"
#include "core/base/threads.h"
#include "core/segments/contrasts.h"
#include "core/segments/estimate.h"
#include "core/segments/pairs.h"

using namespace dppkit;
using Rcpp::Named;

namespace {

Classes read_classes(SEXP classes) {
  return {view_matrix(field(classes, "log_quality")), view_matrix(field(classes, "share_terms"))};
}

Sets read_features(SEXP compressed, SEXP feature) {
  auto features = Rcpp::as<std::vector<int>>(feature);
  for (int& number : features) --number;
  return as_features(read_sets(compressed), features);
}

// The columns of `basis` for the sizes of the sets.
Matrix read_basis(SEXP basis, const Sets& sets) {
  require(view_matrix(basis).cols() > largest_size(sets), "object", "A set is too large.");
  return view_matrix(basis).leftCols(largest_size(sets) + 1);
}

}  // namespace

// For each column of `problem$weights`, side by side: fits that sample of the sets from its element
// of `starts`, or from one class if that is NULL, after splitting `extra` classes but not the
// `attempt` worst.
// [[Rcpp::export(rng = false)]]
SEXP core_segments_fit(SEXP problem, Rcpp::List starts, int extra, int attempt) {
  return guarded([&] {
    const Sets sets = read_features(field(problem, "sets"), field(problem, "feature"));
    const Matrix basis = read_basis(field(problem, "basis"), sets);
    const ConstMatrixMap weights = view_matrix(field(problem, "weights"));
    require(weights.rows() == sets.count() && weights.cols() == starts.size(), "object",
            "The samples do not match the sets.");
    const ClassSettings settings{number_in(problem, "quality"), number_in(problem, "slope"),
                                 number_in(problem, "pseudo_count"),
                                 number_in(problem, "tolerance"),
                                 view_vector(field(problem, "shrinkages"))};
    std::vector<SampleFit> fits(starts.size());
    for (R_xlen_t j = 0; j < starts.size(); ++j) {
      if (Rf_isNull(starts[j])) continue;
      fits[j].classes = read_classes(starts[j]);
      fits[j].centre = view_vector(field(starts[j], "centre"));
    }
    parallel_for(starts.size(), [&](std::ptrdiff_t j, int) {
      fit_sample(fits[j], sets, weights.col(j), basis, settings, {extra, attempt});
    });
    Rcpp::List results(starts.size());
    for (R_xlen_t j = 0; j < starts.size(); ++j) {
      const SampleFit& fit = fits[j];
      results[j] = Rcpp::List::create(
          Named("log_quality") = write_matrix(fit.classes.log_quality),
          Named("share_terms") = write_matrix(fit.classes.share_terms),
          Named("centre") = write_vector(fit.centre), Named("objective") = fit.objective,
          Named("deviances") = write_matrix(fit.deviances), Named("logs") = write_matrix(fit.logs),
          Named("gaps") = write_matrix(fit.gaps),
          Named("memberships") = write_matrix(fit.memberships));
    }
    return results;
  });
}

// Classes by sets.
// [[Rcpp::export(rng = false)]]
SEXP core_segments_assign(SEXP compressed, SEXP classes, SEXP basis) {
  return guarded([&] {
    const Sets sets = read_features(compressed, field(classes, "feature"));
    Matrix memberships;
    assign_classes(read_classes(classes), sets, read_basis(basis, sets), &memberships);
    return write_matrix(memberships);
  });
}

// Classes by items: the `observed` counts, and those `expected` of sets of the same sizes if all
// classes had one taste.
// [[Rcpp::export(rng = false)]]
SEXP core_segments_profile(SEXP compressed, SEXP memberships) {
  return guarded([&] {
    const Index count = view_matrix(memberships).rows();
    const ClassCounts seen =
        count_classes(with_whole_rows(view_matrix(memberships)), read_sets(compressed));
    const Matrix pooled = match_counts(with_whole_rows(seen.items.colwise().sum()),
                                       with_whole_rows(seen.sizes.colwise().sum()));
    return Rcpp::List::create(
        Named("observed") = write_matrix(seen.items.topRows(count)),
        Named("expected") =
            write_matrix(counts_if_alike(pooled.row(0).transpose(), seen.sizes).topRows(count)));
  });
}

// A row for each pair: its two positions, and then the numbers of a PairFinding.
// [[Rcpp::export(rng = false)]]
SEXP core_segments_pairs(SEXP compressed, SEXP memberships, double least_deviance,
                         double least_change, bool are_counts, SEXP customers, SEXP loyalty) {
  return guarded([&] {
    const std::vector<PairFinding> pairs =
        find_pairs(read_sets(compressed), view_matrix(memberships),
                   {least_deviance, least_change, are_counts, Rcpp::as<std::vector<int>>(customers),
                    view_vector(loyalty)});
    Matrix table(pairs.size(), 6);
    for (Index row = 0; row < table.rows(); ++row) {
      const PairFinding& pair = pairs[row];
      table.row(row) << pair.first + 1, pair.second + 1, pair.observed, pair.expected,
          pair.correlation, pair.dispersion;
    }
    return write_matrix(table);
  });
}
