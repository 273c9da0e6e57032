// The one owner of the thread budget, for BLAS and our own loops, across all worker threads.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace resolvent {

// Zero until it is first set.
int threadBudget();
void setThreadBudget(int count);

// Held while a kernel runs. BLAS gets the whole budget only while one thread holds leases, and its
// work is large enough to gain from threads. When an inner lease ends, the outer one holds again.
// Throws TOO_LARGE if there is no room for the buffer that BLAS needs on this thread.
class BlasLease {
 public:
  explicit BlasLease(double flops);
  ~BlasLease();
  BlasLease(const BlasLease&) = delete;
  BlasLease& operator=(const BlasLease&) = delete;

 private:
  void apply() const;
  const BlasLease* outer_;
  bool isLarge_;
};

// Runs task(0) … task(count − 1) on this caller's share of the budget, with BLAS on one thread.
// Inside a task it runs them in turn. The first exception is rethrown once all threads have
// stopped.
void parallelFor(size_t count, const std::function<void(size_t)>& task);

// Calls an OpenBLAS function that returns text; empty under another BLAS.
std::string askOpenBlas(const char* function);

// While it lives, OpenMP loops stay on the calling thread, unless BLAS runs on OpenMP too: OpenBLAS
// would then wait for ever for threads that it was not given.
class SerialOpenMp {
 public:
  SerialOpenMp();
  ~SerialOpenMp();
  SerialOpenMp(const SerialOpenMp&) = delete;
  SerialOpenMp& operator=(const SerialOpenMp&) = delete;

 private:
  int levels_ = 0;
};

}  // namespace resolvent
