#include "core/sample/sampler.h"

#include <algorithm>
#include <utility>

#include "core/base/monitor.h"
#include "core/base/threads.h"

namespace dppkit {
namespace {

// The host regains control between rounds, which are sized by the clock. Each draw has its own
// stream, so the sizes do not affect the result.
constexpr double kSecondsPerRound = 0.05;
constexpr int kLargestRound = 1 << 14;
constexpr int kTasksPerThread = 8;

}  // namespace

Sets draw_sets(const Sampler& sampler, int n_items, int count, std::uint64_t seed) {
  Sets sets(n_items);
  int round = thread_count();
  for (int done = 0; done < count;) {
    const double start = now();
    const int wanted = std::min(round, count - done);
    const int tasks = std::min(wanted, kTasksPerThread * thread_count());
    std::vector<Sets> parts(tasks, Sets(n_items));
    const auto draw_part = [&](std::ptrdiff_t task, int) {
      Sets part(n_items);
      for (auto i = wanted * task / tasks; i < wanted * (task + 1) / tasks; ++i) {
        Random random(seed, done + i);
        part.add(sampler.draw(random));
      }
      parts[task] = std::move(part);
    };
    parallel_for(tasks, draw_part, sampler.thread_safe());
    for (const Sets& part : parts) {
      for (std::ptrdiff_t s = 0; s < part.count(); ++s) sets.add(part[s]);
    }
    done += wanted;
    if (now() - start < kSecondsPerRound) round = std::min(4 * round, kLargestRound);
    report_progress("Sampling", done, count);
  }
  return sets;
}

}  // namespace dppkit
