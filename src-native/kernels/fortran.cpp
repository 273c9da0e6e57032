#include "kernels/fortran.h"

namespace {
thread_local int rejectedArgument = 0;
thread_local char rejectingRoutine[16];
}  // namespace

// Replaces LAPACK's error handler, which prints and in some builds stops the process.
extern "C" __attribute__((visibility("default"))) void xerbla_(const char* name, const int* info,
                                                               int length) {
  size_t count = 0;
  while (count < 15 && static_cast<int>(count) < length && name[count] > ' ') {
    rejectingRoutine[count] = name[count];
    ++count;
  }
  rejectingRoutine[count] = 0;
  rejectedArgument = *info;
}

void resolvent::checkLapackArguments() {
  if (rejectedArgument == 0) return;
  const int argument = rejectedArgument;
  rejectedArgument = 0;
  throw Failure("INVALID_ARGUMENT", std::string("LAPACK's ") + rejectingRoutine +
                                        " rejected its argument " + std::to_string(argument) +
                                        ". The data may have overflowed; rescale the problem.");
}
