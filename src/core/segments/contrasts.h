#pragma once

// How classes differ from each other.

#include "core/segments/classes.h"

namespace dppkit {

// How often each class would hold each item, in its sets of those `sizes`, under the one taste
// `log_quality`.
Matrix counts_if_alike(const Vector& log_quality, const Matrix& sizes);

// The deviance of each class's count of each item from that under `pooled`, negative where the
// count falls short.
Matrix item_deviances(const ClassCounts& seen, const Vector& pooled);

// How well the items of one set tell two classes apart, as a squared Mahalanobis distance: the
// variance of their log-likelihood ratio, sum_i p_i (1 - p_i) d_i^2, for the difference d of log w.
//
// Two parts of d are taken out first, since they are a matter of size and not of taste. One is a
// constant, which multiplies all odds. The other is what it takes to multiply all chances instead.
Matrix taste_gaps(const Classes& classes, const ClassCounts& seen);

}  // namespace dppkit
