#pragma once

#include <stdexcept>
#include <string>

namespace dppkit {

// Reaches R as a condition of class c("dppkit_error_<kind>", "dppkit_error").
class Error : public std::runtime_error {
 public:
  Error(const char* kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  const char* kind() const { return kind_; }

 private:
  const char* kind_;
};

inline void require(bool condition, const char* kind, const char* message) {
  if (!condition) throw Error(kind, message);
}

}  // namespace dppkit
