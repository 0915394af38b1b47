#include "core/mixture/predictions.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "core/base/monitor.h"
#include "core/linalg/large_arrays.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

constexpr Index kSetsPerTask = 32;  // enough for a product to reuse the qualities it reads
constexpr double kNoMass = -std::numeric_limits<double>::infinity();

// Turns logarithms into proportions, and returns the logarithm of their sum.
double normalize_logs(VectorRef logs) {
  const double top = logs.maxCoeff();
  if (top == kNoMass) {
    logs.setZero();
    return kNoMass;
  }
  logs = (logs.array() - top).unaryExpr([](double x) { return std::exp(x); });
  const double total = logs.sum();
  logs /= total;
  return top + std::log(total);
}

// The chances of all components, given that Y is the set.
double joint_posterior(const Mixture& mixture, const OwnedSets& owned, Index s,
                       VectorRef posterior) {
  Vector weights(mixture.members.size());
  for (Index m = 0, first = 0; m < weights.size(); first += mixture.members[m++]->count()) {
    weights[m] =
        mixture.members[m]->log_weight(owned.sets[s], owned.tilt(s, mixture, m),
                                       posterior.segment(first, mixture.members[m]->count()));
  }
  const double total = normalize_logs(weights);
  for (Index m = 0, first = 0; m < weights.size(); first += mixture.members[m++]->count()) {
    posterior.segment(first, mixture.members[m]->count()) *= weights[m];
  }
  return total;
}

// A column of chances for each of `count` sets from `first` on; zeros for an impossible one.
Matrix next_chances(const Mixture& mixture, const OwnedSets& owned, Index first, Index count) {
  const Sets& sets = owned.sets;
  Matrix posteriors(mixture.count(), count);
  for (Index s = 0; s < count; ++s) joint_posterior(mixture, owned, first + s, posteriors.col(s));
  Matrix chances = Matrix::Zero(mixture.n_items, count);
  Matrix scores(mixture.n_items, count);
  Index row = 0;
  for (const auto& member : mixture.members) {
    gemm(1, member->quality(), Op::kTransposed, posteriors.middleRows(row, member->count()),
         Op::kPlain, 0, scores);
    for (Index s = 0; s < count; ++s) member->scale_by_similarity(sets[first + s], scores.col(s));
    chances += scores;
    row += member->count();
  }
  for (Index s = 0; s < count; ++s) {
    const Tilt& tilt = owned.tilt(first + s, mixture, 0);  // the members' ratios are the same
    for (Index j = 0; j < tilt.ratios.size(); ++j) chances(tilt.items[j], s) *= tilt.ratios[j];
    for (const int i : sets[first + s]) chances(i, s) = 0;
    const double total = chances.col(s).sum();
    if (total > 0) chances.col(s) /= total;
  }
  return chances;
}

bool inclusion_chances(const Mixture& mixture, const OwnedSets& owned, Index s, VectorRef chances) {
  const ItemSpan set = owned.sets[s];
  const auto members = static_cast<Index>(mixture.members.size());
  Matrix parts = Matrix::Zero(mixture.n_items, members);
  Vector weights(members);
  for (Index m = 0; m < members; ++m)
    weights[m] = mixture.members[m]->log_containing(set, owned.tilt(s, mixture, m), parts.col(m));
  const double total = normalize_logs(weights);
  if (set.size == 0) weights *= std::exp(total);  // this condition is certain
  gemm(1, parts, Op::kPlain, weights, Op::kPlain, 0, chances);
  chances = chances.cwiseMax(0).cwiseMin(1);
  if (total == kNoMass) return set.size == 0;
  for (const int i : set) chances[i] = 1;
  return true;
}

using ChanceVisitor = std::function<void(Index set, VectorRef chances)>;

