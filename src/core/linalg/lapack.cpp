#include "core/linalg/lapack.h"

#include <R_ext/Lapack.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "core/base/background.h"
#include "core/base/error.h"

namespace dppkit {
namespace {

// From about this many operations the reference LAPACK may take a second.
constexpr double kSlowWork = 1e9;

// Everything that a routine touches, so that it can outlive an interrupted caller.
struct Arrays {
  std::vector<double> matrix;
  std::vector<double> values;
  std::vector<double> left;
  std::vector<double> right;
  std::vector<double> work{0.0};
  std::vector<int> index{0};
  int info = 0;
};

// A work size of -1 only asks how much is needed.
using Routine = std::function<void(Arrays&, int work_size)>;

std::shared_ptr<Arrays> arrays_for(int m, int n, const double* a) {
  // Workspaces of up to 4 k^2 doubles are counted in a 32-bit integer.
  require(std::min(m, n) <= 23000, "limit", "A decomposition is limited to 23,000 rows.");
  auto arrays = std::make_shared<Arrays>();
  arrays->matrix.assign(a, a + static_cast<std::size_t>(m) * n);
  arrays->values.resize(std::min(m, n));
  return arrays;
}

void run_routine(const std::shared_ptr<Arrays>& arrays, double work, const Routine& routine) {
  routine(*arrays, -1);
  arrays->work.resize(static_cast<std::size_t>(arrays->work[0]));
  const auto run = [arrays, routine] { routine(*arrays, static_cast<int>(arrays->work.size())); };
  if (work < kSlowWork) {
    run();
  } else {
    run_interruptibly(run);
  }
  require(arrays->info == 0, "numerical", "A matrix decomposition did not converge.");
}

void copy_out(const std::vector<double>& from, double* to) {
  std::copy(from.begin(), from.end(), to);
}

}  // namespace

void lapack_symmetric_eigen(int n, double* a, double* values, bool with_vectors) {
  if (n == 0) return;
  const auto arrays = arrays_for(n, n, a);
  const int index_size = 3 + 5 * n;
  arrays->index.resize(index_size);
  run_routine(arrays, 3.0 * n * n * n, [=](Arrays& x, int work_size) {
    F77_CALL(dsyevd)
    (with_vectors ? "V" : "N", "L", &n, x.matrix.data(), &n, x.values.data(), x.work.data(),
     &work_size, x.index.data(), &index_size, &x.info FCONE FCONE);
  });
  copy_out(arrays->values, values);
  if (with_vectors) copy_out(arrays->matrix, a);
}

void lapack_eigenvalues(int n, const double* a, double* real, double* imaginary) {
  if (n == 0) return;
  const auto arrays = arrays_for(n, n, a);
  arrays->right.resize(n);
  run_routine(arrays, 10.0 * n * n * n, [=](Arrays& x, int work_size) {
    const int one = 1;
    double unused = 0;
    F77_CALL(dgeev)
    ("N", "N", &n, x.matrix.data(), &n, x.values.data(), x.right.data(), &unused, &one, &unused,
     &one, x.work.data(), &work_size, &x.info FCONE FCONE);
  });
  copy_out(arrays->values, real);
  copy_out(arrays->right, imaginary);
}

void lapack_svd(int m, int n, const double* a, double* values, double* u, double* vt) {
  const int k = std::min(m, n);
  if (k == 0) return;
  const auto arrays = arrays_for(m, n, a);
  arrays->left.resize(static_cast<std::size_t>(m) * k);
  arrays->right.resize(static_cast<std::size_t>(k) * n);
  arrays->index.resize(static_cast<std::size_t>(8) * k);
  run_routine(arrays, 10.0 * m * n * k, [=](Arrays& x, int work_size) {
    F77_CALL(dgesdd)
    ("S", &m, &n, x.matrix.data(), &m, x.values.data(), x.left.data(), &m, x.right.data(), &k,
     x.work.data(), &work_size, x.index.data(), &x.info FCONE);
  });
  copy_out(arrays->values, values);
  copy_out(arrays->left, u);
  copy_out(arrays->right, vt);
}

}  // namespace dppkit
