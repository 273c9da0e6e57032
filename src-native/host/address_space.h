// The libraries cannot report that memory has run out: OpenBLAS retries its buffers without end or
// exits, and FFTW aborts. So what they will need is set aside first, where failure can be thrown.
#pragma once

#include <cstddef>

namespace resolvent {

// Zeroed pages that take address space now, and memory once they are touched.
void* mapOrThrow(size_t bytes);

// Whether this much may be allocated: V8 aborts the process if its heap cannot grow later.
bool leavesRoomForHeap(size_t bytes);

// Sets aside the buffers for so many threads that call OpenBLAS, and so many of its own.
bool reserveBlasBuffers(int callers, int workers);

// Counts the buffers that OpenBLAS took as it loaded as free. Returns whether there were any.
bool reclaimBuffersTakenAtLoad();

// Answers a library's request for a mapping. Null if it is no buffer, or none is set aside.
void* takeBlasBuffer(size_t bytes);

// A cushion for the libraries' small allocations, which is given up when one of them fails.
void holdCushion();
bool releaseCushionFor(size_t bytes);

}  // namespace resolvent
