// Bindings for learn/.

#include <string>

#include "binding.h"
#include "core/learn/driver.h"
#include "core/learn/penalties.h"
#include "core/learn/set_summary.h"

using namespace dppkit;
using Rcpp::Named;

namespace {

Settings read_settings(SEXP values) {
  const ConstVectorMap numbers = view_vector(values);
  SEXP names = Rf_getAttrib(values, R_NamesSymbol);
  Settings settings;
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i)
    settings.set(CHAR(STRING_ELT(names, i)), numbers[i]);
  return settings;
}

// c(rank, pairs, forced) for a factor matrix; NULL for L itself.
FactorShape read_shape(SEXP shape) {
  if (Rf_isNull(shape)) return {};
  const ConstVectorMap counts = view_vector(shape);
  require(counts.size() == 3 && counts.minCoeff() >= 0, "object", "A shape has three counts.");
  return {static_cast<int>(counts[0]), static_cast<int>(counts[1]), static_cast<int>(counts[2])};
}

// A SetTerm that checks the size of its input.
SetTerm local_term(const Sets& sets, SEXP shape) {
  const Index rows = sets.n_items();
  const Index columns = Rf_isNull(shape) ? rows : read_shape(shape).columns();
  const SetTerm term =
      Rf_isNull(shape) ? matrix_set_term(sets) : factor_set_term(sets, read_shape(shape));
  return [=](const Matrix& input, Matrix& gradient) {
    require(input.rows() == rows && input.cols() == columns, "object",
            "The parameters do not match the sets.");
    return term(input, gradient);
  };
}

// `evaluate` returns list(value, gradient), or NULL when a worker is gone.
SetTerm remote_term(const Rcpp::Function& evaluate) {
  return [=](const Matrix& input, Matrix& gradient) {
    const Rcpp::RObject result = evaluate(write_matrix(input));
    if (result.isNULL()) throw WorkerLost();
    const double value = number_in(result, "value");
    gradient = view_matrix(field(result, "gradient"));
    require(!std::isfinite(value) ||
                (gradient.rows() == input.rows() && gradient.cols() == input.cols()),
            "cluster", "A worker returned a gradient of the wrong size.");
    return value;
  };
}

Problem read_problem(SEXP description) {
  Problem problem;
  problem.start = view_matrix(field(description, "start"));
  problem.features = view_matrix(field(description, "features"));
  problem.shape = read_shape(field(description, "shape"));
  problem.ridge = view_vector(field(description, "ridge"));
  problem.metric = view_matrix(field(description, "metric"));
  problem.settings = read_settings(field(description, "settings"));
  const Index rows = problem.start.rows();
  const bool has_features = problem.features.size() > 0;
  const Index items = has_features ? problem.features.rows() : rows;
  const Index columns = Rf_isNull(field(description, "shape")) ? rows : problem.shape.columns();
  require(problem.start.cols() == columns && (!has_features || problem.features.cols() == rows) &&
              (problem.ridge.size() == 0 || problem.ridge.size() == items),
          "object", "The parts of a fitting problem differ in size.");
  return problem;
}

Rcpp::List write_run(const Estimator& estimator, const Run& run) {
  Matrix trace(run.trace.size(), 4);
  for (Index i = 0; i < trace.rows(); ++i) {
    const TraceRow& row = run.trace[i];
    trace.row(i) << row.score.log_likelihood, row.score.objective, row.norm, row.seconds;
  }
  return Rcpp::List::create(Named("iterate") = write_matrix(estimator.iterate()),
                            Named("loglik") = estimator.score().log_likelihood,
                            Named("objective") = estimator.score().objective,
                            Named("trace") = write_matrix(trace), Named("status") = run.status);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_count_sets(SEXP compressed) {
  return guarded([&] {
    const Sets sets = read_sets(compressed).merged();
    return Rcpp::List::create(Named("merged") = write_sets(sets),
                              Named("items") = write_vector(item_counts(sets)),
                              Named("sizes") = write_vector(size_counts(sets)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_pair_counts(SEXP compressed, SEXP items) {
  return guarded([&] {
    const Sets sets = read_sets(compressed);
    return write_matrix(pair_counts(sets, read_positions(items, sets.n_items())));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_restrict_sets(SEXP compressed, SEXP items, double total) {
  return guarded([&] {
    const Sets sets = read_sets(compressed);
    return write_sets(restrict_sets(sets, read_positions(items, sets.n_items()), total));
  });
}

// `sets` is merged sets, or a function that evaluates their term on other machines.
// [[Rcpp::export(rng = false)]]
SEXP core_estimate(const std::string& method, SEXP sets, SEXP description, SEXP checkpoint) {
  return guarded([&] {
    Problem problem = read_problem(description);
    Sets local(0);
    if (Rf_isFunction(sets)) {
      problem.set_term = remote_term(sets);
    } else {
      local = read_sets(sets);
      problem.sets = &local;
      problem.set_term = local_term(local, field(description, "shape"));
    }
    const std::unique_ptr<Estimator> estimator = make_estimator(method, problem);
    std::function<void(const Run&)> save;
    if (Rf_isFunction(checkpoint)) {
      save = [&](const Run& run) { (Rcpp::Function(checkpoint))(write_run(*estimator, run)); };
    }
    return write_run(*estimator, drive(*estimator, problem.settings, save));
  });
}

// A worker's pass over its shard, laid out once. The pointer never enters a result.
// [[Rcpp::export(rng = false)]]
SEXP core_prepare_set_term(SEXP sets, SEXP shape) {
  return guarded(
      [&] { return Rcpp::XPtr<SetTerm>(new SetTerm(local_term(read_sets(sets), shape))); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_run_set_term(SEXP term, SEXP input) {
  return guarded([&] {
    Matrix gradient;
    const double value = (*Rcpp::XPtr<SetTerm>(term).checked_get())(view_matrix(input), gradient);
    return Rcpp::List::create(Named("value") = value, Named("gradient") = write_matrix(gradient));
  });
}

// Each prox on its own, for the tests: those of the penalties, then that of -step log det.
// [[Rcpp::export(rng = false)]]
SEXP core_proxes(SEXP matrix, SEXP settings, double step) {
  return guarded([&] {
    Rcpp::List results;
    for (const Penalty& penalty : penalties_of(read_settings(settings))) {
      Matrix a = view_matrix(matrix);
      penalty.prox(step, a);
      results.push_back(write_matrix(a));
    }
    Matrix a = view_matrix(matrix);
    Matrix vectors = Matrix::Identity(a.rows(), a.rows());
    Matrix scratch = vectors;
    log_det_prox(static_cast<int>(a.rows()), step, a.data(), vectors.data(), scratch.data());
    results.push_back(write_matrix(a));
    return results;
  });
}
