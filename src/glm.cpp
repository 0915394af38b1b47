// Bindings for glm/. A `problem` is the list that choice_problem() builds in R, in which every
// position counts from 0.

#include <algorithm>

#include "binding.h"
#include "core/glm/demand.h"
#include "core/glm/draws.h"
#include "core/glm/estimate.h"
#include "core/glm/likelihood.h"

using namespace dppkit;

namespace {

void require_sound(bool condition) {
  require(condition, "object", "The parts of the regression do not match. Fit it again.");
}

const int* integers_in(SEXP list, const char* name, R_xlen_t length) {
  SEXP x = field(list, name);
  require_sound(TYPEOF(x) == INTSXP && Rf_xlength(x) == length);
  return INTEGER(x);
}

const int* indices_in(SEXP list, const char* name, R_xlen_t length, int low, int high) {
  const int* x = integers_in(list, name, length);
  require_sound(std::all_of(x, x + length, [&](int i) { return i >= low && i <= high; }));
  return x;
}

ConstVectorMap doubles_of(SEXP x, Index length) {
  const ConstVectorMap values = view_vector(x);
  require_sound(values.size() == length);
  return values;
}

OfferSimilarity read_similarity(SEXP list, int rows) {
  OfferSimilarity similarity;
  if (Rf_isNull(list)) return similarity;
  if (Rf_isNull(field(list, "attributes"))) {
    similarity.item_count = count_in(list, "item_count");
    similarity.rank = count_in(list, "rank");
    similarity.skew_rank = count_in(list, "skew_rank");
    require_sound(similarity.rank >= 0 && similarity.skew_rank >= 0 &&
                  similarity.skew_rank % 2 == 0);
    similarity.items = indices_in(list, "items", rows, 0, similarity.item_count - 1);
    return similarity;
  }
  const auto terms = static_cast<int>(Rf_xlength(field(list, "categorical")));
  const R_xlen_t columns = Rf_xlength(field(list, "column_terms"));
  const int* categorical = integers_in(list, "categorical", terms);
  const int* column_terms = indices_in(list, "column_terms", columns, 0, terms - 1);
  similarity.has_attributes = true;
  similarity.is_categorical.assign(categorical, categorical + terms);
  similarity.column_terms.assign(column_terms, column_terms + columns);
  similarity.attributes = doubles_of(field(list, "attributes"), columns * rows).data();
  return similarity;
}

Choices read_choices(SEXP problem) {
  Choices choices;
  choices.set_count = static_cast<int>(Rf_xlength(field(problem, "sizes")));
  choices.sizes = integers_in(problem, "sizes", choices.set_count);
  choices.starts = integers_in(problem, "starts", choices.set_count + 1);
  choices.weights = doubles_of(field(problem, "weights"), choices.set_count).data();
  for (int set = 0; set < choices.set_count; ++set) {
    const int offered = choices.starts[set + 1] - choices.starts[set];
    require_sound(offered > 0 && choices.sizes[set] >= 0 && choices.sizes[set] <= offered);
  }
  const int rows = choices.starts[choices.set_count];
  choices.chosen = integers_in(problem, "chosen", rows);
  SEXP offsets = field(problem, "offsets");
  if (!Rf_isNull(offsets)) choices.offsets = doubles_of(offsets, rows).data();
  choices.law = static_cast<SizeLaw>(*indices_in(problem, "law", 1, 0, 2));
  choices.similarity = read_similarity(field(problem, "similarity"), rows);

  SEXP design = field(problem, "design");
  choices.design.width = count_in(design, "width");
  choices.design.starts = integers_in(design, "starts", rows + 1);
  choices.design.columns = integers_in(design, "columns", choices.design.starts[rows]);
  choices.design.values = doubles_of(field(design, "values"), choices.design.starts[rows]).data();
  return choices;
}

// A problem with the parameters to evaluate it at.
struct Evaluation {
  Evaluation(SEXP problem, SEXP parameters)
      : choices(read_choices(problem)), point(doubles_of(parameters, choices.parameter_count())) {
    SEXP groups = field(problem, "offers");
    offers.count = static_cast<int>(Rf_xlength(field(groups, "starts"))) - 1;
    offers.starts = integers_in(groups, "starts", offers.count + 1);
    offers.sets = indices_in(groups, "sets", offers.starts[offers.count], 0, choices.set_count - 1);
  }

