#include "kernels/threads.h"

#include <dlfcn.h>

#include <atomic>
#include <mutex>
#include <system_error>
#include <thread>

#include "kernels/views.h"

// OpenBLAS calls this as it loads, to register a handler that stops its threads before each fork.
// That hangs a BLAS call under way on another thread. Node forks only to exec, so it needs none.
extern "C" __attribute__((visibility("default"))) void openblas_fork_handler() {}

namespace resolvent {
namespace {

constexpr double kThreadedFlops = 2e7;

std::mutex mutex;
int budget = 0;
int holders = 0;
int blasThreads = 0;
thread_local const BlasLease* innermost = nullptr;
// A task of parallelFor runs under the lease of its caller.
thread_local bool isInTask = false;

template <class Signature>
Signature* findFunction(const char* name) {
  return reinterpret_cast<Signature*>(dlsym(RTLD_DEFAULT, name));
}

void setBlasThreads(int count) {
  static const auto openBlas = findFunction<void(int)>("openblas_set_num_threads");
  static const auto mkl = findFunction<void(int)>("MKL_Set_Num_Threads");
  if (count == blasThreads) return;
  blasThreads = count;
  if (openBlas) openBlas(count);
  if (mkl) mkl(count);
}

}  // namespace

int threadBudget() {
  std::lock_guard lock(mutex);
  return budget;
}

void setThreadBudget(int count) {
  require(count >= 1, "The thread count must be at least 1.");
  std::lock_guard lock(mutex);
  budget = count;
}

BlasLease::BlasLease(double flops) : outer_(innermost), isLarge_(flops >= kThreadedFlops) {
  if (isInTask) return;
  std::lock_guard lock(mutex);
  if (!outer_) ++holders;
  innermost = this;
  apply();
}

BlasLease::~BlasLease() {
  if (isInTask) return;
  std::lock_guard lock(mutex);
  innermost = outer_;
  if (outer_) {
    outer_->apply();
  } else {
    --holders;
  }
}

void BlasLease::apply() const {
  setBlasThreads(holders == 1 && isLarge_ ? std::max(budget, 1) : 1);
}

void parallelFor(size_t count, const std::function<void(size_t)>& task) {
  if (isInTask) {
    for (size_t index = 0; index < count; ++index) task(index);
    return;
  }
  BlasLease lease(0);
  size_t share;
  {
    std::lock_guard lock(mutex);
    share = std::max(1, budget / holders);
  }
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  auto work = [&] {
    isInTask = true;
    try {
      for (size_t index; !failed && (index = next++) < count;) task(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    isInTask = false;
  };
  std::vector<std::thread> threads;
  threads.reserve(share);
  try {
    while (threads.size() + 1 < std::min(share, count)) threads.emplace_back(work);
  } catch (const std::system_error&) {
    // The system has no more threads to give; those that started do all the work.
  }
  work();
  for (auto& thread : threads) thread.join();
  if (failure) std::rethrow_exception(failure);
}

std::string askOpenBlas(const char* function) {
  const auto ask = findFunction<char*()>(function);
  return ask ? ask() : "";
}

void disableOpenMp() {
  static const auto setLevels = findFunction<void(int)>("omp_set_max_active_levels");
  if (setLevels) setLevels(0);
}

}  // namespace resolvent
