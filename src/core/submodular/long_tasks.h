#pragma once

#include <atomic>
#include <cstddef>

#include "core/base/monitor.h"
#include "core/base/threads.h"

namespace dppkit {

// parallel_for for tasks so long that an interrupt cannot wait for their end. A task calls tick()
// now and then, and is abandoned there once any task has failed or been interrupted.
class LongTasks {
 public:
  explicit LongTasks(const char* label) : label_(label) {}  // no label, no progress bar

  template <class Body>
  void run(std::ptrdiff_t tasks, bool threaded, const Body& body) {
    total_ = static_cast<double>(tasks);
    const auto guarded_body = [&](std::ptrdiff_t task, int) {
      try {
        tick();
        body(task);
        ++done_;
      } catch (const Abandoned&) {
        return;
      } catch (...) {
        stopped_ = true;
        throw;
      }
    };
    parallel_for(tasks, guarded_body, threaded);
  }

  void tick() const {
    if (stopped_) throw Abandoned();
    if (label_ == nullptr) return check_interrupt();
    report_progress(label_, static_cast<double>(done_), total_);
  }

 private:
  struct Abandoned {};

  const char* label_;
  double total_ = 0;
  std::atomic<std::ptrdiff_t> done_{0};
  std::atomic<bool> stopped_{false};
};

}  // namespace dppkit
