#pragma once

#include "core/segments/classes.h"

namespace dppkit {

struct Splitting {
  Index extra = 0;  // classes to add
  int attempt = 0;  // later ones start the power method elsewhere, and take the next worst in turn
};

// Adds classes by splitting those that fit their sets worst, each in two.
//
// Were a class really two, with log w + v and log w - v, the score sum_{i in Y} v_i would vary more
// among its sets than the class predicts. The v that shows the largest excess is the leading
// eigenvector of the items' residual covariance over their variance, and comes from the power
// method for all classes at once. Unlike a random start it finds the same split in any sample, also
// where most items are rare (Qin and Rohe 2013).
Classes split_classes(const Classes& classes, const Sets& sets, const ConstMatrixRef& basis,
                      const Splitting& splitting);

}  // namespace dppkit
