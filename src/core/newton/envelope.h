#pragma once

#include <memory>
#include <vector>

#include "core/newton/system.h"
#include "core/sample/sampler.h"

namespace dppkit {

// Q = D + (I + D)^(1/2) U diag(values) U' (I + D)^(1/2), an L-ensemble that is quick to draw from
// and whose principal minors bound those of M / alpha.
struct Envelope {
  Vector diagonal;  // of D
  Vector values;
  Matrix rows;  // U'
};

// By Hadamard's inequality; tight when a block's coordinates hardly interact.
Envelope diagonal_envelope(const System& system, double alpha);

// From L = F F' + E and E_S <= |S| diag(E)_S, for draws of about `size` items; tight when the
// spectrum decays. The bound covers all sizes but a tail of probability below 1e-16. Returns false
// when `max_rank` landmarks leave too much of the trace, or rounding spoils the eigenvectors.
bool low_rank_envelope(const System& system, double alpha, double size, int max_rank,
                       Random& random, Envelope& envelope);

// Exact draws from the L-ensemble M / alpha: a draw S from the envelope is accepted with
// probability det(M_S / alpha) / det(Q_S). It views the system and `rows`.
class EnvelopeSampler : public Sampler {
 public:
  EnvelopeSampler(const System& system, double alpha, Vector diagonal, Vector values,
                  const ConstMatrixMap& rows);

  std::vector<int> draw(Random& random) const override;
  bool thread_safe() const override;

  // The mean acceptance of a few proposals.
  double acceptance_rate(Random& random) const;

 private:
  double acceptance(const std::vector<int>& items) const;

  const System& system_;
  double alpha_;
  Vector diagonal_;
  Vector values_;
  ConstMatrixMap rows_;
  Matrix mass_;
  std::unique_ptr<Sampler> proposal_;
};

}  // namespace dppkit
