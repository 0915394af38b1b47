#pragma once

// As core/kernel/predictions.h, for a mixture.

#include <vector>

#include "core/kernel/predictions.h"
#include "core/mixture/law.h"

namespace dppkit {

// log P(Y = A). `posteriors`, if not null, receives each set's column of chances of the components;
// an empty or impossible set gets their shares.
Vector log_probabilities(const Mixture& mixture, const OwnedSets& owned, Matrix* posteriors);

std::vector<int> predict_items(const Mixture& mixture, const OwnedSets& owned, Prediction type,
                               MatrixRef out);

std::vector<int> top_items(const Mixture& mixture, const OwnedSets& owned, Prediction type, int n,
                           int* items, double* probabilities);

Matrix hidden_item_ranks(const Mixture& mixture, const OwnedSets& owned);

}  // namespace dppkit
