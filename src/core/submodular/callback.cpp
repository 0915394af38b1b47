// A set function that the host evaluates.

#include <algorithm>
#include <optional>

#include "core/submodular/model.h"

namespace dppkit {
namespace {

using HostSetFunction = std::function<double(ItemSpan)>;

// Remembers F of the set and of its last neighbour, so that a gain and a flip cost one call.
class CallbackCursor final : public Cursor {
 public:
  CallbackCursor(int n_items, const HostSetFunction& f) : Cursor(n_items), f_(f) {}

  double value() override {
    if (!value_) value_ = evaluate(members());
    return *value_;
  }

  double gain(int i) override {
    if (neighbour_ != i) {
      std::vector<int> items = members();
      if (contains(i)) {
        items.erase(std::find(items.begin(), items.end(), i));
      } else {
        items.push_back(i);
      }
      neighbour_value_ = evaluate(items);
      neighbour_ = i;
    }
    return contains(i) ? value() - neighbour_value_ : neighbour_value_ - value();
  }

 private:
  double evaluate(std::vector<int> items) const {
    std::sort(items.begin(), items.end());
    return f_(items);
  }

  void flipped(int i) override {
    if (neighbour_ == i && value_) {
      std::swap(*value_, neighbour_value_);
    } else {
      value_.reset();
      neighbour_ = -1;
    }
  }

  const HostSetFunction& f_;
  std::optional<double> value_;
  int neighbour_ = -1;
  double neighbour_value_ = 0;
};

class Callback final : public SetFunction {
 public:
  explicit Callback(const Parameters& parameters)
      : SetFunction(parameters.n_items()), f_(parameters.callback("f")) {}

  std::unique_ptr<Cursor> cursor() const override {
    return std::make_unique<CallbackCursor>(size(), f_);
  }
  bool thread_safe() const override { return false; }

 private:
  HostSetFunction f_;
};

}  // namespace

std::unique_ptr<SetFunction> make_callback(const Parameters& parameters) {
  return std::make_unique<Callback>(parameters);
}

}  // namespace dppkit
