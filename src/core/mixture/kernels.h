#pragma once

#include <cstddef>

namespace dppkit {

// Rounds a length up to whole vectors of every instruction set.
constexpr std::ptrdiff_t whole_vectors(std::ptrdiff_t n) { return (n + 7) / 8 * 8; }

// Each row of `table` has `width` numbers, one a component, in whole vectors. Returns the
// log-sum-exp of `offsets` plus the rows of the items, and leaves its softmax in `posterior`.
double component_posterior(const double* table, std::ptrdiff_t width, const double* offsets,
                           const int* items, int size, double* posterior);

// Adds `weight` times `posterior` to `totals`, and to the items' rows of `counts`.
void add_posterior(const double* posterior, double weight, std::ptrdiff_t width, const int* items,
                   int size, double* counts, double* totals);

// chance = w / (1 + w) for w = exp(log_odds), and log_sums += log(1 + w) over `rows` rows.
void logistic_rows(const double* log_odds, std::ptrdiff_t width, std::ptrdiff_t rows,
                   double* chance, double* log_sums);

// Writes (I + diag(root) (S - I) diag(root))^-1 and returns the log-determinant of that matrix, or
// NaN. S has a unit diagonal and a semidefinite symmetric part, and 0 <= root <= 1. All arrays are
// padded with zeros to an `order` in whole vectors.
double invert_scaled(const double* similarity, const double* root, std::ptrdiff_t order,
                     double* inverse);

// sum += weight diag(root) inverse diag(root), in the columns [first, last).
void add_scaled(const double* inverse, const double* root, std::ptrdiff_t order,
                std::ptrdiff_t first, std::ptrdiff_t last, double weight, double* sum);

// The marginal kernels of all components on one block, with the given items eliminated. Every entry
// is a run of `width` numbers, one a component, and matrices are by columns.
struct GivenMarginals {
  const double* kernels;  // of order `size`
  std::ptrdiff_t size;
  std::ptrdiff_t width;
  const int* given;
  int count;
  const double* factors;  // K_A = L D U: L below the diagonal, 1 / D on it, and U above
};

// sum_c weights_c K_iA K_A^-1 K_Ai for each place i in `wanted`. `scratch` has 16 * count doubles.
void explained_chances(const GivenMarginals& marginals, const double* weights, const int* wanted,
                       int n_wanted, double* scratch, double* falls);

}  // namespace dppkit
