#include "core/learn/dual_prox.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/monitor.h"
#include "core/linalg/cholesky.h"

namespace dppkit {

DualProx::DualProx(const Sets& sets, std::vector<Penalty> penalties, double step,
                   bool project_always)
    : sets_(sets),
      penalties_(std::move(penalties)),
      step_(step),
      project_always_(project_always),
      offsets_{0},
      target_(Matrix::Zero(sets.n_items(), sets.n_items())),
      residual_(target_) {
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    const std::size_t entries = static_cast<std::size_t>(sets[s].size) * sets[s].size;
    offsets_.push_back(offsets_.back() + entries);
    block_.resize(std::max(block_.size(), entries));
  }
  scratch_ = block_;
  set_duals_.resize(offsets_.back());
  set_vectors_.resize(offsets_.back());
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    MatrixMap(set_vectors_.data() + offsets_[s], sets[s].size, sets[s].size).setIdentity();
  }
  penalty_duals_.assign(penalties_.size(), target_);
}

void DualProx::aim_at(const Matrix& target) {
  residual_ += target - target_;
  target_ = target;
}

// A set's dual is then -step p_X L_X^-1.
void DualProx::start_from(const Matrix& kernel) {
  for (std::ptrdiff_t s = 0; s < sets_.count(); ++s) {
    const ItemSpan set = sets_[s];
    Matrix minor(set.size, set.size);
    for (int j = 0; j < set.size; ++j) {
      for (int i = 0; i < set.size; ++i) minor(i, j) = kernel(set[i], set[j]);
    }
    if (!cholesky(minor)) continue;
    MatrixMap dual(set_duals_.data() + offsets_[s], set.size, set.size);
    dual = -step_ * sets_.weight(s) * cholesky_inverse(minor);
    for (int j = 0; j < set.size; ++j) {
      for (int i = 0; i < set.size; ++i) residual_(set[i], set[j]) -= dual(i, j);
    }
    check_interrupt();
  }
  update_penalties();
}

void DualProx::scale_step(double factor) {
  step_ *= factor;
  for (double& dual : set_duals_) dual *= factor;
  for (Matrix& dual : penalty_duals_) dual *= factor;
  residual_ = target_ + factor * (residual_ - target_);
}

const Matrix& DualProx::primal() {
  if (!project_always_) return residual_;
  projected_ = residual_;
  penalties_[0].prox(step_, projected_);
  return projected_;
}

// Y <- (Y + primal_X) - prox(Y + primal_X), which moves the residual by prox - primal_X. Returns
// the square of that move.
double DualProx::update_set(std::ptrdiff_t s) {
  const Matrix& current = primal();
  const ItemSpan set = sets_[s];
  const int k = set.size;
  double* dual = set_duals_.data() + offsets_[s];
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < k; ++i) block_[j * k + i] = dual[j * k + i] + current(set[i], set[j]);
  }
  log_det_prox(k, step_ * sets_.weight(s), block_.data(), set_vectors_.data() + offsets_[s],
               scratch_.data());
  double moved = 0;
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < k; ++i) {
      const double move = block_[j * k + i] - current(set[i], set[j]);
      dual[j * k + i] -= move;
      residual_(set[i], set[j]) += move;
      moved += move * move;
    }
  }
  return moved;
}

double DualProx::update_penalties() {
  const std::size_t first = project_always_ ? 1 : 0;
  if (first == penalties_.size()) estimate_ = primal();
  double moved = 0;
  for (std::size_t p = first; p < penalties_.size(); ++p) {
    const Matrix& current = primal();
    estimate_ = penalty_duals_[p] + current;
    penalties_[p].prox(step_, estimate_);
    const Matrix move = estimate_ - current;
    penalty_duals_[p] -= move;
    residual_ += move;
    moved += move.squaredNorm();
  }
  return moved;
}

double DualProx::sweep() {
  double moved = 0;
  for (std::ptrdiff_t s = 0; s < sets_.count(); ++s) {
    if (project_always_ || sets_[s].size > 8 || s % 256 == 0) check_interrupt();
    moved += update_set(s);
  }
  return std::sqrt(moved + update_penalties());
}

}  // namespace dppkit
