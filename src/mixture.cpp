// Bindings for using a mixture. The prepared one is kept beside the R object, never in it.

#include <numeric>
#include <utility>

#include "binding_mixture.h"
#include "core/base/threads.h"
#include "core/mixture/personal.h"
#include "core/mixture/predictions.h"
#include "core/mixture/sampler.h"
#include "core/mixture/summaries.h"

using namespace dppkit;
using Rcpp::Named;

namespace {

const Mixture& prepared_mixture(SEXP pointer) {
  return *Rcpp::XPtr<Mixture>(pointer).checked_get();
}

// The tilts of some visits of customers, with the mixture that they fit.
struct Visits {
  const Mixture* mixture;
  std::vector<Tilts> tilts;
};

// Sets may carry such `tilts`, and then the number of each one's `visit`.
OwnedSets read_mixture_sets(const Mixture& mixture, SEXP compressed) {
  OwnedSets owned{read_sets(compressed), {}};
  require(owned.sets.n_items() == mixture.n_items, "object", "The sets do not match the mixture.");
  if (!Rf_isNull(field(compressed, "tilts"))) {
    const Visits& visits = *Rcpp::XPtr<Visits>(field(compressed, "tilts")).checked_get();
    require(visits.mixture == &mixture, "object", "The customers do not match the mixture.");
    for (const int v : read_positions(field(compressed, "visit"), visits.tilts.size()))
      owned.tilts.push_back(&visits.tilts[v]);
  }
  owned.tilts.resize(owned.sets.count(), nullptr);
  return owned;
}

std::unique_ptr<Member> read_member(SEXP member, double filled) {
  std::vector<Matrix> similarity;
  for (SEXP block : Rcpp::List(field(member, "similarity")))
    similarity.emplace_back(view_matrix(block));
  return std::make_unique<Member>(read_blocks(field(member, "block")),
                                  view_matrix(field(member, "log_quality")), std::move(similarity),
                                  filled * view_vector(field(member, "weights")));
}

Prediction mixture_prediction(bool inclusion) {
  return inclusion ? Prediction::kInclusion : Prediction::kNext;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_prepare(SEXP members, double empty, int n_items) {
  return guarded([&] {
    Rcpp::XPtr<Mixture> mixture(new Mixture{n_items, empty, {}});
    for (SEXP member : Rcpp::List(members)) {
      mixture->members.push_back(read_member(member, 1 - empty));
      require(mixture->members.back()->blocks().n_items() == n_items, "object",
              "The parts of the mixture differ in size.");
    }
    return mixture;
  });
}

// Frees a prepared mixture now, where the garbage collector would not see how large it is.
// [[Rcpp::export(rng = false)]]
void core_mixture_release(SEXP pointer) { Rcpp::XPtr<Mixture>(pointer).release(); }

// Each component's log Z, and its inclusion probabilities before the empty set is ruled out.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_components(SEXP pointer) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    Vector log_z(mixture.count());
    Matrix inclusion(mixture.count(), mixture.n_items);
    Index row = 0;
    for (const auto& member : mixture.members) {
      log_z.segment(row, member->count()) = member->log_z();
      inclusion.middleRows(row, member->count()) = member->inclusion();
      row += member->count();
    }
    return Rcpp::List::create(Named("log_z") = write_vector(log_z),
                              Named("inclusion") = write_matrix(inclusion));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_sizes(SEXP pointer, int largest) {
  return guarded([&] { return write_matrix(component_sizes(prepared_mixture(pointer), largest)); });
}

// sum_c weights_c K_ij K_ji over the components, among the items at `positions`.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_pair_terms(SEXP pointer, SEXP weights, SEXP positions) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    require(view_vector(weights).size() == mixture.count(), "object",
            "The weights do not match the mixture.");
    return write_matrix(
        pair_terms(mixture, view_vector(weights), read_positions(positions, mixture.n_items)));
  });
}

