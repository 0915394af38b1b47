#pragma once

#include <limits>
#include <map>
#include <memory>
#include <string>

#include "core/base/error.h"
#include "core/learn/set_term.h"

namespace dppkit {

// Named numbers from the host, so that a new estimator needs no change to the binding.
class Settings {
 public:
  void set(const std::string& name, double value) { values_[name] = value; }
  double operator[](const char* name) const {
    const auto found = values_.find(name);
    if (found == values_.end()) throw Error("object", std::string("A setting is missing: ") + name);
    return found->second;
  }

 private:
  std::map<std::string, double> values_;
};

struct Problem {
  SetTerm set_term;            // with weights that sum to 1
  const Sets* sets = nullptr;  // null when the sets are on other machines
  Matrix start;     // L (W with features) or a factor matrix, whichever the estimator iterates on
  Matrix features;  // F of L = F W F', or empty
  FactorShape shape;
  Vector ridge;   // per item, the weight of its factors' sum of squares
  Matrix metric;  // for each parameter, a guess of one over the curvature
  Settings settings;
};

struct Score {
  double objective = -std::numeric_limits<double>::infinity();  // log-likelihood less penalties
  double log_likelihood = -std::numeric_limits<double>::infinity();
};

// One method of ascent. Stopping, tracing and interrupts are the driver's.
class Estimator {
 public:
  virtual ~Estimator() = default;

  // Scores the start. Constructors evaluate nothing, so that an iterate exists if this throws.
  virtual void begin() = 0;

  // Moves to the next iterate, or returns false when there is no better one. When it throws, the
  // previous iterate stays.
  virtual bool step() = 0;

  virtual Matrix iterate() const = 0;  // in the form of Problem::start
  virtual double norm() const = 0;     // Frobenius norm of L
  const Score& score() const { return score_; }

 protected:
  Score score_;
};

// The problem must outlive the estimator.
std::unique_ptr<Estimator> make_estimator(const std::string& method, const Problem& problem);

}  // namespace dppkit