  Vector per_parameter(SEXP list, const char* name) const {
    return doubles_of(field(list, name), point.size());
  }

  ChoiceObjective objective(SEXP penalty) const {
    return {choices, offers, per_parameter(penalty, "ridge"), per_parameter(penalty, "centre")};
  }

  Choices choices;
  Matrix point;
  Offers offers;
};

Rcpp::List write_estimate(const ChoiceEstimate& estimate, const Matrix& curvature) {
  return Rcpp::List::create(Rcpp::Named("parameters") = write_vector(estimate.point.col(0)),
                            Rcpp::Named("objective") = estimate.score.objective,
                            Rcpp::Named("loglik") = estimate.score.log_likelihood,
                            Rcpp::Named("iterations") = estimate.iterations,
                            Rcpp::Named("converged") = estimate.converged,
                            Rcpp::Named("curvature") = write_matrix(curvature));
}

TermVariable read_variable(SEXP variable, int rows) {
  const ConstMatrixMap values = view_matrix(field(variable, "values"));
  if (Rf_isNull(field(variable, "levels"))) {
    require_sound(values.rows() == rows);
    return TermVariable(values);
  }
  return {indices_in(variable, "levels", rows, 1, static_cast<int>(values.rows())), values};
}

}  // namespace

// The model matrix of the rows `order` of a table of `rows`, and its columns' sums of squares.
// [[Rcpp::export(rng = false)]]
SEXP core_glm_design(SEXP terms, SEXP order, int rows) {
  return guarded([&] {
    std::vector<FormulaTerm> formula(Rf_xlength(terms));
    int width = 0;
    for (std::size_t t = 0; t < formula.size(); ++t) {
      SEXP term = VECTOR_ELT(terms, static_cast<R_xlen_t>(t));
      int term_width = 1;
      for (R_xlen_t v = 0; v < Rf_xlength(term); ++v) {
        formula[t].push_back(read_variable(VECTOR_ELT(term, v), rows));
        term_width *= formula[t].back().width();
      }
      width += term_width;
    }
    const std::vector<int> taken = read_positions(order, rows);
    Rcpp::IntegerVector starts(taken.size() + 1);
    count_design_entries(formula, taken, starts.begin());
    const int entries = starts[static_cast<R_xlen_t>(taken.size())];
    Rcpp::IntegerVector columns = Rcpp::no_init(entries);
    Rcpp::NumericVector values = Rcpp::no_init(entries);
    const int* column = columns.begin();
    const double* value = values.begin();
    fill_design(formula, taken, columns.begin(), values.begin());
    Vector squares = Vector::Zero(width);
    for (int e = 0; e < entries; ++e) squares[column[e]] += value[e] * value[e];
    return Rcpp::List::create(Rcpp::Named("starts") = starts, Rcpp::Named("columns") = columns,
                              Rcpp::Named("values") = values, Rcpp::Named("width") = width,
                              Rcpp::Named("squares") = write_vector(squares));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_glm_offers(SEXP problem) {
  return guarded([&] { return Rcpp::wrap(find_offers(read_choices(problem))); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_gram_pivots(SEXP gram, SEXP floors) {
  return guarded([&] {
    const ConstMatrixMap matrix = view_matrix(gram);
    require_sound(matrix.rows() == matrix.cols());
    return write_vector(gram_pivots(matrix, doubles_of(floors, matrix.cols())));
  });
}

// Minus the Hessian of the penalised log-likelihood.
// [[Rcpp::export(rng = false)]]
SEXP core_glm_curvature(SEXP problem, SEXP parameters, SEXP penalty) {
  return guarded([&] {
    const Evaluation at(problem, parameters);
    return write_matrix(at.objective(penalty).curvature(at.point));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_glm_newton(SEXP problem, SEXP start, SEXP penalty, SEXP settings) {
  return guarded([&] {
    const Evaluation at(problem, start);
    ChoiceObjective objective = at.objective(penalty);
    const ConstMatrixMap guess = view_matrix(field(settings, "guess"));
    require_sound(guess.size() == 0 ||
                  (guess.rows() == at.point.size() && guess.cols() == guess.rows()));
    const ChoiceEstimate estimate = estimate_by_newton(
        objective, at.point,
        {at.per_parameter(settings, "lower"), at.per_parameter(settings, "upper"),
         at.per_parameter(settings, "longest_step"), at.choices.design.width,
         number_in(settings, "tolerance"), number_in(settings, "loose_tolerance"), guess},
        count_in(settings, "max_iterations"));
    return write_estimate(estimate, objective.curvature(estimate.point));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_glm_lbfgs(SEXP problem, SEXP start, SEXP penalty, SEXP settings) {
  return guarded([&] {
    const Evaluation at(problem, start);
    ChoiceObjective objective = at.objective(penalty);
    const ConstMatrixMap directions = view_matrix(field(settings, "directions"));
    const ConstVectorMap metric =
        doubles_of(field(settings, "metric"), at.point.size() - directions.rows());
    Convergence rule;
    rule.tolerance = number_in(settings, "tolerance");
    rule.relative = false;
    rule.window = count_in(settings, "window");
    rule.max_iterations = count_in(settings, "max_iterations");
    return write_estimate(estimate_by_lbfgs(objective, at.point, directions, metric, rule), {});
  });
}

// `what` is "link" or "inclusion", for each row, or "logprob" or "scores", for each set.
// [[Rcpp::export(rng = false)]]
SEXP core_glm_predict(SEXP problem, SEXP parameters, const std::string& what) {
  return guarded([&]() -> SEXP {
    const Evaluation at(problem, parameters);
    const Choices& choices = at.choices;
    const int sets = choices.set_count, rows = choices.starts[sets];
    if (what == "scores") {
      Rcpp::NumericMatrix scores(choices.parameter_count(), sets);
      predict_choices(choices, at.offers, at.point.data(), {nullptr, nullptr, scores.begin()});
      return scores;
    }
    Rcpp::NumericVector result(what == "logprob" ? sets : rows);
    double* values = result.begin();
    if (what == "link") {
      for (int row = 0; row < rows; ++row) values[row] = choices.link(row, at.point.data());
    } else {
      ChoicePredictions wanted;
      (what == "logprob" ? wanted.log_probabilities : wanted.inclusion) = values;
      predict_choices(choices, at.offers, at.point.data(), wanted);
    }
    return result;
  });
}

// `altered` is a problem with the same rows, or NULL. `columns` has an entry for each item.
// [[Rcpp::export(rng = false)]]
SEXP core_glm_demand(SEXP problem, SEXP parameters, SEXP altered, SEXP columns) {
  return guarded([&] {
    const Evaluation at(problem, parameters);
    const int rows = at.choices.starts[at.choices.set_count];
    const Choices after = Rf_isNull(altered) ? at.choices : read_choices(altered);
    require_sound(after.starts[after.set_count] == rows &&
                  after.design.width == at.choices.design.width &&
                  after.similarity.column_terms == at.choices.similarity.column_terms);
    const std::vector<int> places = Rcpp::as<std::vector<int>>(columns);
    ItemChanges changes;
    changes.altered = Rf_isNull(altered) ? nullptr : &after;
    changes.item_count = static_cast<int>(places.size());
    changes.items = indices_in(problem, "items", rows, 0, changes.item_count - 1);
    changes.columns = places.data();
    changes.column_count = *std::max_element(places.begin(), places.end()) + 1;
    const DemandSums sums = sum_demand(at.choices, at.offers, at.point.data(), changes);
    return Rcpp::List::create(Rcpp::Named("offered") = write_matrix(sums.offered),
                              Rcpp::Named("before") = write_matrix(sums.before),
                              Rcpp::Named("effect") = write_matrix(sums.effect));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_glm_draws(SEXP problem, SEXP parameters, int count) {
  return guarded([&] {
    const Evaluation at(problem, parameters);
    Rcpp::IntegerMatrix chosen(at.choices.starts[at.choices.set_count], count);
    draw_choices(at.choices, at.offers, at.point.data(), count, draw_seed(), chosen.begin());
    return chosen;
  });
}
