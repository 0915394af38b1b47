#pragma once

#include <functional>
#include <vector>

#include "core/learn/estimator.h"

namespace dppkit {

struct TraceRow {
  Score score;
  double norm;
  double seconds;
};

struct Run {
  std::vector<TraceRow> trace;  // the start, then one row an iteration
  // "converged", "max_iter", "outrun" (it will not catch its rival), "impossible" (the start gives
  // a set no probability) or "worker_lost"
  const char* status = "max_iter";
};

// What a SetTerm throws when the machine that evaluates it is gone.
struct WorkerLost {};

// Iterates until the objective's mean change over `window` iterations is at most `tol` times
// its size, calling `checkpoint` every `checkpoint_every` seconds.
Run drive(Estimator& estimator, const Settings& settings,
          const std::function<void(const Run&)>& checkpoint);

}  // namespace dppkit
