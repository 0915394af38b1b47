#pragma once

#include <vector>

#include "core/segments/classes.h"

namespace dppkit {

struct PairFinding {
  int first = 0;  // the lower position
  int second = 0;
  double observed = 0;
  double expected = 0;
  double correlation = 0;  // within classes
  double dispersion = 1;   // the variance of the lift, over what a Poisson count would give it
  double deviance = 0;
};

struct PairRule {
  double least_deviance = 0;
  double least_change = 0;  // of the lift from 1
  bool weights_are_counts = true;
  // Each set's customer, or nothing. A customer's sets stand together, and what they hold of a pair
  // is one heavy sighting of it.
  std::vector<int> customers;
  // For each item. A pair's count varies at least 1 + loyalty_a loyalty_b times as much as usual.
  Vector loyalty;
};

// The pairs that meet more or less often than their classes and the sizes of the sets explain, the
// strongest first. `memberships` is classes by sets.
//
// If item a has the quality w_a in a class and is expected m_a times there, then a and b are
// expected together (w_a m_b - w_b m_a) / (w_a - w_b) times (Chen, Dempster and Liu 1994). A pair
// is judged by the deviance of its 2 x 2 table. Only pairs that were seen can be in surplus, and
// only those that are expected often can fall short, so no table of all pairs is formed.
std::vector<PairFinding> find_pairs(const Sets& sets, const ConstMatrixRef& memberships,
                                    const PairRule& rule);

}  // namespace dppkit
