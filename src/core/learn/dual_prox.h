#pragma once

#include <vector>

#include "core/learn/penalties.h"

namespace dppkit {

// The prox of step * (-sum_X p_X log det L_X + penalties), by dual block-coordinate
// forward-backward with one dual block per set and per penalty. The duals persist, so each call
// restarts warm. With `project_always` the first penalty is applied before every block, as in the
// paper's Algorithms 2 and 3; otherwise it is one more block of the sweep (section 4.4).
class DualProx {
 public:
  DualProx(const Sets& sets, std::vector<Penalty> penalties, double step, bool project_always);

  // The point at which the prox is wanted.
  void aim_at(const Matrix& target);

  // Sets the duals to about their values when the prox is `kernel`.
  void start_from(const Matrix& kernel);

  // Updates every block once. Returns how far the duals moved, which is 0 at the prox.
  double sweep();

  const Matrix& estimate() const { return estimate_; }
  double step() const { return step_; }
  void scale_step(double factor);  // and the duals with it

 private:
  const Matrix& primal();
  double update_set(std::ptrdiff_t s);
  double update_penalties();

  const Sets& sets_;
  std::vector<Penalty> penalties_;
  double step_;
  bool project_always_;
  std::vector<std::size_t> offsets_;
  std::vector<double> set_duals_;
  std::vector<double> set_vectors_;  // each set's last eigenvectors, where Jacobi starts
  std::vector<Matrix> penalty_duals_;
  Matrix target_;
  Matrix residual_;  // the target less all duals
  Matrix projected_;
  Matrix estimate_;
  std::vector<double> block_;
  std::vector<double> scratch_;
};

}  // namespace dppkit
