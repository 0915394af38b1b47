// F(S) = log det L_S for a positive definite L: the determinantal point process.

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/submodular/model.h"

namespace dppkit {
namespace {

// Keeps the Cholesky factor of L_S by rows, so that a gain or a flip takes O(|S|^2).
class LogDetCursor final : public Cursor {
 public:
  explicit LogDetCursor(Numbers kernel) : Cursor(kernel.rows), kernel_(kernel) {}

  double value() override {
    double sum = 0;
    for (const Doubles& row : rows_) sum += 2 * std::log(row.back());
    return sum;
  }

  double gain(int i) override {
    if (!contains(i)) return std::log(schur_complement(i));
    // det L_S / det L_{S - i} = 1 / (L_S^-1)_ii
    work_.assign(order_.size(), 0);
    const std::size_t place = place_of(i);
    work_[place] = 1;
    return -std::log(solve(place));
  }

 private:
  std::size_t place_of(int i) const {
    return std::find(order_.begin(), order_.end(), i) - order_.begin();
  }

  // work = R^-1 work, where work is zero before `first`. Returns its squared length.
  double solve(std::size_t first) {
    double squares = 0;
    for (std::size_t k = first; k < rows_.size(); ++k) {
      double entry = work_[k];
      for (std::size_t j = first; j < k; ++j) entry -= rows_[k][j] * work_[j];
      work_[k] = entry / rows_[k][k];
      squares += work_[k] * work_[k];
    }
    return squares;
  }

  double schur_complement(int i) {
    work_.resize(order_.size());
    for (std::size_t k = 0; k < order_.size(); ++k) work_[k] = kernel_(order_[k], i);
    const double complement = kernel_(i, i) - solve(0);
    require(complement > 0, "object", "The kernel of the model is not positive definite.");
    return complement;
  }

  // Givens rotations make the factor triangular again after a row has left.
  void remove(std::size_t place) {
    rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(place));
    order_.erase(order_.begin() + static_cast<std::ptrdiff_t>(place));
    for (std::size_t k = place; k < rows_.size(); ++k) {
      const double radius = std::hypot(rows_[k][k], rows_[k][k + 1]);
      const double cosine = rows_[k][k] / radius;
      const double sine = rows_[k][k + 1] / radius;
      for (std::size_t r = k; r < rows_.size(); ++r) {
        const double left = rows_[r][k];
        rows_[r][k] = cosine * left + sine * rows_[r][k + 1];
        rows_[r][k + 1] = cosine * rows_[r][k + 1] - sine * left;
      }
      rows_[k].pop_back();
    }
  }

  void flipped(int i) override {
    if (!contains(i)) return remove(place_of(i));
    const double pivot = std::sqrt(schur_complement(i));
    work_.push_back(pivot);
    rows_.push_back(work_);
    order_.push_back(i);
  }

  Numbers kernel_;
  std::vector<int> order_;
  std::vector<Doubles> rows_;
  Doubles work_;
};

class LogDet final : public SetFunction {
 public:
  explicit LogDet(Numbers kernel) : SetFunction(kernel.rows), kernel_(kernel) {}

  std::unique_ptr<Cursor> cursor() const override {
    return std::make_unique<LogDetCursor>(kernel_);
  }

 private:
  Numbers kernel_;
};

}  // namespace

std::unique_ptr<SetFunction> make_log_det(const Parameters& parameters) {
  const Numbers kernel = parameters.numbers("L", parameters.n_items());
  require(kernel.columns == kernel.rows, "object", "The kernel of the model is not square.");
  return std::make_unique<LogDet>(kernel);
}

}  // namespace dppkit
