#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "core/kernel/dense.h"
#include "core/kernel/scorer.h"
#include "core/mixture/normalizer.h"

namespace dppkit {

// What makes a member one customer's: other shares, and the qualities of a few items multiplied by
// `ratios`. With D = diag(ratios - 1) on those items, a component's normaliser becomes
//   Z' = Z det(I + D K),
// and the diagonal of its marginal kernel that of diag(ratios) K (I + D K)^-1. Both take only the
// rows and columns of K at these items. An item that is given is the limit of a large ratio.
struct Tilt {
  std::vector<int> items;  // ascending
  Vector ratios;
  Vector shares;
  Vector offsets;  // log(share / (Z' - 1)), padded
};

// The given and the tilted items of each block that has any, eliminated from every component's K.
struct EliminatedItems {
  struct Block {
    int number;
    std::vector<int> places;
    Matrix factors;  // as GivenMarginals::factors
  };
  std::vector<Block> blocks;
  Vector log_dets;  // log(Z' / Z), plus log P(the given items are in Y)
};

// Components that share a similarity, prepared for questions. Their part of a mixture's law is
//   P(Y) = det(S_Y) sum_c share_c prod_{i in Y} w_ci / (Z_c - 1)   for a non-empty Y.
class Member {
 public:
  // `log_quality` is components by items.
  Member(Blocks blocks, const ConstMatrixRef& log_quality, std::vector<Matrix> similarity,
         const ConstVectorRef& shares);
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;

  const Blocks& blocks() const { return blocks_; }
  Index count() const { return components_.count; }
  const Vector& shares() const { return shares_; }
  const Vector& log_z() const { return log_z_; }
  const Matrix& quality() const { return quality_; }      // w, components by items
  const Matrix& inclusion() const { return inclusion_; }  // K_ii, likewise
  const Vector& sizes() const { return sizes_; }          // their sums

  // The marginal kernels on block b: entry (i, j) of component c is at (c, i + j * size). Rows of
  // zeros pad the components.
  const Matrix& marginals(int b) const { return marginals_[b]; }
  Matrix marginal(int b, Index c) const;  // one of them, as a square

  const Tilt& untilted() const { return untilted_; }
  Vector offsets_for(const Vector& shares, const Vector& log_z) const;

  // The logarithm of the formula above, also for an empty set, and each component's part of it.
  double log_weight(ItemSpan set, const Tilt& tilt, VectorRef posterior) const;

  EliminatedItems eliminate(ItemSpan given, const Tilt& tilt) const;

  // Sums the components' chances under `weights`, for every item or only for the tilted ones.
  void sum_chances(const EliminatedItems& elimination, const Tilt& tilt, const Vector& weights,
                   bool only_tilted, VectorRef chances) const;

  // Multiplies each item's score by det(S_{A + i}) / det(S_A).
  void scale_by_similarity(ItemSpan set, VectorRef scores) const;

  // log P(A within Y) for a non-empty A, and P(i in Y | A within Y), both as if each component
  // could also give the empty set.
  double log_containing(ItemSpan set, const Tilt& tilt, VectorRef chances) const;

 private:
  Blocks blocks_;
  Components components_;
  Vector shares_;
  Vector log_z_;
  Tilt untilted_;
  Matrix quality_;
  Matrix inclusion_;
  Vector sizes_;
  std::vector<Matrix> marginals_;
  std::vector<std::unique_ptr<DenseKernel>> kernels_;  // views of the blocks of S
  std::deque<ItemTiles> tiles_;
};

// The members' shares and `empty`, the probability of the empty set, sum to 1.
struct Mixture {
  int n_items = 0;
  double empty = 0;
  std::vector<std::unique_ptr<Member>> members;

  Index count() const;  // of all components
};

// A tilt for each member.
using Tilts = std::vector<Tilt>;

// The sets that a question is about, and whose they are. Null stands for the mixture as it is.
struct OwnedSets {
  Sets sets;
  std::vector<const Tilts*> tilts;

  const Tilt& tilt(Index set, const Mixture& mixture, Index member) const {
    return tilts[set] != nullptr ? (*tilts[set])[member] : mixture.members[member]->untilted();
  }
};

}  // namespace dppkit
