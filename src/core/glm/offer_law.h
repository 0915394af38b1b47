#pragma once

#include <vector>

#include "core/glm/choices.h"
#include "core/glm/conditional_logit.h"

namespace dppkit {

// The law of the set chosen from one offer at a time.
class OfferLaw {
 public:
  OfferLaw(const Choices& choices, const double* parameters);

  void load(int set);

  // Computes the normaliser and the inclusion probabilities. With a similarity it can add the
  // normaliser's slopes in that, and the inclusion probabilities of pairs.
  void solve(bool with_slopes, bool with_pairs);

  // log P of the chosen rows of a set with this offer. Adds `weight` times the slopes of all but
  // the normaliser, in the links and in the similarity's entries, unless those are null.
  double log_probability(int set, double weight, double* link_slopes, double* slopes);

  int first_row() const { return first_row_; }
  int item_count() const { return static_cast<int>(links_.size()); }
  int size() const { return size_; }
  SizeLaw law() const { return choices_.law; }
  bool is_certain() const;  // whether only one set is possible

  const SimilarityBlock& similarity() const { return similarity_; }
  const std::vector<double>& inclusion() const { return inclusion_; }
  const std::vector<double>& slopes() const { return slopes_; }
  const std::vector<double>& pairs() const { return pairs_; }
  double log_normalizer() const { return log_normalizer_; }
  double nonempty_chance() const { return nonempty_chance_; }  // 1 unless the law is kNonempty
  ConditionalLogit& conditional_logit() { return conditional_logit_; }

  // The ensemble of random size that, when conditioned on the size, has this law.
  Ensemble ensemble() const;

 private:
  void set_weights(double shift);
  double tilt(const Ensemble& ensemble);
  double sum_over_size(double independent_mean, const Moments& moments);
  void solve_given_size(const Moments& moments);

  const Choices& choices_;
  const double* coefficients_;
  SimilarityBlock similarity_;
  ConditionalLogit conditional_logit_;
  int first_row_ = 0, size_ = 0;
  double log_normalizer_ = 0, log_tilt_ = 0, nonempty_chance_ = 1;
  std::vector<double> links_, weights_, left_out_, inclusion_, slopes_, pairs_;
  std::vector<int> members_;
};

}  // namespace dppkit
