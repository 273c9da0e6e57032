// Compiles only if each signature in kernels/routines.h is the one in LAPACK's own lapack.h,
// apart from const and the types of callbacks.
#include <complex>

#include "kernels/fortran.h"

#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#define LAPACK_FORTRAN_STRLEN_END
// Under other names, since two declarations of one C function must agree exactly.
#define LAPACK_GLOBAL(lower, upper) reference_##lower##_
#include <lapack.h>

using resolvent::Complex;

template <class Parameter>
struct Plain {
  using Type = Parameter;
};
template <class Target>
struct Plain<Target*> {
  using Type = std::conditional_t<std::is_function_v<Target>, void, std::remove_const_t<Target>>*;
};

template <class Result, class... Parameters>
std::tuple<typename Plain<Parameters>::Type...> parametersOf(Result (*)(Parameters...));

// lapack.h leaves BLAS out.
#define NOT_IN_LAPACK(name) decltype(resolvent::name) reference_##name
NOT_IN_LAPACK(dgemm_);
NOT_IN_LAPACK(zgemm_);
NOT_IN_LAPACK(dgemv_);
NOT_IN_LAPACK(zgemv_);
NOT_IN_LAPACK(dtrsm_);
NOT_IN_LAPACK(ztrsm_);
NOT_IN_LAPACK(dtrsv_);
NOT_IN_LAPACK(ztrsv_);

#define AGREES(name)                                                      \
  static_assert(std::is_same_v<decltype(parametersOf(resolvent::name)),   \
                               decltype(parametersOf(reference_##name))>, \
                #name)

#undef RESOLVENT_ROUTINES
#undef RESOLVENT_ROUTINE
#define RESOLVENT_ROUTINES(name, real, complex, ...) \
  AGREES(real);                                      \
  AGREES(complex)
#define RESOLVENT_ROUTINE(name, ...) AGREES(name##_)
#include "kernels/routines.h"
