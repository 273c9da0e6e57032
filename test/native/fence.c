// An allocator for LD_PRELOAD that puts each block between pages that cannot be touched. While the
// variable FENCE is "end", a block of the main thread ends at such a page; while it is "start", it
// starts after one. A canary fills the rest of its pages, and is checked when the block is freed.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void*, size_t);
void __libc_free(void*);

// The gap is wider than a column of any matrix, since a strided access skips that far.
enum { kPage = 4096, kGap = 16 * kPage, kCanary = 0xa5 };
// Addresses are never used twice.
static const size_t kArena = (size_t)1 << 41;
static const int kFlags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

static char *arena, *next;
// The size of each block, by the number of its first page.
static size_t* sizes;

static size_t roundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }
static int isFenced(char* block) { return arena && block >= arena && block < arena + kArena; }
static size_t* sizeOf(char* block) { return &sizes[(block - arena) / kPage]; }

static void fail(const char* message) {
  fputs(message, stderr);
  abort();
}

static const char* mode(void) {
  static __thread __attribute__((tls_model("initial-exec"))) long thread;
  if (!thread) thread = syscall(SYS_gettid) == getpid() ? 1 : -1;
  return thread == 1 ? getenv("FENCE") : NULL;
}

// The block is zeroed.
static void* fenced(size_t bytes, const char* side) {
  if (!arena) {
    sizes = mmap(NULL, kArena / kPage * sizeof *sizes, PROT_READ | PROT_WRITE, kFlags, -1, 0);
    next = arena = mmap(NULL, kArena, PROT_NONE, kFlags, -1, 0);
  }
  const size_t span = roundUp(bytes, kPage);
  char* pages = next + kGap;
  next = pages + span;
  if (!isFenced(next + kGap) || mprotect(pages, span, PROT_READ | PROT_WRITE))
    fail("fence: out of pages\n");
  char* block = *side == 'e' ? next - roundUp(bytes, sizeof(double)) : pages;
  memset(pages, kCanary, block - pages);
  memset(block + bytes, kCanary, next - block - bytes);
  *sizeOf(block) = bytes;
  return block;
}

void* malloc(size_t bytes) {
  const char* side = bytes ? mode() : NULL;
  return side ? fenced(bytes, side) : __libc_malloc(bytes);
}

void* calloc(size_t count, size_t bytes) {
  const char* side = count && bytes ? mode() : NULL;
  return side ? fenced(count * bytes, side) : __libc_calloc(count, bytes);
}

void free(void* memory) {
  char* block = memory;
  if (!isFenced(block)) return __libc_free(memory);
  const size_t bytes = *sizeOf(block), span = roundUp(bytes, kPage);
  char* pages = block - (block - arena) % kPage;
  for (char* byte = pages; byte < pages + span; ++byte) {
    if (byte == block) byte += bytes;
    if (byte < pages + span && *byte != (char)kCanary) fail("fence: a canary was overwritten\n");
  }
  mmap(pages, span, PROT_NONE, kFlags | MAP_FIXED, -1, 0);
}

void* realloc(void* memory, size_t bytes) {
  if (!isFenced(memory)) return __libc_realloc(memory, bytes);
  void* moved = malloc(bytes);
  memcpy(moved, memory, bytes < *sizeOf(memory) ? bytes : *sizeOf(memory));
  free(memory);
  return moved;
}

size_t malloc_usable_size(void* memory) {
  static size_t (*original)(void*);
  if (isFenced(memory)) return *sizeOf(memory);
  if (!original) original = (size_t(*)(void*))dlsym(RTLD_NEXT, "malloc_usable_size");
  return original(memory);
}
