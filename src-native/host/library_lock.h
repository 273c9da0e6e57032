// Locks for the libraries that keep state in static variables.
#pragma once

#include <mutex>

// Bundled libraries belong to one copy of the package, and so do their locks. The system's are
// shared by all copies, so there the lock is exported, and the dynamic linker makes it unique.
#ifdef RESOLVENT_BUNDLED
#define RESOLVENT_LIBRARY_LOCK(name) inline std::recursive_mutex name
#else
#define RESOLVENT_LIBRARY_LOCK(name) \
  __attribute__((visibility("default"))) inline std::recursive_mutex name
#endif
