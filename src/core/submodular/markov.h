#pragma once

#include "core/submodular/set_function.h"

namespace dppkit {

struct GibbsSettings {
  std::vector<int> given;
  std::vector<int> exclude;
  int draws = 0;
  int burn_in = 0;  // sweeps before a chain's first draw
  int thin = 1;     // sweeps between draws
  std::uint64_t seed = 0;
};

// Draws from exp(F(S)) / Z, from up to 16 independent chains.
Sets gibbs_sample(const SetFunction& f, const GibbsSettings& settings);

// The mean over the same draws of P(i in S | the rest of S), which varies less than the count.
Doubles gibbs_marginals(const SetFunction& f, const GibbsSettings& settings);

// Annealed importance sampling (Neal 2001) from independent items with the log-odds `base`.
// Returns one log weight a chain; the mean of the weights is an unbiased estimate of Z.
Doubles annealed_log_weights(const SetFunction& f, const Doubles& base, int chains, int steps,
                             std::uint64_t seed);

}  // namespace dppkit
