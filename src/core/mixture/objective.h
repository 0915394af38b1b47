#pragma once

#include "core/mixture/normalizer.h"
#include "core/mixture/set_terms.h"
#include "core/optimize/objective.h"

namespace dppkit {

// The parameters stand end to end in this order, each matrix by columns:
//   base (N), scale (C), share (C), own (C x N), scores (C x tastes), loadings (tastes x N),
//   U (N x rank), A and B (N x pairs), and with `free_skew` each block's upper triangle of K.
// They give pi = softmax(share), log w_ci = base_i + scale_c + (own + scores loadings)_ci, and
// within each block S = cor(I + U U') + A B' - B A' + K - K'.
struct MixtureShape {
  Index components = 1;
  Index tastes = 0;
  Index rank = 0;
  Index pairs = 0;
  bool free_skew = false;
};

// Penalties on the total log-likelihood. Those that are logarithms grow slowly, so that they
// silence weak effects and leave strong ones alone.
struct MixturePrior {
  Vector ridge;             // sum_k ridge_k x_k^2 over all parameters
  Vector centre;            // which the base is measured from in that sum
  double pseudo_count = 0;  // on each pi_c
  double own = 0;           // times log(1 + own_ci^2)
  double discount = 0;      // times log(1 + K_ij^2), which takes that much off the pair's count
  Vector repulsion;         // for each item, times log(1 + |U_i|^2)
};

// The penalised log-likelihood of non-empty sets, divided by their total weight:
//   P(Y) = det(S_Y) sum_c pi_c prod_{i in Y} w_ci / (Z_c - 1).
class MixtureObjective : public Objective {
 public:
  // The sets and blocks must outlive the objective.
  MixtureObjective(const Sets& sets, const Blocks& blocks, const MixtureShape& shape,
                   MixturePrior prior);

  Score evaluate(const Matrix& point, Matrix& gradient) override;

  Index parameter_count() const;
  const Components& components_at(const Matrix& point);

 private:
  template <class Map>
  struct Parts;

  void form_similarity(const Parts<ConstMatrixMap>& at);
  double add_similarity_gradient(const Parts<ConstMatrixMap>& at, const Vector& draws,
                                 Parts<MatrixMap>& slope);

  double subtract_penalties(const Matrix& point, Matrix& gradient) const;

  const Blocks& blocks_;
  MixtureShape shape_;
  MixturePrior prior_;
  double total_weight_ = 0;
  QualityTerm quality_term_;
  SimilarityTerm similarity_term_;
  ComponentNormalizers normalizers_;
  Components components_;
};

}  // namespace dppkit
