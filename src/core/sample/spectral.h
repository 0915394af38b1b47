#pragma once

#include <vector>

#include "core/linalg/types.h"
#include "core/sample/sampler.h"

namespace dppkit {

// An eigenvalue that occurs `count` times.
struct Bulk {
  double count = 0;
  double value = 0;
};

// The t with sum_j t l_j / (1 + t l_j) = `size`, over the finite eigenvalues l >= 0 of `values` and
// `bulk`. When no t reaches the size, the result is huge but finite.
double scale_for_size(const ConstVectorRef& values, double size, Bulk bulk = {});

// For eigenvectors given as `rows`, m x N: running sums of each one's squares over groups of items.
Matrix running_mass(const ConstMatrixRef& rows);

// Draws from the L-ensemble U diag(values) U': it picks eigenvectors at random, then samples their
// projection by accept-reject (Barthelme, Tremblay and Amblard 2023). A draw of k items costs
// O(m + k^3 + k log k log N). An infinite value marks a forced direction; a negative one counts as
// zero. With `size`, the draws are conditioned on that size.
class SpectralSampler : public Sampler {
 public:
  // Copies what it needs of `vectors`, N x m with orthonormal columns.
  SpectralSampler(const ConstVectorRef& values, const ConstMatrixRef& vectors, int size = kAnySize);

  // Views U' and its running_mass(), which must outlive the sampler.
  SpectralSampler(const ConstVectorRef& values, const ConstMatrixMap& rows,
                  const ConstMatrixMap& mass, int size);

  SpectralSampler(const SpectralSampler&) = delete;
  SpectralSampler& operator=(const SpectralSampler&) = delete;

  // New eigenvalues for the same eigenvectors, in O(m).
  void set_values(const ConstVectorRef& values, int size = kAnySize);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

  // The two halves of a draw, which has as many items as there are eigenvectors.
  std::vector<int> choose_eigenvectors(Random& random) const;
  std::vector<int> draw_projection(const std::vector<int>& eigenvectors, Random& random) const;

 private:
  int propose(int eigenvector, Random& random) const;

  Matrix own_rows_;
  Matrix own_mass_;
  ConstMatrixMap rows_;
  ConstMatrixMap mass_;
  std::vector<int> certain_;  // eigenvectors in every draw
  std::vector<int> optional_;
  std::vector<double> chances_;  // of the optional ones
  int size_ = kAnySize;
};

}  // namespace dppkit
