#pragma once

#include <vector>

#include "core/segments/given_size.h"
#include "core/sets/sets.h"

namespace dppkit {

// The mixed Rasch model (Rost 1990): classes of independent items, given the size of the set.
//   P(Y | |Y| = k) = sum_c pi_c(k) prod_{i in Y} w_ci / e_k(w_c)
// Sets that differ only in size therefore need one class. The shares pi(k) are the softmax of
// `share_terms` times column k of a basis, whose first row is ones.
struct Classes {
  Matrix log_quality;  // log w, classes by items
  Matrix share_terms;  // classes by the rows of the basis
  Index count() const { return log_quality.rows(); }
};

Matrix log_softmax(Matrix x);  // of each column

// The classes made ready for sets of the sizes that `basis` has columns for. Rows pad the classes.
class ClassLaw {
 public:
  ClassLaw(const Classes& classes, const ConstMatrixRef& basis);

  Index width() const { return offsets_.rows(); }
  const GivenSize& given_size() const { return given_size_; }
  const Matrix& shares() const { return shares_; }  // pi, by sizes; not padded

  // log P(Y | |Y|), and each class's chance of having drawn Y.
  double log_probability(ItemSpan set, double* posterior) const;

 private:
  Matrix log_quality_;
  GivenSize given_size_;
  Matrix shares_;
  Matrix offsets_;  // log(pi_c(k) / e_k(w_c))
};

// The sets' log-probabilities and, unless it is null, their `memberships` as classes by sets.
Vector assign_classes(const Classes& classes, const Sets& sets, const ConstMatrixRef& basis,
                      Matrix* memberships);

// What the sets hold once they are shared out among the classes. Rows pad the classes.
struct ClassCounts {
  Matrix items;
  Matrix sizes;
  double log_likelihood = 0;
};

ClassCounts count_classes(const ClassLaw& law, const Sets& sets);

// The same for memberships that are given, as padded classes by sets.
ClassCounts count_classes(const Matrix& memberships, const Sets& sets);

// The sets as the classes see them. `features` gives each item a number from 0, or a negative one
// to leave it out. Items with the same number count as one.
Sets as_features(const Sets& sets, const std::vector<int>& features);

int largest_size(const Sets& sets);  // but at least 1

}  // namespace dppkit
