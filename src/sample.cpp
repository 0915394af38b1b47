// Bindings for sample/.

#include <string>

#include "binding.h"
#include "core/base/huge_pages.h"
#include "core/kernel/nystrom.h"
#include "core/sample/ensemble.h"
#include "core/sample/intermediate.h"
#include "core/sample/mcmc.h"
#include "core/sample/rejection.h"
#include "core/sample/sequential.h"
#include "core/sample/spectral.h"

using namespace dppkit;

namespace {

// Sketches are cached, so they must not take from R's generator: a seed would then give different
// draws on the first and second call. No law depends on this seed.
constexpr std::uint64_t kSketchSeed = 0;

ConstMatrixMap plan_matrix(SEXP plan, const char* name) { return view_matrix(field(plan, name)); }
ConstVectorMap plan_vector(SEXP plan, const char* name) { return view_vector(field(plan, name)); }

int read_draw_size(SEXP size) { return Rf_isNull(size) ? kAnySize : Rcpp::as<int>(size); }

Rcpp::List write_sketch(const Sketch& sketch) {
  return Rcpp::List::create(
      Rcpp::Named("scale") = sketch.scale,
      Rcpp::Named("explained") = write_vector(sketch.explained),
      Rcpp::Named("residual") = write_vector(sketch.residual), Rcpp::Named("size") = sketch.size,
      Rcpp::Named("log_det") = sketch.log_det, Rcpp::Named("loss") = sketch.loss,
      Rcpp::Named("rank") = sketch.rank, Rcpp::Named("resolved_rank") = sketch.resolved_rank,
      Rcpp::Named("is_resolved") = sketch.is_resolved);
}

Sketch read_sketch(SEXP list) {
  Sketch sketch;
  sketch.scale = number_in(list, "scale");
  sketch.explained = plan_vector(list, "explained");
  sketch.residual = plan_vector(list, "residual");
  sketch.size = number_in(list, "size");
  sketch.log_det = number_in(list, "log_det");
  return sketch;
}

std::unique_ptr<Sampler> read_first_stage(SEXP plan) {
  const auto kind = Rcpp::as<std::string>(field(plan, "kind"));
  if (kind == "spectral") {
    return std::make_unique<SpectralSampler>(plan_vector(plan, "values"), plan_matrix(plan, "rows"),
                                             plan_matrix(plan, "mass"),
                                             read_draw_size(field(plan, "first_size")));
  }
  if (kind == "ensemble") return std::make_unique<EnsembleSampler>(plan_matrix(plan, "factor"));
  if (kind == "dense") {
    return std::make_unique<DenseSequentialSampler>(plan_matrix(plan, "marginal"),
                                                    Rcpp::as<bool>(field(plan, "symmetric")));
  }
  return std::make_unique<FactoredSequentialSampler>(
      plan_matrix(plan, "rows"), plan_matrix(plan, "marginal"), plan_matrix(plan, "tails"),
      count_in(plan, "group"));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_low_rank_factor(SEXP kernel) {
  return guarded([&]() -> SEXP {
    Random random(kSketchSeed);
    const std::optional<Matrix> factor = low_rank_factor(*read_kernel(kernel), random);
    if (!factor) return R_NilValue;
    return write_matrix(*factor);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_running_mass(SEXP rows) {
  return guarded([&] { return write_matrix(running_mass(view_matrix(rows))); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_tail_grams(SEXP rows, int group) {
  return guarded([&] { return write_matrix(tail_grams(view_matrix(rows), group)); });
}

// NULL when the kernel proves not to be positive semidefinite.
// [[Rcpp::export(rng = false)]]
SEXP core_factor_ensemble(SEXP kernel, double scale) {
  return guarded([&]() -> SEXP {
    const std::unique_ptr<Kernel> source = read_kernel(kernel);
    const int n = source->size();
    Rcpp::NumericMatrix factor = Rcpp::no_init(n, n);
    prefer_huge_pages(factor.begin(), sizeof(double) * factor.size());
    if (!factor_ensemble(*source, scale, MatrixMap(factor.begin(), n, n))) return R_NilValue;
    return factor;
  });
}

// The sizes of a few draws that leave R's generator alone.
// [[Rcpp::export(rng = false)]]
SEXP core_ensemble_pilot(SEXP factor, int count) {
  return guarded([&] {
    const ConstMatrixMap matrix = view_matrix(factor);
    const int n = static_cast<int>(matrix.rows());
    return field(write_sets(draw_sets(EnsembleSampler(matrix), n, count, kSketchSeed)), "sizes");
  });
}

// `plan` comes from exact_plan() in R.
// [[Rcpp::export(rng = false)]]
SEXP core_sample_plan(SEXP plan, int n_items, int count) {
  return guarded([&] {
    const std::unique_ptr<Sampler> first = read_first_stage(plan);
    std::unique_ptr<Sampler> skewed;
    if (!Rf_isNull(field(plan, "skew_core"))) {
      skewed = std::make_unique<SkewSampler>(
          *first, plan_matrix(plan, "rows"), plan_matrix(plan, "skew_core"),
          plan_vector(plan, "values"), number_in(plan, "skew_rate"));
    }
    const UnionSampler sampler(skewed ? *skewed : *first, plan_vector(plan, "hazard"),
                               read_draw_size(field(plan, "size")), number_in(plan, "size_rate"));
    return write_sets(draw_sets(sampler, n_items, count, draw_seed()));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_intermediate_sketch(SEXP kernel, SEXP size) {
  return guarded([&] {
    Random random(kSketchSeed);
    return write_sketch(intermediate_sketch(*read_kernel(kernel), 1, read_draw_size(size), random));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_sample_intermediate(SEXP kernel, SEXP sketch, int count, SEXP size) {
  return guarded([&] {
    const std::unique_ptr<Kernel> source = read_kernel(kernel);
    const IntermediateSampler sampler(*source, read_sketch(sketch), read_draw_size(size));
    return write_sets(draw_sets(sampler, source->size(), count, draw_seed()));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_sketch_scale(SEXP kernel, double size, double max_loss, int max_rank) {
  return guarded([&] {
    SketchGoal goal;
    goal.size = size;
    goal.max_loss = max_loss;
    goal.max_rank = max_rank;
    goal.with_scores = false;
    Random random(kSketchSeed);
    return write_sketch(sketch_kernel(*read_kernel(kernel), goal, random));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_ridge_leverage(SEXP kernel, double lambda, int max_rank) {
  return guarded([&] {
    Random random(draw_seed());
    return write_vector(approximate_ridge_leverage(*read_kernel(kernel), lambda, max_rank, random));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_run_chain(SEXP kernel, int count, SEXP size, int burn_in, int thin, int max_size,
                    SEXP start) {
  return guarded([&] {
    const std::unique_ptr<Kernel> source = read_kernel(kernel);
    const ChainSettings settings{read_draw_size(size),
                                 count,
                                 burn_in,
                                 thin,
                                 max_size,
                                 read_positions(start, source->size())};
    Random random(draw_seed());
    const ChainResult result = run_chain(*source, settings, random);
    return Rcpp::List::create(Rcpp::Named("sets") = write_sets(result.draws),
                              Rcpp::Named("steps") = result.steps,
                              Rcpp::Named("accepted") = result.accepted);
  });
}
