// What the numerical libraries get in place of the C library's process-wide services. The addon is
// loaded with RTLD_DEEPBIND, so these are seen by it and by the libraries that it loads, and by
// nothing else in the process.
#include <stdlib.h>

// The address sanitizer forbids RTLD_DEEPBIND.
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>

#include "host/address_space.h"
#include "host/stack.h"

#define RESOLVENT_OVERRIDE extern "C" __attribute__((visibility("default")))

// The function that the rest of the process calls by this name.
#define RESOLVENT_HOST(name)                                                                     \
  [] {                                                                                           \
    static const auto function = reinterpret_cast<decltype(&name)>(dlsym(hostProgram(), #name)); \
    return function;                                                                             \
  }()

namespace {

void* hostProgram() { return dlopen(nullptr, RTLD_LAZY); }

template <class Allocate>
void* cushioned(size_t bytes, Allocate allocate) {
  if (!resolvent::leavesRoomForHeap(bytes)) return nullptr;
  void* memory = allocate();
  return memory || bytes == 0 || !resolvent::releaseCushionFor(bytes) ? memory : allocate();
}

thread_local sighandler_t handlers[NSIG];

struct RandomState {
  random_data data;
  // The size of rand's own table, so that a seed gives the same numbers.
  alignas(int32_t) char table[128];
};

random_data* randomState() {
  static thread_local RandomState state;
  if (!state.data.state) initstate_r(1, state.table, sizeof state.table, &state.data);
  return &state.data;
}

}  // namespace

// The host may have replaced the allocator, as with jemalloc, and memory crosses between us.
RESOLVENT_OVERRIDE void* malloc(size_t bytes) noexcept {
  return cushioned(bytes, [&] { return RESOLVENT_HOST(malloc)(bytes); });
}
RESOLVENT_OVERRIDE void* calloc(size_t count, size_t bytes) noexcept {
  return cushioned(count * bytes, [&] { return RESOLVENT_HOST(calloc)(count, bytes); });
}
RESOLVENT_OVERRIDE void* realloc(void* memory, size_t bytes) noexcept {
  return cushioned(bytes, [&] { return RESOLVENT_HOST(realloc)(memory, bytes); });
}
RESOLVENT_OVERRIDE void* memalign(size_t alignment, size_t bytes) noexcept {
  return cushioned(bytes, [&] { return RESOLVENT_HOST(memalign)(alignment, bytes); });
}
RESOLVENT_OVERRIDE void* aligned_alloc(size_t alignment, size_t bytes) noexcept {
  return memalign(alignment, bytes);
}
RESOLVENT_OVERRIDE int posix_memalign(void** memory, size_t alignment, size_t bytes) noexcept {
  return (*memory = memalign(alignment, bytes)) ? 0 : ENOMEM;
}
RESOLVENT_OVERRIDE void free(void* memory) noexcept { RESOLVENT_HOST(free)(memory); }

// Our own mappings are told from OpenBLAS's by MAP_NORESERVE. With 64-bit offsets, which Node's
// build flags ask for, the header would give a function called mmap the symbol mmap64.
RESOLVENT_OVERRIDE void* resolventMap(void*, size_t, int, int, int, long) asm("mmap");
void* resolventMap(void* address, size_t bytes, int protection, int flags, int file, long offset) {
  void* buffer =
      flags == (MAP_PRIVATE | MAP_ANONYMOUS) ? resolvent::takeBlasBuffer(bytes) : nullptr;
  return buffer ? buffer : RESOLVENT_HOST(mmap64)(address, bytes, protection, flags, file, offset);
}

// OpenBLAS would start a thread and a buffer for each core as it loads. The budget adds them later.
RESOLVENT_OVERRIDE char* getenv(const char* name) noexcept {
  static char one[] = "1";
  return strcmp(name, "OPENBLAS_NUM_THREADS") == 0 ? one : RESOLVENT_HOST(getenv)(name);
}

// Node holds the real `environ`, and the C library's own, which would be found first, stays null.
// OpenMP runtimes read it as they load. The link flag -z initfirst fills this one before they do.
extern "C" {
__attribute__((visibility("default"))) char** environ;
}

__attribute__((constructor)) static void copyEnvironment(int, char**, char** variables) {
  // Without RTLD_DEEPBIND, this is the host's.
  if (environ) return;
  char** end = variables;
  while (end && *end) ++end;
  // The host's own list moves when a variable is added.
  environ = new char*[end - variables + 1]();
  std::copy(variables, end, environ);
}

// The default size of a stack follows `ulimit -s`, which may be tiny or many gigabytes.
RESOLVENT_OVERRIDE int pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                                      void* (*run)(void*), void* argument) noexcept {
  pthread_attr_t sized;
  pthread_attr_init(&sized);
  pthread_attr_setstacksize(&sized, resolvent::kStackBytes);
  const int status =
      RESOLVENT_HOST(pthread_create)(thread, attributes ? attributes : &sized, run, argument);
  pthread_attr_destroy(&sized);
  return status;
}

// METIS reports its errors to itself by raising SIGTERM and SIGABRT. Its handlers are kept here, so
// that they see what it raises, and the host's see what is sent to the process.
RESOLVENT_OVERRIDE sighandler_t signal(int number, sighandler_t handler) noexcept {
  if (number <= 0 || number >= NSIG) return SIG_ERR;
  const sighandler_t previous = handlers[number];
  handlers[number] = handler;
  return previous;
}
RESOLVENT_OVERRIDE sighandler_t __sysv_signal(int number, sighandler_t handler) noexcept {
  return signal(number, handler);
}
RESOLVENT_OVERRIDE int raise(int number) noexcept {
  const sighandler_t handler = number > 0 && number < NSIG ? handlers[number] : SIG_DFL;
  if (handler == SIG_DFL) return RESOLVENT_HOST(raise)(number);
  if (handler != SIG_IGN) handler(number);
  return 0;
}

// METIS seeds and draws from the generator of the whole process.
RESOLVENT_OVERRIDE void srand(unsigned seed) noexcept { srandom_r(seed, randomState()); }
RESOLVENT_OVERRIDE int rand() noexcept {
  int32_t value;
  random_r(randomState(), &value);
  return value;
}

#endif
