#pragma once

#include <cstddef>

namespace dppkit {

// One row of a table describes one item as [u | a | b | d | v], with
//   L_ij = u_i . u_j + a_i . b_j - b_i . a_j + d_i [i = j]
// and v its row of the border. Each of u, a and b is padded with zeros to whole vectors.
struct FactorRow {
  int rank;
  int pairs;  // the length of a and of b
  int border;

  static int padded(int n) { return (n + 7) / 8 * 8; }
  int a() const { return padded(rank); }
  int b() const { return a() + padded(pairs); }
  int d() const { return b() + padded(pairs); }
  int v() const { return d() + 1; }
  std::ptrdiff_t length() const { return padded(v() + border); }
  std::ptrdiff_t workspace(int size) const {
    return std::ptrdiff_t{padded(size + border)} * (d() + 3 * padded(size + border) + 1);
  }
};

// Returns log |det| of the bordered minor on `items`, and adds `weight` times its gradient to
// `gradient`, a table of the same layout. The result is not finite when a pivot has the wrong sign.
double add_factored_minor(const FactorRow& row, const int* items, int size, double weight,
                          const double* table, double* gradient, double* workspace);

}  // namespace dppkit
