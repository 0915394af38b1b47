#include "core/glm/demand.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/monitor.h"
#include "core/glm/offer_law.h"
#include "core/glm/offer_pass.h"

namespace dppkit {
namespace {

// The formula magnifies the rounding of a covariance by t / (1 + t E[y_c]). Beyond this factor the
// changed offer is solved afresh.
constexpr double kMostMagnification = 100;

// A link this far below all others is past the range that an offer's law tells apart.
constexpr double kWithdrawnGap = 1000;

class DemandSummer {
 public:
  // `choices` has a random size in place of a non-empty one, which `per_recorded_set` then marks.
  DemandSummer(const Choices& choices, const double* parameters, const ItemChanges& changes,
               bool per_recorded_set)
      : choices_(choices),
        parameters_(parameters),
        changes_(changes),
        per_recorded_set_(per_recorded_set),
        law_(choices, parameters) {
    sums.offered = sums.before = sums.effect =
        Matrix::Zero(changes.item_count, changes.column_count);
  }

  void add(int set, double weight) {
    const int first = choices_.starts[set], n = choices_.starts[set + 1] - first;
    const int* items = changes_.items + first;
    const auto is_changed = [&](int item) { return changes_.columns[item] >= 0; };
    if (weight == 0 || std::none_of(items, items + n, is_changed)) return;
    if (!changes_.altered && choices_.law == SizeLaw::kGiven && choices_.sizes[set] == n) return;
    solve(set);
    const double share = per_recorded_set_ ? weight / -std::expm1(-law_.log_normalizer()) : weight;
    const double* chances = law_.inclusion().data();
    for (int c = 0; c < n; ++c) {
      if (!is_changed(items[c])) continue;
      find_effects(set, c);
      const int column = changes_.columns[items[c]];
      for (int j = 0; j < n; ++j) {
        sums.offered(items[j], column) += weight;
        sums.before(items[j], column) += share * chances[j];
        sums.effect(items[j], column) += share * effects_[j];
      }
    }
  }

  DemandSums sums;

 private:
  void solve(int set) {
    law_.load(set);
    law_.solve(false, true);
    const int n = law_.item_count();
    const bool is_identity = law_.similarity().is_identity();
    are_independent_ = law_.is_certain() || (is_identity && law_.law() == SizeLaw::kRandom);
    if (are_independent_) return;
    if (is_identity) {
      law_.conditional_logit().sums_before(Matrix::Identity(n, n), pairs_);
    } else {
      pairs_.resize(n, n);
      for (int i = 1; i < n; ++i) std::copy_n(law_.pairs().data() + packed(i), i, &pairs_(0, i));
    }
  }

  void find_effects(int set, int c) {
    const int row = law_.first_row() + c, n = law_.item_count();
    const double* chances = law_.inclusion().data();
    const Choices* altered = changes_.altered;
    const double t =
        altered ? std::expm1(altered->link(row, parameters_) - choices_.link(row, parameters_))
                : -1;
    const double factor = t / (1 + t * chances[c]);
    effects_.assign(n, 0.0);
    if (law_.is_certain()) return;
    if (!(std::abs(factor) < kMostMagnification) || changes_attributes(row)) {
      solve_afresh(set, c);
    } else {
      for (int j = 0; j < n && !are_independent_; ++j) {
        if (j == c) continue;
        effects_[j] = factor * (pairs_(std::min(j, c), std::max(j, c)) - chances[c] * chances[j]);
      }
      effects_[c] = factor * chances[c] * (1 - chances[c]);
    }
    if (!altered) effects_[c] = -chances[c];
  }

  static const double* attributes_of(const Choices& choices, int row) {
    return choices.similarity.attributes + row * choices.similarity.column_terms.size();
  }

  bool changes_attributes(int row) const {
    return changes_.altered &&
           !std::equal(attributes_of(choices_, row), attributes_of(choices_, row + 1),
                       attributes_of(*changes_.altered, row));
  }

  // Makes a table of the one changed offer, with its links as offsets.
  void solve_afresh(int set, int c) {
    check_interrupt();
    const int first = law_.first_row(), n = law_.item_count();
    std::vector<double> links(n);
    for (int j = 0; j < n; ++j) links[j] = choices_.link(first + j, parameters_);
    std::vector<double> attributes(attributes_of(choices_, first),
                                   attributes_of(choices_, first + n));
    if (const Choices* altered = changes_.altered) {
      links[c] = altered->link(first + c, parameters_);
      std::copy(attributes_of(*altered, first + c), attributes_of(*altered, first + c + 1),
                attributes.data() + c * choices_.similarity.column_terms.size());
    } else {
      links[c] = std::min(*std::min_element(links.begin(), links.end()), 0.0) - kWithdrawnGap;
    }
    const std::vector<int> no_entries(n + 1, 0), starts = {0, n};
    Choices offer = choices_;
    offer.design = {no_entries.data(), nullptr, nullptr, 0};
    offer.offsets = links.data();
    offer.similarity.attributes = attributes.data();
    if (offer.similarity.items) offer.similarity.items += first;
    offer.starts = starts.data();
    offer.sizes += set;
    OfferLaw changed(offer, parameters_ + choices_.design.width);
    changed.load(0);
    changed.solve(false, false);
    for (int j = 0; j < n; ++j) effects_[j] = changed.inclusion()[j] - law_.inclusion()[j];
  }

  const Choices& choices_;
  const double* parameters_;
  const ItemChanges& changes_;
  bool per_recorded_set_, are_independent_ = false;
  OfferLaw law_;
  Matrix pairs_;  // the chances of pairs, above the diagonal
  std::vector<double> effects_;
};

}  // namespace

DemandSums sum_demand(const Choices& choices, const Offers& offers, const double* parameters,
                      const ItemChanges& changes) {
  const bool per_recorded_set = choices.law == SizeLaw::kNonempty;
  Choices visits = choices;
  if (per_recorded_set) visits.law = SizeLaw::kRandom;
  const OfferPass pass(visits, offers, 24.0 * changes.item_count * changes.column_count);
  std::vector<DemandSummer> slots(pass.slot_count(),
                                  DemandSummer(visits, parameters, changes, per_recorded_set));
  pass.run([&](int slot, const int* sets, const int* end) {
    double weight = 0;
    for (const int* set = sets; set != end; ++set) weight += choices.weights[*set];
    slots[slot].add(*sets, weight);
  });
  DemandSums total = std::move(slots[0].sums);
  for (std::size_t slot = 1; slot < slots.size(); ++slot) {
    total.offered += slots[slot].sums.offered;
    total.before += slots[slot].sums.before;
    total.effect += slots[slot].sums.effect;
  }
  return total;
}

}  // namespace dppkit
