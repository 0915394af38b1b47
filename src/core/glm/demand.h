#pragma once

#include "core/glm/choices.h"

namespace dppkit {

// What happens to the demand for all items when one at a time is changed.
//
// Raising the link of item c by d multiplies the mass of every set that holds c by 1 + t, with
// t = exp(d) - 1, and t = -1 withdraws it. Under any law for the size, the chance of item j then
// moves by t Cov(y_c, y_j) / (1 + t E[y_c]), so one solution of an offer serves all its items.
//
// Where empty sets go unrecorded, they still happen. The chances are then those of a random size,
// divided by the chance that the offer gave a recorded set before the change. A shopper who now
// leaves with nothing is thus lost, and does not seem to move to the other items.
struct ItemChanges {
  const Choices* altered = nullptr;  // the same rows with their new values; null withdraws them
  const int* items = nullptr;        // of each row
  const int* columns = nullptr;      // of each item in the result, or -1 if it is never changed
  int item_count = 0, column_count = 0;
};

// Weighted sums over the sets that offer both the item of the row and the changed item of the
// column. A set that could not keep its given size without a withdrawn item is left out.
struct DemandSums {
  Matrix offered, before, effect;
};

// The sets of each of `offers` must also have the same items and the same altered rows.
DemandSums sum_demand(const Choices& choices, const Offers& offers, const double* parameters,
                      const ItemChanges& changes);

}  // namespace dppkit
