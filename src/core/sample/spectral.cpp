#include "core/sample/spectral.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "core/base/categorical.h"
#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/linalg/product_kernels.h"

namespace dppkit {
namespace {

constexpr int kItemsPerGroup = 8;
// At least one proposal in k succeeds on average, so 100 k failures mean broken eigenvectors.
constexpr long kProposalsPerDimension = 100;
constexpr int kLongDrawSize = 600;
constexpr const char* kBrokenBasis = "The stored eigenvectors are damaged. Build the kernel again.";

Index group_count(Index n_items) { return (n_items + kItemsPerGroup - 1) / kItemsPerGroup; }

double chance_of(double odds) { return odds < 1 ? odds / (1 + odds) : 1 / (1 + 1 / odds); }

// Turns the first `width` columns of `basis` by a Householder reflection, so that the direction
// with the given `coordinates` becomes the last of them, which is then left undefined.
void drop_direction(double* basis, int height, int width, double* coordinates, double length,
                    double* scratch) {
  double& last = coordinates[width - 1];
  const double weight = 1 / (length * (length + std::abs(last)));
  last += std::copysign(length, last);
  std::fill_n(scratch, height, 0.0);
  for (Index j = 0; j < width; ++j) axpy(coordinates[j], basis + j * height, scratch, height);
  for (Index j = 0; j + 1 < width; ++j) {
    axpy(-weight * coordinates[j], scratch, basis + j * height, height);
  }
}

}  // namespace

double scale_for_size(const ConstVectorRef& values, double size, Bulk bulk) {
  double low = -700;
  double high = 700;
  while (high - low > 1e-12) {
    const double middle = (low + high) / 2;
    const double scale = std::exp(middle);
    double mean = bulk.count * chance_of(scale * bulk.value);
    for (Index j = 0; j < values.size(); ++j) mean += chance_of(scale * values[j]);
    (mean < size ? low : high) = middle;
  }
  return std::exp(high);
}

Matrix running_mass(const ConstMatrixRef& rows) {
  Matrix mass(group_count(rows.cols()), rows.rows());
  std::vector<double> sums(rows.rows());
  for (Index i = 0; i < rows.cols(); ++i) {
    for (Index j = 0; j < rows.rows(); ++j) sums[j] += rows(j, i) * rows(j, i);
    if ((i + 1) % kItemsPerGroup != 0 && i + 1 < rows.cols()) continue;
    for (Index j = 0; j < rows.rows(); ++j) mass(i / kItemsPerGroup, j) = sums[j];
  }
  return mass;
}

SpectralSampler::SpectralSampler(const ConstVectorRef& values, const ConstMatrixRef& vectors,
                                 int size)
    : own_rows_(vectors.transpose()),
      own_mass_(running_mass(own_rows_)),
      rows_(own_rows_.data(), own_rows_.rows(), own_rows_.cols()),
      mass_(own_mass_.data(), own_mass_.rows(), own_mass_.cols()) {
  set_values(values, size);
}

SpectralSampler::SpectralSampler(const ConstVectorRef& values, const ConstMatrixMap& rows,
                                 const ConstMatrixMap& mass, int size)
    : rows_(rows), mass_(mass) {
  require(mass.rows() == group_count(rows.cols()) && mass.cols() == rows.rows(), "object",
          kBrokenBasis);
  set_values(values, size);
}

void SpectralSampler::set_values(const ConstVectorRef& values, int size) {
  require(values.size() == rows_.rows() && values.size() <= rows_.cols(), "object", kBrokenBasis);
  size_ = size;
  certain_.clear();
  optional_.clear();
  chances_.clear();
  for (int j = 0; j < values.size(); ++j) {
    if (!(values[j] > 0)) continue;
    (std::isinf(values[j]) ? certain_ : optional_).push_back(j);
    if (!std::isinf(values[j])) chances_.push_back(values[j]);
  }
  const auto fewest = static_cast<int>(certain_.size());
  const auto most = fewest + static_cast<int>(optional_.size());
  double scale = 1;
  if (size != kAnySize) {
    if (size < fewest || size > most) {
      throw Error("rank", "A draw from this kernel has " + std::to_string(fewest) + " to " +
                              std::to_string(most) + " items (its rank), not " +
                              std::to_string(size) + ".");
    }
    if (size == most) certain_.insert(certain_.end(), optional_.begin(), optional_.end());
    if (size == most || size == fewest) {
      optional_.clear();
      chances_.clear();
      return;
    }
    // The law at a fixed size does not depend on the scale, so take the one that makes that size
    // the likeliest. Rejection then needs O(sqrt(size)) tries and no symmetric polynomials.
    const double largest = *std::max_element(chances_.begin(), chances_.end());
    for (double& value : chances_) value /= largest;
    scale = scale_for_size(ConstVectorMap(chances_.data(), most - fewest), size - fewest);
  }
  for (double& value : chances_) value = chance_of(scale * value);
}

std::vector<int> SpectralSampler::choose_eigenvectors(Random& random) const {
  std::vector<int> chosen;
  chosen.reserve(certain_.size() + kItemsPerGroup);
  for (long tries = 1;; ++tries) {
    chosen.assign(certain_.begin(), certain_.end());
    for (std::size_t j = 0; j < chances_.size(); ++j) {
      if (random.uniform() < chances_[j]) chosen.push_back(optional_[j]);
    }
    if (size_ == kAnySize || static_cast<int>(chosen.size()) == size_) return chosen;
    require(tries < kProposalsPerDimension * (size_ + 10), "numerical",
            "The eigenvalues span too wide a range for this size.");
  }
}

// An item in proportion to its squared entry in the eigenvector.
int SpectralSampler::propose(int eigenvector, Random& random) const {
  const auto groups = static_cast<int>(mass_.rows());
  const double* sums = mass_.data() + static_cast<Index>(eigenvector) * groups;
  const double target = random.uniform() * sums[groups - 1];
  const int group = first_above(sums, groups, target);
  const int last = std::min((group + 1) * kItemsPerGroup, static_cast<int>(rows_.cols())) - 1;
  double sum = group > 0 ? sums[group - 1] : 0;
  int item = group * kItemsPerGroup;
  for (int i = item; i < last; ++i) {
    sum += rows_(eigenvector, i) * rows_(eigenvector, i);
    item += sum <= target ? 1 : 0;
  }
  return item;
}

// `basis` spans what the items so far leave free. As it narrows, proposals fail more often but cost
// less, so every step takes O(k^2).
std::vector<int> SpectralSampler::draw_projection(const std::vector<int>& eigenvectors,
                                                  Random& random) const {
  const auto k = static_cast<int>(eigenvectors.size());
  std::vector<int> items;
  items.reserve(k);
  std::vector<double> workspace(static_cast<std::size_t>(k) * (k + 2));
  double* row = workspace.data();
  double* coordinates = row + k;
  double* basis = coordinates + k;
  for (Index j = 0; j < k; ++j) basis[j * k + j] = 1;

  for (int width = k; width > 0; --width) {
    if (k > kLongDrawSize) check_interrupt();
    for (long tries = 0;; ++tries) {
      require(tries < kProposalsPerDimension * k, "object", kBrokenBasis);
      const int item = propose(eigenvectors[random.below(k)], random);
      for (int j = 0; j < k; ++j) row[j] = rows_(eigenvectors[j], item);
      for (Index j = 0; j < width; ++j) coordinates[j] = dot(basis + j * k, row, k);
      const double free = dot(coordinates, coordinates, width);
      if (!(random.uniform() * dot(row, row, k) < free)) continue;
      items.push_back(item);
      if (width > 1) drop_direction(basis, k, width, coordinates, std::sqrt(free), row);
      break;
    }
  }
  return items;
}

bool SpectralSampler::thread_safe() const {
  const auto certain = static_cast<double>(certain_.size());
  return std::accumulate(chances_.begin(), chances_.end(), certain) <= kLongDrawSize;
}

std::vector<int> SpectralSampler::draw(Random& random) const {
  return draw_projection(choose_eigenvectors(random), random);
}

}  // namespace dppkit
