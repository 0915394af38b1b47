// Incremental Cholesky (Chen, Zhang and Zhou 2018) with lazy gains (Hemmi et al. 2022). The unit of
// laziness is a tile of items rather than one item, so that catching up runs in SIMD registers.

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/monitor.h"
#include "core/kernel/dense.h"
#include "core/select/catch_up.h"
#include "core/select/greedy.h"

namespace dppkit {
namespace {

constexpr double kBeyondDoubt = 1e10;  // times its floor, a residual needs no closer look
constexpr double kErrorPerFloor = 0.5;

// The dearer a call for entries, the more items share it.
int tile_height(const Kernel& kernel) {
  if (dynamic_cast<const DenseKernel*>(&kernel) != nullptr) return 16;
  return kernel.thread_safe() ? 64 : 512;
}

class LazyGreedy {
 public:
  LazyGreedy(const Kernel& kernel, Residuals start, const Criterion& criterion, Stopping stopping)
      : kernel_(kernel),
        criterion_(criterion),
        stopping_(stopping),
        height_(tile_height(kernel)),
        tiles_((kernel.size() + height_ - 1) / height_),
        residuals_(std::move(start)),
        all_(kernel.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    const auto padded = static_cast<Index>(tiles_.size()) * height_;
    for (Vector* vector : {&residuals_.values, &residuals_.floors}) {
      Vector longer = Vector::Zero(padded);
      std::copy_n(vector->data(), kernel.size(), longer.data());
      vector->swap(longer);
    }
    for (std::size_t tile = 0; tile < tiles_.size(); ++tile) enqueue(static_cast<int>(tile));
  }

  Selection run() {
    for (int visits = 1; picks() < stopping_.size && !queue_.empty(); ++visits) {
      if (visits % 64 == 0) report_progress("Selecting", picks(), stopping_.size);
      std::pop_heap(queue_.begin(), queue_.end());
      const int item = -queue_.back().second;
      queue_.pop_back();
      const int tile = item / height_;
      const double gain = criterion_.gain(item, residuals_.values[item]);
      if (!stopping_.accepts(gain)) break;
      if (tiles_[tile].done < picks()) {
        refresh(tile);
      } else if (is_rounding_error(item)) {
        residuals_.values[item] = 0;
      } else {
        pick(item, gain);
      }
      enqueue(tile);
    }
    return std::move(selection_);
  }

 private:
  struct Tile {
    Matrix factor;  // the items' Cholesky rows; never touched where laziness spares the work
    int done = 0;   // how many picks it knows of
  };

  int picks() const { return static_cast<int>(selection_.items.size()); }

  // Queues the tile's best item under a key that rises with its gain; ties go to the first item.
  void enqueue(int tile) {
    std::pair<double, int> best(-std::numeric_limits<double>::infinity(), 1);
    for (int item = tile * height_; item < (tile + 1) * height_; ++item) {
      const double value = residuals_.values[item];
      if (!(value > residuals_.floors[item])) continue;
      const double key = criterion_.bonus.empty() ? value : criterion_.gain(item, value);
      if (key > best.first) best = {key, -item};
    }
    if (best.second > 0) return;
    queue_.push_back(best);
    std::push_heap(queue_.begin(), queue_.end());
  }

  void refresh(int index) {
    Tile& tile = tiles_[index];
    if (tile.factor.cols() < picks()) {
      const int room =
          stopping_.at_no_gain ? std::min(2 * picks() + 8, stopping_.size) : stopping_.size;
      Matrix larger(height_, room);
      std::copy_n(tile.factor.data(), tile.done * height_, larger.data());
      tile.factor.swap(larger);
    }
    const int first = index * height_;
    const int count = std::min(height_, kernel_.size() - first);
    const int missed = picks() - tile.done;
    if (count < height_) std::fill_n(&tile.factor(0, tile.done), missed * height_, 0);
    kernel_.block({all_.data() + first, count}, {selection_.items.data() + tile.done, missed},
                  tile.factor.block(0, tile.done, count, missed));
    catch_up(height_, tile.done, picks(), picked_rows_.data(), tile.factor.data(),
             &residuals_.values[first]);
    tile.done = picks();
  }

  // The residual is L_ii - x' L_Y x with x = L_Y^-1 L_Yi, so nearly dependent picks, which make x
  // large, amplify the error in L_Y.
  bool is_rounding_error(int item) const {
    const double value = residuals_.values[item];
    double error = residuals_.floors[item];
    if (value > kBeyondDoubt * error) return false;
    const Matrix& factor = tiles_[item / height_].factor;
    std::vector<double> x(picks());
    for (int t = 0; t < picks(); ++t) x[t] = factor(item % height_, t);
    for (Index t = picks() - 1; t >= 0; --t) {
      const double* row = picked_rows_.data() + t * (t + 1) / 2;
      x[t] *= row[t];
      axpy(-x[t], row, x.data(), t);
      error += kErrorPerFloor * x[t] * x[t] * residuals_.floors[selection_.items[t]];
    }
    return value <= error;
  }

  void pick(int item, double gain) {
    const Matrix& factor = tiles_[item / height_].factor;
    for (int t = 0; t < picks(); ++t) picked_rows_.push_back(factor(item % height_, t));
    picked_rows_.push_back(1 / std::sqrt(residuals_.values[item]));

    residuals_.values[item] = 0;
    selection_.items.push_back(item);
    selection_.gains.push_back(gain);
  }

  const Kernel& kernel_;
  const Criterion& criterion_;
  Stopping stopping_;
  int height_;
  std::vector<Tile> tiles_;
  Residuals residuals_;
  std::vector<int> all_;
  std::vector<std::pair<double, int>> queue_;  // a key and minus its item, one for each tile
  std::vector<double> picked_rows_;

  Selection selection_;
};

}  // namespace

Selection lazy_greedy(const Kernel& kernel, Residuals start, const Criterion& criterion,
                      Stopping stopping) {
  return LazyGreedy(kernel, std::move(start), criterion, stopping).run();
}

}  // namespace dppkit
