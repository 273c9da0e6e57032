// Calls into BLAS and LAPACK by their Fortran convention, with each argument's type checked.
#pragma once

#include <climits>
#include <tuple>

#include "kernels/views.h"

namespace resolvent {

// Stands for a parameter that only the routine of the other field has. Its argument is dropped.
struct Absent {
  template <class Argument>
  Absent(Argument) {}
};
template <class T, class Parameter>
using IfReal = std::conditional_t<isComplex<T>, Absent, Parameter>;
template <class T, class Parameter>
using IfComplex = std::conditional_t<isComplex<T>, Parameter, Absent>;

// Throws what LAPACK reported to xerbla on this thread, if anything.
void checkLapackArguments();

// Fortran takes scalars by address.
template <class Parameter>
auto passed(const Parameter& argument) {
  if constexpr (std::is_same_v<Parameter, Absent>) {
    return std::tuple();
  } else if constexpr (std::is_pointer_v<Parameter>) {
    return std::tuple(argument);
  } else {
    return std::tuple(&argument);
  }
}

// The length of each string follows the other arguments.
template <class Parameter>
auto hiddenLength(const Parameter&) {
  if constexpr (std::is_same_v<Parameter, char>) {
    return std::tuple(size_t{1});
  } else {
    return std::tuple();
  }
}

template <class... Parameters>
auto fortranArguments(const Parameters&... arguments) {
  return std::tuple_cat(passed(arguments)..., hiddenLength(arguments)...);
}

template <class... Passed>
auto functionTaking(std::tuple<Passed...>) -> void (*)(Passed...);

template <class Signature>
struct Routine;

template <class... Parameters>
struct Routine<void(Parameters...)> {
  // The type of the routine as a C function.
  using Function = std::remove_pointer_t<decltype(functionTaking(
      fortranArguments(std::declval<Parameters>()...)))>;
  Function* function;
};

// A number must have the very type of its parameter, so that none is silently converted.
template <class Parameter, class Argument>
constexpr bool fits = std::is_same_v<Parameter, Absent> || std::is_same_v<Parameter, Argument> ||
                      (std::is_pointer_v<Parameter> && std::is_convertible_v<Argument, Parameter>);

template <class... Parameters, class... Arguments>
void fortran(Routine<void(Parameters...)> routine, Arguments... arguments) {
  static_assert(sizeof...(Parameters) == sizeof...(Arguments), "Wrong number of arguments.");
  static_assert((fits<Parameters, Arguments> && ...), "An argument has the wrong type.");
  [&](Parameters... typed) {
    std::apply(routine.function, fortranArguments(typed...));
  }(arguments...);
  checkLapackArguments();
}

inline int workspaceSize(double size) {
  if (!(size >= 0 && size <= INT_MAX)) {
    throw Failure("TOO_LARGE", "The workspace passes LAPACK's 32-bit limit. Use a sparse solver.");
  }
  return std::max(1, static_cast<int>(size));
}

// OpenBLAS's SSE2 kernels load a few entries past a vector, which may be the end of a workspace.
constexpr size_t kReadAhead = 16;

// Runs call(work, size) twice: to ask for the size of the workspace, and then with it.
template <class T, class Call>
void withWorkspace(Call call) {
  T query = 0;
  call(&query, -1);
  const int size = workspaceSize(std::real(query));
  call(std::vector<T>(size + kReadAhead).data(), size);
}

inline void requireConverged(int info, const char* method) {
  if (info != 0) throw Failure("NO_CONVERGENCE", std::string(method) + " did not converge.");
}

template <class T, class Real, class NotReal>
constexpr auto ofField(Real real, NotReal complex) {
  return std::get<isComplex<T>>(std::pair(real, complex));
}

// Declares the real and the complex routine, and `name<T>` to choose between them.
#define RESOLVENT_ROUTINES(name, real, complex, ...)   \
  template <class T>                                   \
  using name##Routine = Routine<void(__VA_ARGS__)>;    \
  extern "C" name##Routine<double>::Function real;     \
  extern "C" name##Routine<Complex>::Function complex; \
  template <class T>                                   \
  constexpr name##Routine<T> name {                    \
    ofField<T>(real, complex)                          \
  }

#define RESOLVENT_ROUTINE(name, ...)                \
  using name##Routine = Routine<void(__VA_ARGS__)>; \
  extern "C" name##Routine::Function name##_;       \
  constexpr name##Routine name { name##_ }

#include "kernels/routines.h"

}  // namespace resolvent
