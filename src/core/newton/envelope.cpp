#include "core/newton/envelope.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/monitor.h"
#include "core/kernel/nystrom.h"
#include "core/linalg/cholesky.h"
#include "core/linalg/spectral.h"
#include "core/newton/samplings.h"
#include "core/sample/spectral.h"

namespace dppkit {
namespace {

// An envelope whose trace is t above that of M / alpha accepts at least exp(-t) of its draws.
constexpr double kWantedExcess = 1;
constexpr double kLargestExcess = 4;
constexpr double kLargestValue = 1e11;
constexpr int kPilotDraws = 20;

// By Bernstein's inequality, a sum of coin flips with this mean passes the result with probability
// below exp(-37).
double size_ceiling(double mean) { return mean + 12.4 + std::sqrt(153 + 74 * mean); }

}  // namespace

Envelope diagonal_envelope(const System& system, double alpha) {
  return {(system.kernel().diagonal().array() + system.shift()) / alpha, Vector(),
          Matrix(0, system.size())};
}

bool low_rank_envelope(const System& system, double alpha, double size, int max_rank,
                       Random& random, Envelope& envelope) {
  const double inflation = size_ceiling(1.1 * size + kLargestExcess);
  Nystrom parts = nystrom(system.kernel(), max_rank, kWantedExcess * alpha / inflation, random);
  if (inflation * parts.residual.sum() > kLargestExcess * alpha) return false;
  envelope.diagonal = (inflation * parts.residual.array() + system.shift()) / alpha;
  const Vector scales = (alpha * (1 + envelope.diagonal.array())).rsqrt();
  parts.factor.array().colwise() *= scales.array();

  const Spectrum spectrum = symmetric_eigen(crossprod(parts.factor));
  const Index rank = spectrum.values.size();
  const double largest = rank > 0 ? spectrum.values[rank - 1] : 0;
  if (largest > kLargestValue) return false;
  Index kept = 0;
  while (kept < rank && spectrum.values[rank - 1 - kept] > 1e-15 * largest) ++kept;
  envelope.values = spectrum.values.tail(kept);
  Matrix rotation = spectrum.vectors.rightCols(kept);
  for (Index j = 0; j < kept; ++j) rotation.col(j) /= std::sqrt(envelope.values[j]);
  envelope.rows.resize(kept, system.size());
  gemm(1, rotation, Op::kTransposed, parts.factor, Op::kTransposed, 0, envelope.rows);
  return true;
}

EnvelopeSampler::EnvelopeSampler(const System& system, double alpha, Vector diagonal, Vector values,
                                 const ConstMatrixMap& rows)
    : system_(system),
      alpha_(alpha),
      diagonal_(std::move(diagonal)),
      values_(std::move(values)),
      rows_(rows),
      proposal_(independent_blocks(diagonal_.array() / (1 + diagonal_.array()))) {
  if (values_.size() == 0) return;
  mass_ = running_mass(rows_);
  const ConstMatrixMap mass(mass_.data(), mass_.rows(), mass_.cols());
  proposal_ = united_blocks(std::make_unique<SpectralSampler>(values_, rows_, mass, kAnySize),
                            std::move(proposal_));
}

double EnvelopeSampler::acceptance(const std::vector<int>& items) const {
  const auto count = static_cast<Index>(items.size());
  const Vector roots = values_.cwiseSqrt();
  Matrix features(values_.size(), count);
  for (Index j = 0; j < count; ++j) {
    features.col(j) = rows_.col(items[j]).cwiseProduct(roots) * std::sqrt(1 + diagonal_[items[j]]);
  }
  Matrix bound = crossprod(features);
  for (Index j = 0; j < count; ++j) bound(j, j) += diagonal_[items[j]];
  if (!cholesky(bound)) return 0;
  const double log_det = cholesky_log_det(system_.factor(items));
  return std::exp(log_det - static_cast<double>(count) * std::log(alpha_) -
                  cholesky_log_det(bound));
}

double EnvelopeSampler::acceptance_rate(Random& random) const {
  double total = 0;
  for (int draw = 0; draw < kPilotDraws; ++draw) {
    total += acceptance(proposal_->draw(random));
    check_interrupt();
  }
  return total / kPilotDraws;
}

bool EnvelopeSampler::thread_safe() const {
  return system_.kernel().thread_safe() && proposal_->thread_safe();
}

std::vector<int> EnvelopeSampler::draw(Random& random) const {
  for (;;) {
    std::vector<int> items = proposal_->draw(random);
    if (random.uniform() < acceptance(items)) return items;
    check_interrupt();
  }
}

}  // namespace dppkit
