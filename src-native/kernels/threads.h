// The one owner of the thread budget, for BLAS and our own loops, across all worker threads.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace resolvent {

// Zero until it is first set.
int threadBudget();
void setThreadBudget(int count);

// Held while a kernel runs. BLAS gets the whole budget only while there is one holder, and its
// work is large enough to gain from threads.
class BlasLease {
 public:
  explicit BlasLease(double flops);
  ~BlasLease();
  BlasLease(const BlasLease&) = delete;
  BlasLease& operator=(const BlasLease&) = delete;
};

// Runs task(0) … task(count − 1) on this caller's share of the budget, with BLAS on one thread.
// The first exception is rethrown once all threads have stopped.
void parallelFor(size_t count, const std::function<void(size_t)>& task);

// Calls an OpenBLAS function that returns text; empty under another BLAS.
std::string askOpenBlas(const char* function);

// Keeps CHOLMOD's OpenMP loops on the calling thread.
void disableOpenMp();

}  // namespace resolvent
