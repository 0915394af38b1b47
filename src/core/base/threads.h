#pragma once

#include <cstddef>
#include <functional>

namespace dppkit {

void set_thread_count(int count);
int thread_count();

// Runs body(task, worker) for each task in [0, tasks), with worker < thread_count() naming a
// workspace that no other running task has. Checks for interrupts between tasks, and rethrows the
// first exception. A nested call, or one with `threaded` false, runs in order on the caller.
// For results that do not depend on the thread count, let only the input decide the tasks.
void parallel_for(std::ptrdiff_t tasks, const std::function<void(std::ptrdiff_t, int)>& body,
                  bool threaded = true);

// Joins the workers; must run before the library is unloaded.
void stop_threads();

}  // namespace dppkit
