#include "core/sample/sequential.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/lu.h"
#include "core/linalg/products.h"

namespace dppkit {
namespace {

constexpr Index kPanel = 32;
constexpr Index kLongDrawOrder = 1000;
constexpr Index kLongDrawRank = 128;
constexpr const char* kBrokenFactors = "The stored factors differ in size. Build the kernel again.";

// Columns [first, first + width) of `factor`, from row `first` down, lose the part that the earlier
// columns explain. `other` holds rows [first, first + width) of the opposite factor.
void update_panel(Matrix& factor, const ConstMatrixRef& other, Index first, Index width) {
  const Index height = factor.rows() - first;
  gemm(-1, factor.bottomLeftCorner(height, first), Op::kPlain, other, Op::kTransposed, 1,
       factor.block(first, first, height, width));
}

}  // namespace

DenseSequentialSampler::DenseSequentialSampler(const ConstMatrixMap& marginal, bool symmetric)
    : marginal_(marginal), symmetric_(symmetric) {
  require(marginal.rows() == marginal.cols(), "object", kBrokenFactors);
}

bool DenseSequentialSampler::thread_safe() const { return marginal_.rows() < kLongDrawOrder; }

// K - I_{not Y} = left diag(1 / pivots) right', where each pivot is the chance of its item given
// the earlier decisions, less 1 if the item is left out.
std::vector<int> DenseSequentialSampler::draw(Random& random) const {
  const Index n = marginal_.rows();
  Matrix left(n, n);
  Matrix own_right(symmetric_ ? 0 : n, n);
  Matrix& right = symmetric_ ? left : own_right;
  Vector weights(n);
  std::vector<int> items;
  for (Index first = 0; first < n; first += kPanel) {
    check_interrupt();
    const Index width = std::min(kPanel, n - first);
    const Index height = n - first;
    const auto weighted_rows = [&](const Matrix& factor) {
      Matrix rows(width, first);
      for (Index j = 0; j < first; ++j) {
        for (Index i = 0; i < width; ++i) rows(i, j) = factor(first + i, j) * weights[j];
      }
      return rows;
    };
    for (Index j = first; j < first + width; ++j) {
      std::copy_n(marginal_.data() + j * n + first, height, &left(first, j));
      for (Index i = first; i < n && !symmetric_; ++i) right(i, j) = marginal_(j, i);
    }
    update_panel(left, weighted_rows(right), first, width);
    if (!symmetric_) update_panel(right, weighted_rows(left), first, width);
    for (Index j = first; j < first + width; ++j) {
      for (Index k = first; k < j; ++k) {
        axpy(-right(j, k) * weights[k], &left(j, k), &left(j, j), n - j);
        if (!symmetric_) axpy(-left(j, k) * weights[k], &right(j, k), &right(j, j), n - j);
      }
      const bool included = random.uniform() < left(j, j);
      if (included) items.push_back(static_cast<int>(j));
      weights[j] = 1 / (included ? left(j, j) : left(j, j) - 1);
    }
  }
  return items;
}

Matrix tail_grams(const ConstMatrixRef& rows, int group) {
  require(group > 0, "object", kBrokenFactors);
  const Index m = rows.rows();
  const Index groups = (rows.cols() + group - 1) / group;
  Matrix tails = Matrix::Zero(m * m, groups + 1);
  for (Index g = groups - 1; g >= 0 && m > 0; --g) {
    check_interrupt();
    const auto part = rows.middleCols(g * group, std::min<Index>(group, rows.cols() - g * group));
    std::copy_n(&tails(0, g + 1), m * m, &tails(0, g));
    gemm(1, part, Op::kPlain, part, Op::kTransposed, 1, MatrixMap(&tails(0, g), m, m));
  }
  return tails;
}

FactoredSequentialSampler::FactoredSequentialSampler(const ConstMatrixMap& rows,
                                                     const ConstMatrixMap& core,
                                                     const ConstMatrixMap& tails, int group)
    : rows_(rows), core_(core), tails_(tails), group_(group) {
  const Index m = rows.rows();
  require(group > 0 && core.rows() == m && core.cols() == m && tails.rows() == m * m &&
              tails.cols() == (rows.cols() + group - 1) / group + 1,
          "object", kBrokenFactors);
}

bool FactoredSequentialSampler::thread_safe() const { return rows_.rows() < kLongDrawRank; }

// Leaves out the longest run of groups from `first` whose chance of that is at least `threshold`,
// and returns the group after it.
Index FactoredSequentialSampler::skip_groups(Index first, Matrix& core, double& threshold) const {
  const Index m = core.rows();
  Matrix gram(m, m);
  std::optional<Lu> longest;
  Index low = first;
  for (Index high = tails_.cols(); high - low > 1;) {
    const Index middle = (low + high) / 2;
    for (Index i = 0; i < m * m; ++i) gram(i) = tails_(i, first) - tails_(i, middle);
    Matrix absent = Matrix::Identity(m, m);
    gemm(-1, core, Op::kPlain, gram, Op::kPlain, 1, absent);
    Lu lu(std::move(absent));
    const bool is_empty = lu.sign() > 0 && std::exp(lu.log_abs_det()) >= threshold;
    (is_empty ? low : high) = middle;
    if (is_empty) longest = std::move(lu);
  }
  if (longest) {
    threshold /= std::exp(longest->log_abs_det());
    core = longest->solve(core);
  }
  return low;
}

// One uniform `threshold` finds each item: the first at which the chance of a gap so long drops
// below it.
std::vector<int> FactoredSequentialSampler::draw(Random& random) const {
  const Index m = rows_.rows();
  std::vector<int> items;
  if (m == 0) return items;
  Matrix core = core_;
  std::vector<double> left(m);
  std::vector<double> right(m);
  double threshold = random.uniform();
  for (Index g = 0; g + 1 < tails_.cols(); ++g) {
    if (m >= kLongDrawRank) check_interrupt();
    g = skip_groups(g, core, threshold);
    for (Index i = g * group_; i < std::min((g + 1) * group_, rows_.cols()); ++i) {
      const double* row = rows_.data() + i * m;
      std::fill(left.begin(), left.end(), 0.0);
      for (Index j = 0; j < m; ++j) {
        axpy(row[j], &core(0, j), left.data(), m);
        right[j] = dot(row, &core(0, j), m);
      }
      const double chance = dot(row, left.data(), m);
      const bool included = 1 - chance < threshold;
      if (included) items.push_back(static_cast<int>(i));
      threshold = included ? random.uniform() : threshold / (1 - chance);
      const double weight = 1 / (included ? chance : chance - 1);
      for (Index j = 0; j < m; ++j) axpy(-weight * right[j], left.data(), &core(0, j), m);
    }
  }
  return items;
}

}  // namespace dppkit
