#pragma once

#include <algorithm>
#include <vector>

#include "core/base/huge_pages.h"
#include "core/base/threads.h"
#include "core/linalg/types.h"

namespace dppkit {

// Resizes an array that may be far larger than the caches. Its contents are undefined.
template <class Array>
void resize_large(Array& array, Index rows, Index columns = 1) {
  if (array.rows() == rows && array.cols() == columns) return;
  array.resize(rows, columns);
  prefer_huge_pages(array.data(), sizeof(double) * array.size());
}

// Calls body(first, count) on consecutive pieces of [0, size), in parallel.
template <class Body>
void for_pieces(Index size, Index piece, const Body& body) {
  if (size <= piece) return body(0, size);
  parallel_for((size + piece - 1) / piece,
               [&](Index task, int) { body(task * piece, std::min(piece, size - task * piece)); });
}

// The same for a body that returns a number; the sum does not depend on the threads.
template <class Body>
double sum_over_pieces(Index size, Index piece, const Body& body) {
  if (size <= piece) return body(0, size);
  std::vector<double> parts((size + piece - 1) / piece);
  for_pieces(size, piece,
             [&](Index first, Index count) { parts[first / piece] = body(first, count); });
  double sum = 0;
  for (const double part : parts) sum += part;
  return sum;
}

}  // namespace dppkit
