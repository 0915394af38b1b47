#pragma once

#include "core/submodular/set_function.h"

namespace dppkit {

// An item's gain lies between these two, by submodularity.
struct ExtremeGains {
  double empty = 0;  // F of the empty set
  Doubles first;     // joining the empty set
  Doubles last;      // joining all other items
};
ExtremeGains extreme_gains(const SetFunction& f);

// log Z <= min_A F(A) + m(A) + sum_i log(1 + exp(first_i)) (Djolonga and Krause 2014), with
// m_i = log(1 + exp(-last_i)) - log(1 + exp(first_i)). Any A gives a bound, so a search
// that is cut short is safe.
double supergradient_bound(const SetFunction& f);

}  // namespace dppkit
