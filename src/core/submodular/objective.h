#pragma once

#include <utility>

#include "core/submodular/set_function.h"

namespace dppkit {

// A point of a box, seen along one coordinate at a time. The objective is concave along each.
class BoxPoint {
 public:
  struct Peak {
    double at;
    double error;  // at most this much below the true maximum
  };

  explicit BoxPoint(Doubles x) : x_(std::move(x)) {}
  virtual ~BoxPoint() = default;

  const Doubles& x() const { return x_; }
  virtual double value() = 0;
  virtual Doubles gradient();

  // The rest act on the coordinate in focus, which must be set again after a move.
  void focus(int i) {
    i_ = i;
    focused();
  }
  virtual double change(double z) = 0;  // f(x with x_i = z) - f(x)
  virtual double slope(double z) = 0;
  virtual Peak peak(double lower, double upper) = 0;
  void move(double z) {
    moving(z);
    x_[i_] = z;
  }

 protected:
  int coordinate() const { return i_; }
  double current() const { return x_[i_]; }

 private:
  virtual void focused() = 0;
  virtual void moving(double z) = 0;

  Doubles x_;
  int i_ = 0;
};

// An objective is a way to make points.
using BoxObjective = std::function<std::unique_ptr<BoxPoint>(const Doubles& x)>;

// The multilinear extension; with `entropy` added it is the evidence lower bound.
BoxObjective extension_objective(const SetFunction& f, Sampling sampling, bool entropy);

// x' H x / 2 + h' x, for a symmetric H without positive entries.
BoxObjective quadratic_objective(Numbers hessian, Numbers linear);

// A function of the host. Without `gradient`, slopes are differences taken inside the box.
struct HostObjective {
  std::function<double(const Doubles&)> value;
  std::function<Doubles(const Doubles&)> gradient;
  Doubles lower;
  Doubles upper;
};
BoxObjective host_objective(const HostObjective& host);

}  // namespace dppkit
