// A triangular solve reads its factor once, in short pieces that defeat the processor's own
// prefetching, most of all on the way back.
#pragma once

#include <cstddef>
#include <cstdint>

namespace resolvent {

enum class Sweep { kUp = 1, kDown = -1 };

// Asks for the memory that lies some way beyond these entries. An address past the array is
// harmless.
template <class T>
void prefetchBeyond(const T* entries, size_t count, Sweep sweep) {
  constexpr intptr_t kLead = 8192, kLine = 64;
  const intptr_t first = reinterpret_cast<intptr_t>(entries) + kLead * static_cast<int>(sweep);
  for (size_t offset = 0; offset < count * sizeof(T); offset += kLine)
    __builtin_prefetch(reinterpret_cast<const void*>(first + offset));
}

}  // namespace resolvent
