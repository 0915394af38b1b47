#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/sets/sets.h"

namespace dppkit {

using Doubles = std::vector<double>;

// A set that changes one item at a time, with whatever state makes its gains cheap. Starts empty.
class Cursor {
 public:
  explicit Cursor(int n_items) : slots_(n_items, -1) {}
  virtual ~Cursor() = default;

  virtual double value() = 0;      // F(S)
  virtual double gain(int i) = 0;  // F(S + i) - F(S - i), whether or not S holds i

  bool contains(int i) const { return slots_[i] >= 0; }
  const std::vector<int>& members() const { return members_; }  // in no particular order
  void flip(int i);
  void set(int i, bool member) {
    if (contains(i) != member) flip(i);
  }
  void assign(ItemSpan items);

 private:
  virtual void flipped(int i) = 0;  // called after the membership has changed

  std::vector<int> members_;
  std::vector<int> slots_;
};

// The multilinear extension E F(S), where S holds each item i with probability x_i, at a point that
// changes one coordinate at a time.
class Extension {
 public:
  virtual ~Extension() = default;

  virtual double value() = 0;
  virtual double partial(int i) = 0;
  virtual void move(int i, double x) = 0;
  virtual void add_gradient(double scale, Doubles& gradient);
};

// How to extend a function that has no closed form. With no samples, every set is enumerated.
struct Sampling {
  int samples = 0;
  std::uint64_t seed = 0;
};

// A set function overrides cursor(), extension() or both: each has a default built on the other.
// It only views its parameters, which must outlive it, as it must outlive what it hands out.
class SetFunction {
 public:
  explicit SetFunction(int n_items) : n_items_(n_items) {}
  virtual ~SetFunction() = default;

  int size() const { return n_items_; }
  virtual std::unique_ptr<Cursor> cursor() const;
  virtual std::unique_ptr<Extension> extension(const Doubles& x, Sampling sampling) const;

  // False when values come from the host, which only the main thread may call.
  virtual bool thread_safe() const { return true; }

 private:
  int n_items_;
  mutable Doubles table_;  // F of every set, once an extension has needed it
};

// A view of finite numbers, stored by column.
struct Numbers {
  const double* data = nullptr;
  int rows = 0;
  int columns = 0;

  double operator[](std::ptrdiff_t k) const { return data[k]; }
  double operator()(int row, int column) const {
    return data[row + static_cast<std::ptrdiff_t>(rows) * column];
  }
  bool non_negative() const;
};

// The named parts of one term of a model, as the host stores them.
class Parameters {
 public:
  virtual ~Parameters() = default;

  virtual int n_items() const = 0;
  virtual Numbers numbers(const char* name, int rows) const = 0;
  virtual std::vector<int> positions(const char* name) const = 0;
  virtual Sets sets(const char* name) const = 0;
  virtual std::function<double(ItemSpan)> callback(const char* name) const = 0;

  Numbers vector(const char* name, int size) const;
  double number(const char* name) const { return vector(name, 1)[0]; }
};

}  // namespace dppkit
