#include "core/segments/classes.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/mixture/kernels.h"
#include "core/mixture/set_terms.h"

namespace dppkit {
namespace {

constexpr std::ptrdiff_t kSetsPerInterrupt = 16384;

}  // namespace

Matrix log_softmax(Matrix x) {
  x.rowwise() -= x.colwise().maxCoeff().eval();
  x.rowwise() -= x.array().exp().colwise().sum().log().matrix().eval();
  return x;
}

ClassLaw::ClassLaw(const Classes& classes, const ConstMatrixRef& basis)
    : log_quality_(with_whole_rows(classes.log_quality)),
      given_size_(log_quality_, basis.cols() - 1),
      offsets_(-given_size_.log_normalizers()) {
  require(classes.count() > 0 && classes.share_terms.rows() == classes.count() &&
              classes.share_terms.cols() == basis.rows(),
          "object", "The parts of the segments differ in size.");
  const Matrix log_shares = log_softmax(classes.share_terms.lazyProduct(basis));
  shares_ = log_shares.array().exp();
  offsets_.topRows(classes.count()) += log_shares;
  offsets_.bottomRows(width() - classes.count()).setConstant(kNoComponent);
}

double ClassLaw::log_probability(ItemSpan set, double* posterior) const {
  require(set.size < offsets_.cols(), "object", "A set is larger than the segments expect.");
  return component_posterior(log_quality_.data(), width(), offsets_.col(set.size).data(), set.data,
                             set.size, posterior);
}

Vector assign_classes(const Classes& classes, const Sets& sets, const ConstMatrixRef& basis,
                      Matrix* memberships) {
  require(classes.log_quality.cols() == sets.n_items(), "object",
          "The segments do not match the sets.");
  const ClassLaw law(classes, basis);
  if (memberships != nullptr) memberships->resize(classes.count(), sets.count());
  Vector logs(sets.count());
  Vector posterior(law.width());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    if (s % kSetsPerInterrupt == 0) check_interrupt();
    logs[s] = law.log_probability(sets[s], posterior.data());
    if (memberships != nullptr) memberships->col(s) = posterior.head(classes.count());
  }
  return logs;
}

ClassCounts count_classes(const ClassLaw& law, const Sets& sets) {
  ClassCounts counts{Matrix::Zero(law.width(), sets.n_items()),
                     Matrix::Zero(law.width(), law.shares().cols())};
  Vector posterior(law.width());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    if (s % kSetsPerInterrupt == 0) check_interrupt();
    const ItemSpan set = sets[s];
    counts.log_likelihood += sets.weight(s) * law.log_probability(set, posterior.data());
    add_posterior(posterior.data(), sets.weight(s), law.width(), set.data, set.size,
                  counts.items.data(), counts.sizes.col(set.size).data());
  }
  return counts;
}

ClassCounts count_classes(const Matrix& memberships, const Sets& sets) {
  require(memberships.cols() == sets.count(), "object", "The segments do not match the sets.");
  const Index width = memberships.rows();
  ClassCounts counts{Matrix::Zero(width, sets.n_items()),
                     Matrix::Zero(width, largest_size(sets) + 1)};
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    add_posterior(memberships.col(s).data(), sets.weight(s), width, sets[s].data, sets[s].size,
                  counts.items.data(), counts.sizes.col(sets[s].size).data());
  }
  return counts;
}

Sets as_features(const Sets& sets, const std::vector<int>& features) {
  require(static_cast<int>(features.size()) == sets.n_items() && !features.empty(), "object",
          "The segments do not match the sets.");
  Sets result(*std::max_element(features.begin(), features.end()) + 1);
  result.reserve(sets.count(), sets.total_size());
  std::vector<int> held;
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    held.clear();
    for (const int i : sets[s]) {
      if (features[i] >= 0) held.push_back(features[i]);
    }
    std::sort(held.begin(), held.end());
    held.erase(std::unique(held.begin(), held.end()), held.end());
    result.add(held, sets.weight(s));
  }
  return result;
}

int largest_size(const Sets& sets) {
  int largest = 1;
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) largest = std::max(largest, sets[s].size);
  return largest;
}

}  // namespace dppkit
