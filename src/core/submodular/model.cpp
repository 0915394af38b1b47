#include "core/submodular/model.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"

namespace dppkit {
namespace {

template <class Part, class Statistic>
double scaled_sum(const std::vector<Part>& parts, const Doubles& scales, const Statistic& of) {
  double sum = 0;
  for (std::size_t t = 0; t < parts.size(); ++t) sum += scales[t] * of(*parts[t]);
  return sum;
}

class SumCursor final : public Cursor {
 public:
  SumCursor(int n_items, std::vector<std::unique_ptr<Cursor>> parts, const Doubles& scales)
      : Cursor(n_items), parts_(std::move(parts)), scales_(scales) {}

  double value() override {
    return scaled_sum(parts_, scales_, [](Cursor& part) { return part.value(); });
  }
  double gain(int i) override {
    return scaled_sum(parts_, scales_, [i](Cursor& part) { return part.gain(i); });
  }

 private:
  void flipped(int i) override {
    for (const auto& part : parts_) part->flip(i);
  }

  std::vector<std::unique_ptr<Cursor>> parts_;
  const Doubles& scales_;
};

class SumExtension final : public Extension {
 public:
  SumExtension(std::vector<std::unique_ptr<Extension>> parts, const Doubles& scales)
      : parts_(std::move(parts)), scales_(scales) {}

  double value() override {
    return scaled_sum(parts_, scales_, [](Extension& part) { return part.value(); });
  }
  double partial(int i) override {
    return scaled_sum(parts_, scales_, [i](Extension& part) { return part.partial(i); });
  }
  void move(int i, double x) override {
    for (const auto& part : parts_) part->move(i, x);
  }
  void add_gradient(double scale, Doubles& gradient) override {
    for (std::size_t t = 0; t < parts_.size(); ++t) {
      parts_[t]->add_gradient(scale * scales_[t], gradient);
    }
  }

 private:
  std::vector<std::unique_ptr<Extension>> parts_;
  const Doubles& scales_;
};

std::unique_ptr<SetFunction> make_term(const std::string& type, const Parameters& parameters) {
#define DPPKIT_MAKE(name) \
  if (type == #name) return make_##name(parameters);
  DPPKIT_SET_FUNCTIONS(DPPKIT_MAKE)
#undef DPPKIT_MAKE
  throw Error("object", "The model has a term of an unknown type.");
}

}  // namespace

void SubmodularModel::add(const std::string& type, double scale, const Parameters& parameters) {
  require(scale >= 0, "object", "A term of the model has a negative scale.");
  terms_.push_back(make_term(type, parameters));
  scales_.push_back(scale);
}

std::unique_ptr<Cursor> SubmodularModel::cursor() const {
  if (terms_.size() == 1 && scales_[0] == 1) return terms_[0]->cursor();
  std::vector<std::unique_ptr<Cursor>> parts;
  parts.reserve(terms_.size());
  for (const auto& term : terms_) parts.push_back(term->cursor());
  return std::make_unique<SumCursor>(size(), std::move(parts), scales_);
}

std::unique_ptr<Extension> SubmodularModel::extension(const Doubles& x, Sampling sampling) const {
  std::vector<std::unique_ptr<Extension>> parts;
  parts.reserve(terms_.size());
  for (const auto& term : terms_) parts.push_back(term->extension(x, sampling));
  return std::make_unique<SumExtension>(std::move(parts), scales_);
}

bool SubmodularModel::thread_safe() const {
  return std::all_of(terms_.begin(), terms_.end(),
                     [](const auto& term) { return term->thread_safe(); });
}

}  // namespace dppkit
