#pragma once

#include "core/segments/split.h"

namespace dppkit {

struct ClassSettings {
  // Normal priors, as ridges on the total log-likelihood.
  double quality = 0;       // on log w, around the qualities of all sets together
  double slope = 0;         // on the share terms after the first
  double pseudo_count = 0;  // of sets in each class
  double tolerance = 0;     // a fit ends when an iteration gains less than this
  Vector shrinkages;        // factors on the classes' differences, under which sets are scored
};

// Classes that were fitted to a sample of the sets, and what they say about all of them.
struct SampleFit {
  Classes classes;
  Vector centre;         // the log w of a single class
  double objective = 0;  // the penalised log-likelihood of the sample
  Matrix deviances;      // classes by items, as item_deviances() gives them
  Matrix gaps;           // between the tastes of each two classes
  Matrix memberships;    // classes by sets
  Matrix logs;           // log P(Y | |Y|), as sets by shrinkages
};

// Splits some of the fit's classes, and maximises the penalised likelihood of the sets under
// `weights` from there. A fit with no class yet gets one. Sets of under two items are passed over,
// and score 0: any popularity of the items explains them, with no classes.
void fit_sample(SampleFit& fit, const Sets& sets, const ConstVectorRef& weights,
                const ConstMatrixRef& basis, const ClassSettings& settings,
                const Splitting& splitting);

}  // namespace dppkit
