#include "core/base/monitor.h"

#include <chrono>
#include <thread>

namespace dppkit {
namespace {

constexpr double kSecondsBetweenCalls = 0.1;

Hooks installed;
std::thread::id host_thread;
double last_interrupt_check = 0;
double last_progress_report = 0;

bool is_due(double& last_call) {
  if (std::this_thread::get_id() != host_thread) return false;
  const double time = now();
  if (time - last_call < kSecondsBetweenCalls) return false;
  last_call = time;
  return true;
}

}  // namespace

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void install_hooks(const Hooks& hooks) {
  installed = hooks;
  host_thread = std::this_thread::get_id();
}

void check_interrupt() {
  if (installed.interrupt != nullptr && is_due(last_interrupt_check)) installed.interrupt();
}

void report_progress(const char* label, double done, double total) {
  check_interrupt();
  if (installed.progress != nullptr && is_due(last_progress_report)) {
    installed.progress(label, done, total);
  }
}

}  // namespace dppkit