// With `posteriors`, the chances of the components by sets instead.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_log_probabilities(SEXP pointer, SEXP compressed, bool posteriors) {
  return guarded([&]() -> SEXP {
    const Mixture& mixture = prepared_mixture(pointer);
    Matrix chances;
    const Vector logs = log_probabilities(mixture, read_mixture_sets(mixture, compressed),
                                          posteriors ? &chances : nullptr);
    if (posteriors) return write_matrix(chances);
    return write_vector(logs);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_predict(SEXP pointer, SEXP compressed, bool inclusion) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    const OwnedSets sets = read_mixture_sets(mixture, compressed);
    Rcpp::NumericMatrix out = Rcpp::no_init(static_cast<int>(sets.sets.count()), mixture.n_items);
    const std::vector<int> possible = predict_items(mixture, sets, mixture_prediction(inclusion),
                                                    MatrixMap(out.begin(), out.nrow(), out.ncol()));
    return Rcpp::List::create(Named("probabilities") = out, Named("possible") = possible);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_top_items(SEXP pointer, SEXP compressed, bool inclusion, int n) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    const OwnedSets sets = read_mixture_sets(mixture, compressed);
    Rcpp::IntegerVector items = Rcpp::no_init(n * sets.sets.count());
    Rcpp::NumericVector probabilities = Rcpp::no_init(n * sets.sets.count());
    const std::vector<int> possible = top_items(mixture, sets, mixture_prediction(inclusion), n,
                                                items.begin(), probabilities.begin());
    for (int& item : items) ++item;
    return Rcpp::List::create(Named("items") = items, Named("probabilities") = probabilities,
                              Named("possible") = possible);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_hidden_ranks(SEXP pointer, SEXP compressed) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    return write_matrix(hidden_item_ranks(mixture, read_mixture_sets(mixture, compressed)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_mixture_draws(SEXP pointer, int count) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    return write_sets(draw_sets(MixtureSampler(mixture), mixture.n_items, count, draw_seed()));
  });
}

// For each visit, `expected` has a set of the items `owned` with their `chances` end to end, the
// number of `new_items`, and `n_recent` of the sets `recent`.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_tilts(SEXP pointer, SEXP expected, double prior_sets) {
  return guarded([&] {
    const Mixture& mixture = prepared_mixture(pointer);
    const Sets owned = read_mixture_sets(mixture, field(expected, "owned")).sets;
    const Sets recent = read_mixture_sets(mixture, field(expected, "recent")).sets;
    const ConstVectorMap chances = view_vector(field(expected, "chances"));
    const ConstVectorMap new_items = view_vector(field(expected, "new_items"));
    const auto n_recent = Rcpp::as<std::vector<int>>(field(expected, "n_recent"));
    require(chances.size() == owned.total_size() && new_items.size() == owned.count() &&
                static_cast<Index>(n_recent.size()) == owned.count() &&
                std::accumulate(n_recent.begin(), n_recent.end(), Index{0}) == recent.count(),
            "object", "The parts of a history differ in size.");
    std::vector<Expectation> expectations(owned.count());
    for (Index v = 0, entry = 0, set = 0; v < owned.count(); entry += owned[v++].size) {
      expectations[v] = {{owned[v].begin(), owned[v].end()},
                         chances.segment(entry, owned[v].size),
                         new_items[v],
                         {}};
      for (int j = 0; j < n_recent[v]; ++j) expectations[v].recent_sets.push_back(recent[set++]);
    }
    Rcpp::XPtr<Visits> visits(new Visits{&mixture, std::vector<Tilts>(owned.count())});
    std::vector<Tilts>& tilts = visits->tilts;
    parallel_for(owned.count(), [&](std::ptrdiff_t v, int) {
      tilts[v] = match_expectation(mixture, expectations[v], prior_sets);
    });
    return visits;
  });
}

// The first visit's tilt: the `ratios` of its items, and the `weights` of each member.
// [[Rcpp::export(rng = false)]]
SEXP core_mixture_first_tilt(SEXP pointer) {
  return guarded([&] {
    const Tilts& tilts = Rcpp::XPtr<Visits>(pointer)->tilts.at(0);
    Rcpp::List weights;
    for (const Tilt& tilt : tilts) weights.push_back(write_vector(tilt.shares));
    return Rcpp::List::create(Named("ratios") = write_vector(tilts[0].ratios),
                              Named("weights") = weights);
  });
}
