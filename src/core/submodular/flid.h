#pragma once

#include "core/submodular/set_function.h"

namespace dppkit {

// F(S) = sum_{i in S} u_i + sum_d (max_{i in S} W_id - sum_{i in S} W_id), with W >= 0.
struct FlidWeights {
  Numbers u;
  Numbers w;

  int n_items() const { return u.rows; }
  int dims() const { return w.columns; }

  // u'_i = u_i - sum_d W_id, so that F(S) = u'(S) + sum_d max_{i in S} W_id.
  Doubles net_utilities() const;

  // The items of positive weight in dimension d, heaviest first; ties go to the earlier item.
  std::vector<int> ranking(int d) const;
};

FlidWeights read_flid_weights(const Parameters& parameters);

}  // namespace dppkit
