#pragma once

// R's LAPACK on column-major matrices, for the main thread only. A large call can be interrupted.
// It has a file of its own because R's LAPACK header and Eigen declare the same names.

namespace dppkit {

// dsyevd on the lower triangle of an n x n matrix, which the eigenvectors overwrite.
void lapack_symmetric_eigen(int n, double* a, double* values, bool with_vectors);

// dgeev: the eigenvalues of any n x n matrix.
void lapack_eigenvalues(int n, const double* a, double* real, double* imaginary);

// dgesdd: A = U diag(values) Vt with k = min(m, n) values, U of m x k and Vt of k x n.
void lapack_svd(int m, int n, const double* a, double* values, double* u, double* vt);

}  // namespace dppkit
