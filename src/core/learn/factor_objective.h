#pragma once

#include "core/learn/estimator.h"

namespace dppkit {

// The penalised log-likelihood of a factor matrix [d | U | A | B | V], as a smooth function of
// free parameters of the same shape: sqrt(d) stands in for d, and with features F the factors are
// F times the parameters. Without the setting `diagonal`, d stays 0.
class FactorObjective {
 public:
  explicit FactorObjective(const Problem& problem);

  Matrix parameters_of(Matrix iterate) const;
  Matrix iterate_of(Matrix parameters) const;

  // The gradient is undefined when the objective is -Inf.
  Score evaluate(const Matrix& parameters, Matrix& gradient);

  // The norm of L at the parameters last evaluated.
  double norm() const;

 private:
  double subtract_normalizer(double weight, Matrix& gradient);
  double subtract_penalties(Matrix& gradient) const;
  double subtract_smoothing(Matrix& gradient) const;

  const Problem& problem_;
  FactorShape shape_;
  bool has_diagonal_;
  Matrix factors_;
  Matrix scaled_;  // (I + diag(d))^-1 [U | A | B | V]
  Matrix gram_;    // [U | A | B | V]' scaled_
};

}  // namespace dppkit
