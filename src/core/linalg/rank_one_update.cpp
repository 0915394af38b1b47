#include "core/linalg/rank_one_update.h"

#include "core/linalg/simd.h"

namespace dppkit {
namespace {

struct RankOneUpdate {
  // `growth` is 1 + x' S^-1 x over the leading columns. Packs may start above the diagonal, where
  // both the column and what is left of x are zero.
  template <int Lanes>
  DPPKIT_INLINE static void run(std::ptrdiff_t order, std::ptrdiff_t stride, double* lower,
                                double* pivots, double* x, double* solved, double* ratio) {
    using S = Simd<Lanes>;
    double growth = 1;
    for (std::ptrdiff_t j = 0; j < order; ++j) {
      const double lead = x[j];
      const double scaled = lead * (1 / pivots[j]);
      const double grown = growth + lead * scaled;
      const double weight = scaled / grown;
      pivots[j] *= grown / growth;
      growth = grown;
      solved[j] = weight;
      double* column = lower + j * stride;
      for (std::ptrdiff_t i = j / Lanes * Lanes; i < order; i += Lanes) {
        const typename S::Pack rest = S::at(x + i).pack - lead * S::at(column + i).pack;
        S::at(x + i).pack = rest;
        S::at(column + i).pack += weight * rest;
      }
    }
    *ratio = 1 / growth;
  }
};

}  // namespace

double rank_one_update(std::ptrdiff_t order, std::ptrdiff_t stride, double* lower, double* pivots,
                       double* x, double* solved) {
  double ratio = 1;
  dispatch<RankOneUpdate>(order, stride, lower, pivots, x, solved, &ratio);
  return ratio;
}

}  // namespace dppkit
