#pragma once

// The inner loops of this room, with one class in each SIMD lane. Every array has
// `width` numbers, in whole vectors, for each item or size.

#include <cstddef>

namespace dppkit {

struct SizeSweep {
  const double* quality;  // w, by items
  std::ptrdiff_t width;
  std::ptrdiff_t n_items;
  std::ptrdiff_t largest;  // the largest size of a set
  std::ptrdiff_t depth;    // the number of ratios, from `largest` to `n_items`
};

// ratios_k = e_k / e_(k-1) for k = 1, ..., depth. They must come in as zeros.
void size_ratios(const SizeSweep& sweep, double* ratios);

// counts_i = sum_k totals_k P(i in Y | |Y| = k), where `totals` runs from size 0 to `largest`.
void sum_inclusions(const SizeSweep& sweep, const double* ratios, const double* inverse_ratios,
                    const double* totals, double* counts);

// Adds weight * membership * (the sum of `direction` over the items) to `totals`, and to the items'
// rows of `counts`.
void add_scores(const double* direction, const double* membership, double weight,
                std::ptrdiff_t width, const int* items, int size, double* counts, double* totals);

}  // namespace dppkit
