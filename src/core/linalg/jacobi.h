#pragma once

namespace dppkit {

// Diagonalises a small symmetric n x n matrix in place by Jacobi rotations, which are also applied
// to the columns of `vectors`. A matrix that is nearly diagonal needs only a sweep or two.
void jacobi_diagonalize(int n, double* a, double* vectors);

}  // namespace dppkit
