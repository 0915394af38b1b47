#pragma once

namespace dppkit {

// dsyevd on the lower triangle of a column-major n x n matrix, which the eigenvectors overwrite.
// It has a file of its own because R's LAPACK header and Eigen declare the same names.
void lapack_symmetric_eigen(int n, double* a, double* values, bool with_vectors);

}  // namespace dppkit
