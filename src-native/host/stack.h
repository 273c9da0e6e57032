// Gives native code a stack of its own, whatever the thread that calls it has left.
#pragma once

#include <cstddef>

namespace resolvent {

// OpenBLAS's threaded LU recurses through 4.3 MB, which is more than a Worker has. Only the pages
// that are touched take memory.
constexpr size_t kStackBytes = size_t{16} << 20;

void runOnKernelStack(void (*function)(void*), void* argument);

// Runs `task` on the calling thread and rethrows what it throws. It must not call JavaScript.
template <class Task>
void onKernelStack(Task task) {
  runOnKernelStack([](void* argument) { (*static_cast<Task*>(argument))(); }, &task);
}

}  // namespace resolvent
