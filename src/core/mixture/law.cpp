#include "core/mixture/law.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/error.h"
#include "core/mixture/kernels.h"
#include "core/mixture/set_terms.h"

namespace dppkit {
namespace {

constexpr double kNever = -std::numeric_limits<double>::infinity();
constexpr double kGiven = std::numeric_limits<double>::infinity();  // as a ratio
constexpr double kLargestProduct = 1e100;

// A running product for each component, which takes a logarithm only when it nears the range's end.
class LogProducts {
 public:
  explicit LogProducts(Index count)
      : logs_(Eigen::ArrayXd::Zero(count)), products_(Eigen::ArrayXd::Ones(count)) {}

  template <class Factors>
  void multiply(const Factors& factors) {
    products_ *= factors;
    if (products_.maxCoeff() < kLargestProduct && products_.minCoeff() > 1 / kLargestProduct)
      return;
    logs_ = logs();
    products_.setOnes();
  }
  Eigen::ArrayXd logs() const {
    return logs_ + products_.unaryExpr([](double x) { return std::log(x); });
  }

 private:
  Eigen::ArrayXd logs_;
  Eigen::ArrayXd products_;
};

// Factors K + diag(1 / (ratios - 1)) at `places`, for every component at once.
Matrix factor_given(const Matrix& marginals, Index size, const std::vector<int>& places,
                    const std::vector<double>& ratios, Index count, LogProducts& determinants) {
  const auto k = static_cast<Index>(places.size());
  Matrix factors(marginals.rows(), k * k);
  const auto entry = [&](Index i, Index j) { return factors.col(i + j * k).array(); };
  for (Index j = 0; j < k; ++j) {
    for (Index i = 0; i < k; ++i) entry(i, j) = marginals.col(places[i] + places[j] * size);
  }
  for (Index p = 0; p < k; ++p) {
    auto pivots = factors.col(p * (k + 1)).head(count).array();
    if (ratios[p] == kGiven) {
      const auto own = marginals.col(places[p] * (size + 1)).head(count).array();
      pivots = (pivots > kNegligible * own).select(pivots, 0);
      determinants.multiply(pivots);
      pivots = (pivots > 0).select(pivots.inverse(), 0);
    } else {
      pivots = 1 + (ratios[p] - 1) * pivots.max(0).min(1);
      determinants.multiply(pivots);
      pivots = (ratios[p] - 1) / pivots;
    }
    for (Index i = p + 1; i < k; ++i) entry(i, p) *= entry(p, p);
    for (Index j = p + 1; j < k; ++j) {
      for (Index i = p + 1; i < k; ++i) entry(i, j) -= entry(i, p) * entry(p, j);
      entry(p, j) *= entry(p, p);
    }
  }
  return factors;
}

double ratio_of(const Tilt& tilt, int item) {
  const auto found = std::lower_bound(tilt.items.begin(), tilt.items.end(), item);
  return found != tilt.items.end() && *found == item ? tilt.ratios[found - tilt.items.begin()] : 1;
}

}  // namespace

Member::Member(Blocks blocks, const ConstMatrixRef& log_quality, std::vector<Matrix> similarity,
               const ConstVectorRef& shares)
    : blocks_(std::move(blocks)),
      components_{log_quality.rows(),
                  Matrix::Zero(whole_vectors(log_quality.rows()), log_quality.cols()),
                  std::move(similarity)},
      shares_(shares),
      quality_(log_quality.array().exp()) {
  bool fits = count() > 0 && shares.size() == count() && log_quality.cols() == blocks_.n_items() &&
              static_cast<int>(components_.similarity.size()) == blocks_.count();
  for (int b = 0; fits && b < blocks_.count(); ++b) {
    const Matrix& block = components_.similarity[b];
    fits = block.rows() == blocks_.size(b) && block.cols() == blocks_.size(b) && block.size() > 0;
  }
  require(fits, "object", "The parts of the mixture differ in size.");
  components_.log_quality.topRows(count()) = log_quality;

  ComponentNormalizers normalizers(blocks_);
  require(normalizers.compute(components_), "object",
          "A component of the mixture is not a valid kernel.");
  log_z_ = normalizers.log_z().head(count());
  untilted_.offsets = offsets_for(shares_, log_z_);
  inclusion_ = normalizers.inclusion().topRows(count());
  for (int b = 0; b < blocks_.count(); ++b) {
    const Index size = blocks_.size(b);
    marginals_.push_back(normalizers.marginals(b, components_));
    for (Index i = 0; i < size; ++i)
      inclusion_.col(blocks_[b][i]) = marginals_[b].col(i * (size + 1)).head(count());
    const ConstMatrixMap block(components_.similarity[b].data(), size, size);
    kernels_.push_back(std::make_unique<DenseKernel>(block, Matrix(size, 0), false));
    tiles_.emplace_back(*kernels_[b]);
  }
  sizes_ = inclusion_.rowwise().sum();
}

Matrix Member::marginal(int b, Index c) const {
  Matrix square(blocks_.size(b), blocks_.size(b));
  MatrixMap(square.data(), 1, square.size()) = marginals_[b].row(c);
  return square;
}

Vector Member::offsets_for(const Vector& shares, const Vector& log_z) const {
  Vector offsets = Vector::Constant(whole_vectors(count()), kNoComponent);
  for (Index c = 0; c < count(); ++c) {
    if (shares[c] > 0) offsets[c] = std::log(shares[c]) - log_nonempty_mass(log_z[c]);
  }
  return offsets;
}

double Member::log_weight(ItemSpan set, const Tilt& tilt, VectorRef posterior) const {
  Vector padded(tilt.offsets.size());
  double result = component_posterior(components_.log_quality.data(), padded.size(),
                                      tilt.offsets.data(), set.data, set.size, padded.data());
  posterior = padded.head(count());
  if (result < kNoComponent / 2) return kNever;
  for (int j = 0; j < set.size && !tilt.items.empty(); ++j)
    result += std::log(ratio_of(tilt, set[j]));
  blocks_.split(set, [&](int b, ItemSpan places) {
    if (places.size > 1) result += weigh(*kernels_[b], places).log_det;
  });
  return result;
}

void Member::scale_by_similarity(ItemSpan set, VectorRef scores) const {
  blocks_.split(set, [&](int b, ItemSpan places) {
    SetScorer scorer(tiles_[b], places);
    for (int tile = 0; tile < tiles_[b].count(); ++tile) {
      const ItemSpan scored = tiles_[b].items(tile);
      const Vector& ratios = scorer.score(tile);
      for (int i = 0; i < scored.size; ++i) scores[blocks_[b][scored[i]]] *= ratios[i];
    }
  });
}

EliminatedItems Member::eliminate(ItemSpan given, const Tilt& tilt) const {
  std::vector<int> items;
  std::set_union(given.begin(), given.end(), tilt.items.begin(), tilt.items.end(),
                 std::back_inserter(items));
  // A given item's own ratio multiplies all components alike.
  double log_ratios = 0;
  const auto ratio = [&](int i) {
    if (!std::binary_search(given.begin(), given.end(), i)) return ratio_of(tilt, i);
    log_ratios += std::log(ratio_of(tilt, i));
    return kGiven;
  };
  LogProducts determinants(count());
  for (const int i : items) {
    if (blocks_.block_of(i) >= 0) continue;
    const double r = ratio(i);
    determinants.multiply(r == kGiven ? inclusion_.col(i).array().eval()
                                      : (1 + (r - 1) * inclusion_.col(i).array()).eval());
  }
  EliminatedItems result;
  std::vector<double> ratios;
  blocks_.split(items, [&](int b, ItemSpan span) {
    std::vector<int> places(span.begin(), span.end());
    ratios.clear();
    for (const int place : places) ratios.push_back(ratio(blocks_[b][place]));
    Matrix factors =
        factor_given(marginals_[b], blocks_.size(b), places, ratios, count(), determinants);
    result.blocks.push_back({b, std::move(places), std::move(factors)});
  });
  result.log_dets = determinants.logs() + log_ratios;
  return result;
}

void Member::sum_chances(const EliminatedItems& elimination, const Tilt& tilt,
                         const Vector& weights, bool only_tilted, VectorRef chances) const {
  for (Index i = 0; i < chances.size() && !only_tilted; ++i)
    chances[i] = inclusion_.col(i).dot(weights);
  for (Index j = 0; j < tilt.ratios.size(); ++j) {
    const int i = tilt.items[j];
    const auto own = inclusion_.col(i).array();
    const double excess = blocks_.block_of(i) < 0 ? tilt.ratios[j] - 1 : 0;
    chances[i] = (weights.array() * own / (1 + excess * own)).sum();
  }
  Vector padded = Vector::Zero(whole_vectors(count()));
  padded.head(count()) = weights;
  std::vector<int> wanted;
  std::vector<double> scratch, falls;
  for (const EliminatedItems::Block& block : elimination.blocks) {
    const std::vector<int>& items = blocks_[block.number];
    wanted = block.places;
    if (!only_tilted) {
      wanted.resize(items.size());
      std::iota(wanted.begin(), wanted.end(), 0);
    }
    scratch.resize(16 * block.places.size());
    falls.resize(wanted.size());
    const GivenMarginals marginals{marginals_[block.number].data(),
                                   blocks_.size(block.number),
                                   padded.size(),
                                   block.places.data(),
                                   static_cast<int>(block.places.size()),
                                   block.factors.data()};
    explained_chances(marginals, padded.data(), wanted.data(), static_cast<int>(wanted.size()),
                      scratch.data(), falls.data());
    for (std::size_t j = 0; j < wanted.size(); ++j) chances[items[wanted[j]]] -= falls[j];
  }
  for (Index j = 0; j < tilt.ratios.size(); ++j) chances[tilt.items[j]] *= tilt.ratios[j];
}

double Member::log_containing(ItemSpan set, const Tilt& tilt, VectorRef chances) const {
  const EliminatedItems elimination = eliminate(set, tilt);
  const Vector logs = tilt.offsets.head(count()) + log_z_ + elimination.log_dets;
  const double top = logs.maxCoeff();
  if (!(top > kNoComponent / 2)) return kNever;
  const Vector posterior = (logs.array() - top).exp();
  sum_chances(elimination, tilt, posterior / posterior.sum(), false, chances);
  return top + std::log(posterior.sum());
}

Index Mixture::count() const {
  Index total = 0;
  for (const auto& member : members) total += member->count();
  return total;
}

}  // namespace dppkit
