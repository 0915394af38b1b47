#include "core/mixture/objective.h"

#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/linalg/large_arrays.h"
#include "core/linalg/products.h"
#include "core/mixture/kernels.h"

namespace dppkit {
namespace {

constexpr Index kItemsPerPiece = 1024;
constexpr Index kParametersPerPiece = 32768;

Matrix rows_of(const ConstMatrixRef& x, const std::vector<int>& items) {
  Matrix rows(items.size(), x.cols());
  for (Index i = 0; i < rows.rows(); ++i) rows.row(i) = x.row(items[i]);
  return rows;
}

void set_rows(MatrixMap& x, const std::vector<int>& items, const Matrix& rows) {
  for (Index i = 0; i < rows.rows(); ++i) x.row(items[i]) = rows.row(i);
}

// weight sum_k log(1 + x_k^2), with one logarithm for many terms. Subtracts its gradient.
double subtract_log_penalty(double weight, const double* x, Index size, double* slopes) {
  return weight * sum_over_pieces(size, kParametersPerPiece, [&](Index first, Index count) {
           const auto values = ConstVectorMap(x + first, count).array();
           MatrixMap(slopes + first, count, 1).array() -=
               2 * weight * values / (1 + values.square());
           double sum = 0;
           double running = 1;
           for (Index k = 0; k < count; ++k) {
             running *= 1 + values[k] * values[k];
             if (running > 1e100) sum += std::log(std::exchange(running, 1.0));
           }
           return sum + std::log(running);
         });
}

// The rows of U over the square root of the diagonal of I + U U'.
Vector shrinkage_of(const Matrix& u) { return (u.rowwise().squaredNorm().array() + 1).rsqrt(); }

}  // namespace

template <class Map>
struct MixtureObjective::Parts {
  typename Map::PointerType rest;  // K, once the others are taken
  Map base, scale, share, own, scores, loadings, u, a, b;

  Parts(typename Map::PointerType data, Index n, const MixtureShape& shape)
      : rest(data),
        base(take(1, n)),
        scale(take(shape.components, 1)),
        share(take(shape.components, 1)),
        own(take(shape.components, n)),
        scores(take(shape.components, shape.tastes)),
        loadings(take(shape.tastes, n)),
        u(take(n, shape.rank)),
        a(take(n, shape.pairs)),
        b(take(n, shape.pairs)) {}

  Map take(Index rows, Index columns) {
    return {std::exchange(rest, rest + rows * columns), rows, columns};
  }
};

MixtureObjective::MixtureObjective(const Sets& sets, const Blocks& blocks,
                                   const MixtureShape& shape, MixturePrior prior)
    : blocks_(blocks),
      shape_(shape),
      prior_(std::move(prior)),
      quality_term_(sets),
      similarity_term_(sets, blocks, shape.pairs == 0 && !shape.free_skew),
      normalizers_(blocks) {
  require(prior_.ridge.size() == parameter_count() && prior_.centre.size() == blocks.n_items() &&
              prior_.repulsion.size() == blocks.n_items() && sets.n_items() == blocks.n_items(),
          "object", "The parts of a mixture differ in size.");
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) total_weight_ += sets.weight(s);
  components_.count = shape.components;
  components_.log_quality.setZero(whole_vectors(shape.components), blocks.n_items());
  components_.similarity.resize(blocks.count());
}

Index MixtureObjective::parameter_count() const {
  const Index per_item = 1 + shape_.components + shape_.tastes + shape_.rank + 2 * shape_.pairs;
  Index count = blocks_.n_items() * per_item + shape_.components * (2 + shape_.tastes);
  for (int b = 0; b < blocks_.count() && shape_.free_skew; ++b)
    count += blocks_.size(b) * (blocks_.size(b) - 1) / 2;
  return count;
}

void MixtureObjective::form_similarity(const Parts<ConstMatrixMap>& at) {
  const double* skew = at.rest;
  for (int b = 0; b < blocks_.count(); ++b) {
    const Matrix u = rows_of(at.u, blocks_[b]);
    Matrix half = tcrossprod(rows_of(at.a, blocks_[b]), rows_of(at.b, blocks_[b]));
    for (Index j = 0; j < half.cols() && shape_.free_skew; skew += j++) {
      half.col(j).head(j) += ConstVectorMap(skew, j);
    }
    Matrix& block = components_.similarity[b];
    block = tcrossprod(shrinkage_of(u).asDiagonal() * u) + (half - half.transpose());
    block.diagonal().setOnes();
  }
}

const Components& MixtureObjective::components_at(const Matrix& point) {
  require(point.size() == parameter_count(), "object", "The parameters do not match the mixture.");
  const Parts<ConstMatrixMap> at(point.data(), blocks_.n_items(), shape_);
  auto log_quality = components_.log_quality.topRows(shape_.components);
  for_pieces(blocks_.n_items(), kItemsPerPiece, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      log_quality.col(i) = (at.own.col(i) + at.scale).array() + at.base(0, i);
    }
  });
  gemm(1, at.scores, Op::kPlain, at.loadings, Op::kPlain, 1, log_quality);
  form_similarity(at);
  return components_;
}

