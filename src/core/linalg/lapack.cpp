#include "core/linalg/lapack.h"

#include <R_ext/Lapack.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "core/base/background.h"
#include "core/base/error.h"

namespace dppkit {
namespace {

// From this size the reference LAPACK may take over a second.
constexpr int kSlowRows = 700;

struct EigenCall {
  const char* job;
  int n;
  std::vector<double> matrix;
  std::vector<double> values;
  std::vector<double> work{0.0};
  std::vector<int> index{0};
  int info = 0;

  // Sizes of -1 only ask how much workspace is needed.
  void run(int work_size, int index_size) {
    F77_CALL(dsyevd)
    (job, "L", &n, matrix.data(), &n, values.data(), work.data(), &work_size, index.data(),
     &index_size, &info FCONE FCONE);
  }
};

}  // namespace

void lapack_symmetric_eigen(int n, double* a, double* values, bool with_vectors) {
  if (n == 0) return;
  // The workspace of 2 n^2 doubles is counted in a 32-bit integer.
  require(n <= 32000, "limit", "An eigendecomposition is limited to 32,000 rows.");
  const auto call = std::make_shared<EigenCall>(EigenCall{with_vectors ? "V" : "N",
                                                          n,
                                                          {a, a + static_cast<std::size_t>(n) * n},
                                                          std::vector<double>(n)});
  call->run(-1, -1);
  call->work.resize(static_cast<std::size_t>(call->work[0]));
  call->index.resize(call->index[0]);
  const auto decompose = [call] {
    call->run(static_cast<int>(call->work.size()), static_cast<int>(call->index.size()));
  };
  if (n < kSlowRows) {
    decompose();
  } else {
    run_interruptibly(decompose);
  }
  require(call->info == 0, "numerical", "An eigendecomposition did not converge.");
  std::copy(call->values.begin(), call->values.end(), values);
  if (with_vectors) std::copy(call->matrix.begin(), call->matrix.end(), a);
}

}  // namespace dppkit
