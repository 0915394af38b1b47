#pragma once

#include <string>

#include "core/submodular/set_function.h"

namespace dppkit {

// The register of set functions: the term of type "name" is made by make_name() in name.cpp.
#define DPPKIT_SET_FUNCTIONS(ENTRY) \
  ENTRY(callback)                   \
  ENTRY(concave)                    \
  ENTRY(cut)                        \
  ENTRY(flid)                       \
  ENTRY(log_det)                    \
  ENTRY(products)

#define DPPKIT_DECLARE(name) std::unique_ptr<SetFunction> make_##name(const Parameters& parameters);
DPPKIT_SET_FUNCTIONS(DPPKIT_DECLARE)
#undef DPPKIT_DECLARE

// A sum of set functions with non-negative scales.
class SubmodularModel final : public SetFunction {
 public:
  using SetFunction::SetFunction;

  void add(const std::string& type, double scale, const Parameters& parameters);

  std::unique_ptr<Cursor> cursor() const override;
  std::unique_ptr<Extension> extension(const Doubles& x, Sampling sampling) const override;
  bool thread_safe() const override;

 private:
  std::vector<std::unique_ptr<SetFunction>> terms_;
  Doubles scales_;
};

}  // namespace dppkit
