#include "host/address_space.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <new>
#include <utility>

namespace resolvent {
namespace {

// OpenBLAS's BUFFER_SIZE on x64.
constexpr size_t kBlasBufferBytes = size_t{128} << 20;
// Its smallest builds use 16 MB, and no other library that we link maps memory itself.
constexpr size_t kLeastBlasBufferBytes = size_t{16} << 20;
// Holds the job table of a threaded BLAS call, 0.5 MB, or the plan of a small transform.
constexpr size_t kCushionBytes = size_t{8} << 20;
// V8's young generation, and some growth of the old one.
constexpr size_t kHeapBytes = size_t{64} << 20;

std::mutex mutex;
// Each spare buffer starts with the address of the next.
void* spareBuffers = nullptr;
int buffers = 0, buffersTakenAtLoad = 0;
bool hasReserved = false;
std::atomic<void*> cushion{nullptr};

// MAP_NORESERVE also tells these mappings from OpenBLAS's own; see libc_overrides.cpp.
void* map(size_t bytes) {
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return pages == MAP_FAILED ? nullptr : pages;
}

// Such allocations fall back on the cushion, and are not checked beforehand.
bool isSmall(size_t bytes) { return bytes <= kCushionBytes / 2; }

bool isLimited(int resource) {
  rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

}  // namespace

void* mapOrThrow(size_t bytes) {
  void* pages = map(bytes);
  if (!pages) throw std::bad_alloc();
  return pages;
}

bool leavesRoomForHeap(size_t bytes) {
  if (isSmall(bytes) || !(isLimited(RLIMIT_AS) || isLimited(RLIMIT_DATA))) return true;
  void* pages = map(bytes + kHeapBytes);
  return pages && munmap(pages, bytes + kHeapBytes) == 0;
}

bool reserveBlasBuffers(int callers, int workers) {
  std::lock_guard lock(mutex);
  hasReserved = true;
  for (; buffers < callers + std::max(workers, buffersTakenAtLoad); ++buffers) {
    void* buffer = leavesRoomForHeap(kBlasBufferBytes) ? map(kBlasBufferBytes) : nullptr;
    if (!buffer) return false;
    *static_cast<void**>(buffer) = spareBuffers;
    spareBuffers = buffer;
  }
  return true;
}

bool reclaimBuffersTakenAtLoad() {
  std::lock_guard lock(mutex);
  return std::exchange(buffersTakenAtLoad, 0) > 0;
}

void* takeBlasBuffer(size_t bytes) {
  if (bytes < kLeastBlasBufferBytes || bytes > kBlasBufferBytes) return nullptr;
  std::lock_guard lock(mutex);
  void* buffer = spareBuffers;
  if (buffer) {
    spareBuffers = *static_cast<void**>(buffer);
  } else if (!hasReserved) {
    buffers = ++buffersTakenAtLoad;
  }
  return buffer;
}

void holdCushion() {
  if (cushion.load(std::memory_order_relaxed)) return;
  if (void* other = cushion.exchange(mapOrThrow(kCushionBytes))) munmap(other, kCushionBytes);
}

bool releaseCushionFor(size_t bytes) {
  void* pages = isSmall(bytes) ? cushion.exchange(nullptr) : nullptr;
  return pages && munmap(pages, kCushionBytes) == 0;
}

}  // namespace resolvent
