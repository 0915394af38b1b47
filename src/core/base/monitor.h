#pragma once

namespace dppkit {

// What the host injects. Either hook may throw to abandon the computation.
struct Hooks {
  void (*interrupt)() = nullptr;
  void (*progress)(const char* label, double done, double total) = nullptr;
};

// Hooks run only on the thread that installed them, and at most ten times a second.
void install_hooks(const Hooks& hooks);

// Both cost one look at the clock and may be called from any thread.
void check_interrupt();
void report_progress(const char* label, double done, double total);  // checks for interrupts too

// Seconds on a steady clock.
double now();

}  // namespace dppkit