// `draws` is the expected number of draws from each component, the empty ones included.
double MixtureObjective::add_similarity_gradient(const Parts<ConstMatrixMap>& at,
                                                 const Vector& draws, Parts<MatrixMap>& slope) {
  std::vector<Matrix> observed;
  const double value = similarity_term_.run(components_.similarity, observed);
  if (!std::isfinite(value)) return value;
  const std::vector<Matrix> expected = normalizers_.similarity_gradient(draws);
  for (MatrixMap* factors : {&slope.u, &slope.a, &slope.b}) factors->setZero();
  double* skew_slope = slope.rest;
  for (int b = 0; b < blocks_.count(); ++b) {
    const std::vector<int>& items = blocks_[b];
    Matrix pull = observed[b] - expected[b];
    pull.diagonal().setZero();
    const Matrix skew = pull.transpose() - pull;
    for (Index j = 0; j < skew.cols() && shape_.free_skew; skew_slope += j++) {
      MatrixMap(skew_slope, j, 1) = skew.col(j).head(j);
    }
    set_rows(slope.a, items, product(skew, rows_of(at.b, items)));
    set_rows(slope.b, items, -product(skew, rows_of(at.a, items)));

    Matrix u = rows_of(at.u, items);
    const Vector shrinkage = shrinkage_of(u);
    u = shrinkage.asDiagonal() * u;
    Matrix u_slope = product(pull + pull.transpose(), u);
    u_slope -= Vector(u_slope.cwiseProduct(u).rowwise().sum()).asDiagonal() * u;
    set_rows(slope.u, items, shrinkage.asDiagonal() * u_slope);
  }
  return value;
}

Score MixtureObjective::evaluate(const Matrix& point, Matrix& gradient) {
  if (!normalizers_.compute(components_at(point))) return {};
  const Index n = blocks_.n_items();
  const Index count = shape_.components;
  const Parts<ConstMatrixMap> at(point.data(), n, shape_);
  resize_large(gradient, point.rows(), 1);
  Parts<MatrixMap> slope(gradient.data(), n, shape_);

  Vector log_pi = at.share.array() - at.share.maxCoeff();
  log_pi.array() -= std::log(log_pi.array().exp().sum());
  const Vector log_z = normalizers_.log_z().head(count);
  const Vector log_mass = log_z.unaryExpr(&log_nonempty_mass);
  Vector offsets = Vector::Constant(whole_vectors(count), kNoComponent);
  offsets.head(count) = log_pi - log_mass;
  double value = quality_term_.run(components_.log_quality, offsets);
  const Vector totals = quality_term_.totals().head(count);
  const Vector draws = totals.array() * (log_z - log_mass).array().exp();
  value += add_similarity_gradient(at, draws, slope);
  if (!std::isfinite(value)) return {};

  for_pieces(n, kItemsPerPiece, [&](Index first, Index items) {
    for (Index i = first; i < first + items; ++i) {
      slope.own.col(i) = quality_term_.counts().col(i).head(count) -
                         draws.cwiseProduct(normalizers_.inclusion().col(i).head(count));
      slope.base(0, i) = slope.own.col(i).sum();
    }
  });
  slope.scale.setZero();
  for (Index i = 0; i < n; ++i) slope.scale += slope.own.col(i);
  const Vector smoothed = totals.array() + prior_.pseudo_count;
  slope.share = smoothed.array() - smoothed.sum() * log_pi.array().exp();
  gemm(1, slope.own, Op::kPlain, at.loadings, Op::kTransposed, 0, slope.scores);
  gemm(1, at.scores, Op::kTransposed, slope.own, Op::kPlain, 0, slope.loadings);

  const double penalty = subtract_penalties(point, gradient) - prior_.pseudo_count * log_pi.sum();
  return {(value - penalty) / total_weight_, value / total_weight_};
}

// Also divides the gradient by the total weight, while it is in cache.
double MixtureObjective::subtract_penalties(const Matrix& point, Matrix& gradient) const {
  const Index n = blocks_.n_items();
  const Parts<ConstMatrixMap> at(point.data(), n, shape_);
  Parts<MatrixMap> slope(gradient.data(), n, shape_);
  const Index pairs = gradient.data() + gradient.size() - slope.rest;
  const double logs =
      subtract_log_penalty(prior_.discount, at.rest, pairs, slope.rest) +
      subtract_log_penalty(prior_.own, at.own.data(), at.own.size(), slope.own.data());
  const Eigen::ArrayXd lengths = 1 + at.u.rowwise().squaredNorm().array();
  slope.u -= (2 * prior_.repulsion.array() / lengths).matrix().asDiagonal() * at.u;

  const auto shrink = [&](Index first, const auto& distance) {
    const auto ridge = prior_.ridge.segment(first, distance.size()).array();
    auto slopes = gradient.col(0).segment(first, distance.size()).array();
    slopes = (slopes - 2 * ridge * distance) * (1 / total_weight_);
    return (ridge * distance.square()).sum();
  };
  const double ridges =
      shrink(0, (point.col(0).head(n) - prior_.centre).array()) +
      sum_over_pieces(point.size() - n, kParametersPerPiece, [&](Index first, Index size) {
        return shrink(n + first, point.col(0).segment(n + first, size).array());
      });
  return ridges + logs + (prior_.repulsion.array() * lengths.log()).sum();
}

}  // namespace dppkit
