#include "core/submodular/set_function.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/error.h"
#include "core/base/monitor.h"
#include "core/base/random.h"
#include "core/submodular/enumerate.h"

namespace dppkit {
namespace {

constexpr int kMaxTabulatedItems = 20;

// At a corner of the cube the extension is the function, and its partial derivatives are gains.
class CornerCursor final : public Cursor {
 public:
  explicit CornerCursor(const SetFunction& f)
      : Cursor(f.size()), corner_(f.extension(Doubles(f.size()), {})) {}

  double value() override { return corner_->value(); }
  double gain(int i) override { return corner_->partial(i); }

 private:
  void flipped(int i) override { corner_->move(i, contains(i) ? 1 : 0); }

  std::unique_ptr<Extension> corner_;
};

// Averages over random sets. An item keeps its uniform draws, so a small move flips few sets.
class SampledExtension final : public Extension {
 public:
  SampledExtension(const SetFunction& f, const Doubles& x, Sampling sampling)
      : seed_(sampling.seed) {
    for (int k = 0; k < sampling.samples; ++k) draws_.push_back(f.cursor());
    for (int i = 0; i < f.size(); ++i) redraw(i, x[i]);
  }

  double value() override {
    return average([](Cursor& draw) { return draw.value(); });
  }
  double partial(int i) override {
    return average([i](Cursor& draw) { return draw.gain(i); });
  }
  void move(int i, double x) override { redraw(i, x); }

 private:
  void redraw(int i, double x) {
    check_interrupt();
    Random random(seed_, i);
    for (const auto& draw : draws_) draw->set(i, random.uniform() < x);
  }

  template <class Statistic>
  double average(const Statistic& statistic) {
    check_interrupt();
    double sum = 0;
    for (const auto& draw : draws_) sum += statistic(*draw);
    return sum / static_cast<double>(draws_.size());
  }

  std::uint64_t seed_;
  std::vector<std::unique_ptr<Cursor>> draws_;
};

// Sums the items out of the table of all values, last item first.
class TabulatedExtension final : public Extension {
 public:
  TabulatedExtension(const Doubles& table, Doubles x) : table_(table), x_(std::move(x)) {}

  double value() override { return contract(-1); }
  double partial(int i) override { return contract(i); }
  void move(int i, double x) override { x_[i] = x; }

 private:
  double contract(int differenced) {
    work_ = table_;
    for (int i = static_cast<int>(x_.size()) - 1; i >= 0; --i) {
      const double with = i == differenced ? 1 : x_[i];
      const double without = i == differenced ? -1 : 1 - x_[i];
      const int half = 1 << i;
      for (int k = 0; k < half; ++k) work_[k] = without * work_[k] + with * work_[k + half];
    }
    return work_[0];
  }

  const Doubles& table_;
  Doubles x_;
  Doubles work_;
};

}  // namespace

void Cursor::flip(int i) {
  if (contains(i)) {
    members_[slots_[i]] = members_.back();
    slots_[members_.back()] = slots_[i];
    members_.pop_back();
    slots_[i] = -1;
  } else {
    slots_[i] = static_cast<int>(members_.size());
    members_.push_back(i);
  }
  flipped(i);
}

void Cursor::assign(ItemSpan items) {
  while (!members_.empty()) flip(members_.back());
  for (const int i : items) set(i, true);
}

void Extension::add_gradient(double scale, Doubles& gradient) {
  const int n = static_cast<int>(gradient.size());
  for (int i = 0; i < n; ++i) gradient[i] += scale * partial(i);
}

std::unique_ptr<Cursor> SetFunction::cursor() const {
  return std::make_unique<CornerCursor>(*this);
}

std::unique_ptr<Extension> SetFunction::extension(const Doubles& x, Sampling sampling) const {
  if (sampling.samples > 0) return std::make_unique<SampledExtension>(*this, x, sampling);
  require(size() <= kMaxTabulatedItems, "limit", "There are too many items: give `samples`.");
  if (table_.empty()) {
    std::vector<int> items(size());
    std::iota(items.begin(), items.end(), 0);
    table_ = tabulate(*cursor(), items);
  }
  return std::make_unique<TabulatedExtension>(table_, x);
}

Numbers Parameters::vector(const char* name, int size) const {
  const Numbers result = numbers(name, size);
  require(result.columns == 1, "object", "A part of the model is not a vector.");
  return result;
}

bool Numbers::non_negative() const {
  const double* end = data + static_cast<std::ptrdiff_t>(rows) * columns;
  return std::all_of(data, end, [](double x) { return x >= 0; });
}

}  // namespace dppkit
