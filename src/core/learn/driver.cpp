#include "core/learn/driver.h"

#include <algorithm>
#include <cmath>

#include "core/base/monitor.h"

namespace dppkit {
namespace {

// A run is given up when this many more iterations at its present pace would not reach its rival.
constexpr double kCatchUpIterations = 20;

double mean_change(const std::vector<TraceRow>& trace, std::size_t window) {
  double sum = 0;
  for (std::size_t i = trace.size() - window; i < trace.size(); ++i) {
    sum += std::abs(trace[i].score.objective - trace[i - 1].score.objective);
  }
  return sum / static_cast<double>(window);
}

const char* iterate_to_end(Estimator& estimator, const Settings& settings, Run& run,
                           const std::function<void(const Run&)>& checkpoint) {
  const double tolerance = settings["tol"];
  const double max_iterations = settings["max_iter"];
  const auto window = static_cast<std::size_t>(std::max(1.0, settings["window"]));
  const double start_time = now();
  double checkpoint_time = start_time;
  const auto record = [&] {
    run.trace.push_back({estimator.score(), estimator.norm(), now() - start_time});
  };

  estimator.begin();
  record();
  if (!std::isfinite(estimator.score().objective)) return "impossible";
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    report_progress("Fitting", iteration, max_iterations);
    if (!estimator.step()) return "converged";
    record();
    if (run.trace.size() > window) {
      const double objective = estimator.score().objective;
      const double pace = mean_change(run.trace, window);
      if (pace <= tolerance * std::max(std::abs(objective), 1.0)) return "converged";
      if (objective + kCatchUpIterations * pace < settings["rival"]) return "outrun";
    }
    if (checkpoint && now() - checkpoint_time >= settings["checkpoint_every"]) {
      checkpoint(run);
      checkpoint_time = now();
    }
  }
  return "max_iter";
}

}  // namespace

Run drive(Estimator& estimator, const Settings& settings,
          const std::function<void(const Run&)>& checkpoint) {
  Run run;
  try {
    run.status = iterate_to_end(estimator, settings, run, checkpoint);
  } catch (const WorkerLost&) {
    run.status = "worker_lost";
  }
  return run;
}

}  // namespace dppkit
