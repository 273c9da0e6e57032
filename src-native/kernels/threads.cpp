#include "kernels/threads.h"

#include <dlfcn.h>
#include <pthread.h>

#include <atomic>
#include <mutex>

#include "host/address_space.h"
#include "host/stack.h"
#include "kernels/views.h"

// OpenBLAS calls this as it loads, to register a handler that stops its threads before each fork.
// That hangs a BLAS call under way on another thread. Node forks only to exec, so it needs none.
extern "C" __attribute__((visibility("default"))) void openblas_fork_handler() {}

namespace resolvent {
namespace {

// Below this, waking BLAS's threads costs more than they save.
constexpr double kThreadedFlops = 2e7;

std::mutex mutex;
int budget = 0;
// The threads that hold leases, those that help them in parallelFor, and BLAS's own.
int holders = 0, helpers = 0, blasWorkers = 0;
// The count that BLAS was last given.
int blasThreads = 0;
thread_local const BlasLease* innermost = nullptr;
// A task of parallelFor runs under the lease of its caller.
thread_local bool isInTask = false;

template <class Signature>
Signature* findFunction(const char* name) {
  return reinterpret_cast<Signature*>(dlsym(RTLD_DEFAULT, name));
}

// The first three are what openblas_get_parallel returns.
enum class Blas { kSerialOpenBlas, kPthreadsOpenBlas, kOpenMpOpenBlas, kOther };

Blas blasKind() {
  static const auto ask = findFunction<int()>("openblas_get_parallel");
  static const Blas kind = ask ? static_cast<Blas>(ask()) : Blas::kOther;
  return kind;
}

void setBlasThreads(int count) {
  static const auto openBlas = findFunction<void(int)>("openblas_set_num_threads");
  static const auto mkl = findFunction<void(int)>("MKL_Set_Num_Threads");
  // OpenMP keeps a count for each calling thread.
  if (count == blasThreads && blasKind() != Blas::kOpenMpOpenBlas) return;
  blasThreads = count;
  if (openBlas) openBlas(count);
  if (mkl) mkl(count);
}

// Newer versions of OpenBLAS take a buffer for their first worker as they load. Stopping the team,
// which is still empty, frees it for a caller. Raising the count starts the team again.
void freeIdleBuffer() {
  static const auto stopTeam = findFunction<int()>("blas_thread_shutdown_");
  if (blasKind() != Blas::kPthreadsOpenBlas || !stopTeam || !reclaimBuffersTakenAtLoad()) return;
  stopTeam();
  blasThreads = 1;
}

bool hasBuffers(int callers, int workers) {
  if (blasThreads == 0) freeIdleBuffer();
  return blasKind() == Blas::kOther || reserveBlasBuffers(callers, workers);
}

template <class Work>
bool startThread(pthread_t* thread, Work* work) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  auto run = [](void* argument) -> void* {
    (*static_cast<Work*>(argument))();
    return nullptr;
  };
  const int status = pthread_create(thread, &attributes, run, work);
  pthread_attr_destroy(&attributes);
  return status == 0;
}

bool canStartThread() {
  pthread_t thread;
  auto nothing = [] {};
  return startThread(&thread, &nothing) && pthread_join(thread, nullptr) == 0;
}

// The threads that an OpenMP runtime can be relied on to give.
int openMpCapacity() {
  static const auto processors = findFunction<int()>("omp_get_num_procs");
  static const auto limit = findFunction<int()>("omp_get_thread_limit");
  return processors && limit ? std::min(processors(), limit()) : 1;
}

// OpenBLAS does not notice that a thread has failed to start, and waits for it. So its threads are
// added one by one, while the system has them to give. Returns how many BLAS may use.
int growBlasTeam(int wanted) {
  if (blasKind() == Blas::kOpenMpOpenBlas) wanted = std::min(wanted, openMpCapacity());
  while (blasWorkers + 1 < wanted && canStartThread() &&
         hasBuffers(holders + helpers, blasWorkers + 1)) {
    setBlasThreads(++blasWorkers + 1);
  }
  return std::min(wanted, blasWorkers + 1);
}

// The threads that one parallelFor may start: its share of the budget, as far as memory allows.
struct Helpers {
  explicit Helpers(size_t tasks) {
    std::lock_guard lock(mutex);
    const size_t share = std::min<size_t>(tasks, budget / holders);
    for (; count + 1 < share && hasBuffers(holders + helpers + 1, blasWorkers); ++count) ++helpers;
  }
  ~Helpers() {
    std::lock_guard lock(mutex);
    helpers -= static_cast<int>(count);
  }
  size_t count = 0;
};

void setOpenMpLevels(int levels) {
  static const auto set = findFunction<void(int)>("omp_set_max_active_levels");
  set(levels);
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
  if (!outer_) {
    if (!hasBuffers(holders + helpers + 1, blasWorkers)) {
      throw Failure("TOO_LARGE",
                    "There is no room for the 128 MB of address space that BLAS works in. Raise "
                    "the limit, as with ulimit -v, or run fewer calls at once.");
    }
    ++holders;
  }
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
  setBlasThreads(holders == 1 && isLarge_ ? growBlasTeam(std::max(budget, 1)) : 1);
}

void parallelFor(size_t count, const std::function<void(size_t)>& task) {
  if (isInTask) {
    for (size_t index = 0; index < count; ++index) task(index);
    return;
  }
  BlasLease lease(0);
  const Helpers allowed(count);
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  auto work = [&] {
    isInTask = true;
    if (blasKind() == Blas::kOpenMpOpenBlas) {
      std::lock_guard lock(mutex);
      setBlasThreads(1);
    }
    try {
      for (size_t index; !failed && (index = next++) < count;) task(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    isInTask = false;
  };
  // If the system has no more threads to give, those that started do all the work.
  std::vector<pthread_t> threads(allowed.count);
  size_t started = 0;
  while (started < threads.size() && startThread(&threads[started], &work)) ++started;
  work();
  while (started > 0) pthread_join(threads[--started], nullptr);
  if (failure) std::rethrow_exception(failure);
}

std::string askOpenBlas(const char* function) {
  const auto ask = findFunction<char*()>(function);
  return ask ? ask() : "";
}

SerialOpenMp::SerialOpenMp() {
  static const auto getLevels = findFunction<int()>("omp_get_max_active_levels");
  if (getLevels && blasKind() != Blas::kOpenMpOpenBlas) levels_ = getLevels();
  if (levels_ > 0) setOpenMpLevels(0);
}

SerialOpenMp::~SerialOpenMp() {
  if (levels_ > 0) setOpenMpLevels(levels_);
}

}  // namespace resolvent
