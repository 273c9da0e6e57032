// Calls into BLAS and LAPACK by their Fortran convention.
#pragma once

#include <climits>

#include "kernels/views.h"

// Declares the real and the complex routine, and `name<T>` to choose between them.
#define RESOLVENT_ROUTINE(name, real, complex) \
  extern "C" void real();                      \
  extern "C" void complex();                   \
  template <class T>                           \
  constexpr resolvent::Routine name = resolvent::isComplex<T> ? complex : real

namespace resolvent {

using Routine = void (*)();

// Throws what LAPACK reported to xerbla on this thread, if anything.
void checkLapackArguments();

template <class Argument>
const void* addressOf(const Argument& argument) {
  if constexpr (std::is_pointer_v<Argument>) {
    return argument;
  } else {
    static_assert(std::is_same_v<Argument, int> || std::is_same_v<Argument, char> ||
                  std::is_same_v<Argument, double> || isComplex<Argument>);
    return &argument;
  }
}

// Passes scalars by address, and then the hidden lengths of up to four one-letter strings.
template <class... Arguments>
void fortran(Routine routine, Arguments... arguments) {
  using Signature =
      void (*)(std::conditional_t<true, const void*, Arguments>..., size_t, size_t, size_t, size_t);
  reinterpret_cast<Signature>(routine)(addressOf(arguments)..., 1, 1, 1, 1);
  checkLapackArguments();
}

inline int workspaceSize(double size) {
  if (!(size >= 0 && size <= INT_MAX)) {
    throw Failure("TOO_LARGE", "The workspace passes LAPACK's 32-bit limit. Use a sparse solver.");
  }
  return std::max(1, static_cast<int>(size));
}

// Runs call(work, size) twice: to ask for the size of the workspace, and then with it.
template <class T, class Call>
void withWorkspace(Call call) {
  T query = 0;
  call(&query, -1);
  std::vector<T> work(workspaceSize(std::real(query)));
  call(work.data(), static_cast<int>(work.size()));
}

inline void requireConverged(int info, const char* method) {
  if (info != 0) throw Failure("NO_CONVERGENCE", std::string(method) + " did not converge.");
}

RESOLVENT_ROUTINE(gemm, dgemm_, zgemm_);
RESOLVENT_ROUTINE(gemv, dgemv_, zgemv_);
RESOLVENT_ROUTINE(trsm, dtrsm_, ztrsm_);

}  // namespace resolvent
