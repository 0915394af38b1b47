#include "core/base/background.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <future>
#include <memory>
#include <system_error>
#include <thread>

#include "core/base/monitor.h"

namespace dppkit {
namespace {

constexpr std::chrono::milliseconds kPatience{50};

std::atomic<int> running{0};
decltype(getpid()) running_in = 0;  // a forked child inherits the count, but not the threads

}  // namespace

void run_interruptibly(const std::function<void()>& work) {
  if (running_in != getpid()) running = 0;
  running_in = getpid();
  const auto done = std::make_shared<std::promise<void>>();
  const std::future<void> result = done->get_future();
  ++running;
  try {
    std::thread([work, done] {
      work();
      done->set_value();
      --running;
    }).detach();
  } catch (const std::system_error&) {
    --running;
    return work();
  }
  while (result.wait_for(kPatience) != std::future_status::ready) check_interrupt();
}

void finish_abandoned_work() {
  if (running_in != getpid() || running == 0) return;
  // One more wait after the count falls lets the thread leave this library's code.
  for (bool waiting = true; waiting; std::this_thread::sleep_for(kPatience)) waiting = running > 0;
}

}  // namespace dppkit
