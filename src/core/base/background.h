#pragma once

#include <functional>

namespace dppkit {

// Runs `work`, which cannot check for interrupts itself, on another thread while this one does.
// After an interrupt the work runs on unseen, so it must own its data and must not throw.
void run_interruptibly(const std::function<void()>& work);

// Waits for such abandoned work; must run before the library is unloaded.
void finish_abandoned_work();

}  // namespace dppkit
