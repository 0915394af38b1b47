#include "core/kernel/nystrom.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/categorical.h"
#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/cholesky.h"

namespace dppkit {
namespace {

constexpr int kFewestProposals = 32;
constexpr int kMostProposals = 128;

Matrix rows_at(const ConstMatrixRef& matrix, const std::vector<int>& rows) {
  Matrix result(rows.size(), matrix.cols());
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = matrix(rows[i], j);
  }
  return result;
}

// Proposals come from an outdated residual. Accepting each with the share of it that is left gives
// the law of one pivot at a time, while the columns are computed in blocks. `gram` is E on the
// proposals; the columns of the accepted ones, which are returned, become its Cholesky factor.
std::vector<int> thin_proposals(const std::vector<int>& proposals, const Vector& noise, int most,
                                Random& random, Matrix& gram, Vector& residual) {
  std::vector<int> accepted;
  const auto count = static_cast<int>(proposals.size());
  const Vector before = gram.diagonal();
  for (int j = 0; j < count && static_cast<int>(accepted.size()) < most; ++j) {
    const double pivot = gram(j, j);
    if (!(pivot > noise[proposals[j]])) {
      residual[proposals[j]] = 0;
    } else if (random.uniform() * before[j] < pivot) {
      accepted.push_back(j);
      const double root = std::sqrt(pivot);
      for (int i = 0; i < count; ++i) gram(i, j) = i < j ? 0 : gram(i, j) / root;
      for (int k = j + 1; k < count; ++k) axpy(-gram(k, j), &gram(k, j), &gram(k, k), count - k);
    }
  }
  return accepted;
}

}  // namespace

void extend_nystrom(const Kernel& kernel, int max_rank, double max_trace, Random& random,
                    Nystrom& result) {
  const int n = kernel.size();
  auto rank = static_cast<int>(result.landmarks.size());
  max_rank = std::max(rank, std::min(max_rank, n));
  Vector noise = kernel.diagonal().cwiseMax(0.0);
  if (rank == 0) result.residual = noise;
  noise *= kResidualNoise;
  Matrix& factor = result.factor;
  Vector& residual = result.residual;
  factor.conservativeResize(n, max_rank);
  std::vector<int> everything(n);
  std::iota(everything.begin(), everything.end(), 0);

  while (rank < max_rank) {
    report_progress("Choosing landmarks", rank, max_rank);
    const Categorical by_residual(residual.data(), n);
    require(std::isfinite(by_residual.total()), "numerical", "The kernel overflowed. Rescale it.");
    if (by_residual.total() <= std::max(max_trace, 0.0)) break;
    std::vector<int> proposals(std::clamp(rank / 2, kFewestProposals, kMostProposals));
    for (int& item : proposals) item = by_residual.draw(random);

    Matrix gram(proposals.size(), proposals.size());
    kernel.block(proposals, proposals, gram);
    const Matrix known = rows_at(factor.leftCols(rank), proposals);
    gemm(-1, known, Op::kPlain, known, Op::kTransposed, 1, gram);
    const std::vector<int> accepted =
        thin_proposals(proposals, noise, max_rank - rank, random, gram, residual);
    const auto added = static_cast<int>(accepted.size());
    if (added == 0) continue;

    Matrix triangle(added, added);
    for (int j = 0; j < added; ++j) {
      result.landmarks.push_back(proposals[accepted[j]]);
      for (int i = 0; i < added; ++i) triangle(i, j) = gram(accepted[i], accepted[j]);
    }
    MatrixRef columns = factor.middleCols(rank, added);
    kernel.block(everything, {result.landmarks.data() + rank, added}, columns);
    gemm(-1, factor.leftCols(rank), Op::kPlain, rows_at(known, accepted), Op::kTransposed, 1,
         columns);
    solve_lower_from_right(triangle, Op::kTransposed, columns);
    for (int j = 0; j < added; ++j) {
      for (int i = 0; i < rank + added; ++i) {
        columns(result.landmarks[i], j) = i < rank ? 0 : triangle(i - rank, j);
      }
      residual -= columns.col(j).cwiseAbs2();
      residual[result.landmarks[rank + j]] = 0;
    }
    for (int i = 0; i < n; ++i) {
      if (residual[i] <= noise[i]) residual[i] = 0;
    }
    rank += added;
  }
  factor.conservativeResize(n, rank);
}

Nystrom nystrom(const Kernel& kernel, int max_rank, double max_trace, Random& random) {
  Nystrom result;
  extend_nystrom(kernel, max_rank, max_trace, random, result);
  return result;
}

std::optional<Matrix> low_rank_factor(const Kernel& kernel, Random& random) {
  const int n = kernel.size();
  const double trace = kernel.diagonal().sum();
  Nystrom result;
  for (const auto& [rank, share] :
       {std::pair{n / 8, 1e-2}, {n / 4, 1e-5}, {n / 2, kResidualNoise}}) {
    extend_nystrom(kernel, rank, kResidualNoise * trace, random, result);
    if (!(result.residual.sum() <= share * trace)) return std::nullopt;
  }
  // The diagonal vouches for the other entries only if L is positive semidefinite, so probe them.
  Matrix probe(n, 1);
  for (int i = 0; i < n; ++i) probe(i) = random.normal();
  Matrix error = kernel.times(probe);
  gemm(-1, result.factor, Op::kPlain, crossprod(result.factor, probe), Op::kPlain, 1, error);
  if (!(error.cwiseAbs().maxCoeff() <= kResidualNoise * trace)) return std::nullopt;
  return std::move(result.factor);
}

}  // namespace dppkit
