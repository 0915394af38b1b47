#include "core/linalg/lapack.h"

#include <R_ext/Lapack.h>

#include <vector>

#include "core/base/error.h"

namespace dppkit {

// NOLINTNEXTLINE(readability-non-const-parameter): LAPACK writes through both pointers.
void lapack_symmetric_eigen(int n, double* a, double* values, bool with_vectors) {
  if (n == 0) return;
  // The workspace of 2 n^2 doubles is counted in a 32-bit integer.
  require(n <= 32000, "limit", "An eigendecomposition is limited to 32,000 rows.");
  const char* job = with_vectors ? "V" : "N";
  int info = 0;
  int work_size = -1;
  int index_size = -1;
  double work_wanted = 0;
  int index_wanted = 0;
  F77_CALL(dsyevd)
  (job, "L", &n, a, &n, values, &work_wanted, &work_size, &index_wanted, &index_size,
   &info FCONE FCONE);
  work_size = static_cast<int>(work_wanted);
  index_size = index_wanted;
  std::vector<double> work(work_size);
  std::vector<int> index(index_size);
  F77_CALL(dsyevd)
  (job, "L", &n, a, &n, values, work.data(), &work_size, index.data(), &index_size,
   &info FCONE FCONE);
  require(info == 0, "numerical", "An eigendecomposition did not converge.");
}

}  // namespace dppkit