// Returns which sets are possible.
std::vector<int> visit_chances(const Mixture& mixture, const OwnedSets& owned, Prediction type,
                               const char* label, const ChanceVisitor& visit) {
  const Sets& sets = owned.sets;
  std::vector<int> possible(sets.count());
  for_pieces(sets.count(), kSetsPerTask, [&](Index first, Index count) {
    const bool is_next = type == Prediction::kNext;
    Matrix chances =
        is_next ? next_chances(mixture, owned, first, count) : Matrix(mixture.n_items, count);
    for (Index s = 0; s < count; ++s) {
      possible[first + s] = is_next ? chances.col(s).sum() > 0
                                    : inclusion_chances(mixture, owned, first + s, chances.col(s));
      visit(first + s, chances.col(s));
    }
    report_progress(label, static_cast<double>(first), static_cast<double>(sets.count()));
  });
  return possible;
}

}  // namespace

Vector log_probabilities(const Mixture& mixture, const OwnedSets& owned, Matrix* posteriors) {
  const Sets& sets = owned.sets;
  Vector shares(mixture.count());
  Index row = 0;
  for (const auto& member : mixture.members) {
    shares.segment(row, member->count()) = member->shares();
    row += member->count();
  }
  if (!(shares.sum() > 0)) shares.setOnes();
  shares /= shares.sum();
  if (posteriors != nullptr) posteriors->resize(shares.size(), sets.count());
  Vector result(sets.count());
  for_pieces(sets.count(), 8 * kSetsPerTask, [&](Index first, Index count) {
    Vector posterior(shares.size());
    for (Index s = first; s < first + count; ++s) {
      const bool is_empty = sets[s].size == 0;
      result[s] = is_empty ? std::log(mixture.empty)
                           : std::min(joint_posterior(mixture, owned, s, posterior), 0.0);
      if (posteriors != nullptr)
        posteriors->col(s) = is_empty || result[s] == kNoMass ? shares : posterior;
    }
    report_progress("Scoring sets", static_cast<double>(first), static_cast<double>(sets.count()));
  });
  return result;
}

std::vector<int> predict_items(const Mixture& mixture, const OwnedSets& owned, Prediction type,
                               MatrixRef out) {
  return visit_chances(mixture, owned, type, "Predicting",
                       [&](Index s, VectorRef chances) { out.row(s) = chances.transpose(); });
}

std::vector<int> top_items(const Mixture& mixture, const OwnedSets& owned, Prediction type, int n,
                           int* items, double* probabilities) {
  return visit_chances(mixture, owned, type, "Recommending", [&](Index s, VectorRef chances) {
    for (const int i : owned.sets[s]) chances[i] = 0;
    std::vector<int> order(mixture.n_items);
    std::iota(order.begin(), order.end(), 0);
    const int listed = std::min(n, mixture.n_items);
    std::partial_sort(order.begin(), order.begin() + listed, order.end(), [&](int i, int j) {
      return chances[i] > chances[j] || (chances[i] == chances[j] && i < j);
    });
    for (int rank = 0; rank < n; ++rank) {
      const double chance = rank < listed ? chances[order[rank]] : 0;
      items[s * n + rank] = chance > 0 ? order[rank] : -1;
      probabilities[s * n + rank] = chance;
    }
  });
}

Matrix hidden_item_ranks(const Mixture& mixture, const OwnedSets& owned) {
  const Sets& sets = owned.sets;
  OwnedSets rests{Sets(sets.n_items()), {}};
  std::vector<int> hidden;
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (int h = 0; h < sets[s].size; ++h) {
      std::vector<int> rest(sets[s].begin(), sets[s].end());
      rest.erase(rest.begin() + h);
      rests.sets.add(rest);
      rests.tilts.push_back(owned.tilts[s]);
      hidden.push_back(sets[s][h]);
    }
  }
  Matrix ranks = Matrix::Zero(2, rests.sets.count());
  visit_chances(
      mixture, rests, Prediction::kNext, "Ranking hidden items", [&](Index s, VectorRef chances) {
        if (!(chances.sum() > 0)) return;
        const double own = chances[hidden[s]];
        for (const int i : rests.sets[s]) chances[i] = -1;
        ranks(0, s) = static_cast<double>((chances.array() > own * (1 + kTied)).count());
        ranks(1, s) =
            static_cast<double>((chances.array() >= own * (1 - kTied)).count()) - ranks(0, s);
      });
  return ranks;
}

}  // namespace dppkit
