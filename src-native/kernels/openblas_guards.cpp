// In Debian's OpenBLAS 0.3.21, zgemv, ztrsv and the strided zdotu and zdotc read one stride past
// the end of a vector. LAPACK passes them rows of matrices, so that can be a whole column past the
// matrix, and crashes if the page there is not mapped. These stand in for them, also inside LAPACK.
// They declare no hidden string lengths: C callers pass none, and a tail call would write to them.
#ifdef RESOLVENT_GUARD_OPENBLAS

#include <dlfcn.h>

#include "kernels/views.h"

#define RESOLVENT_INTERPOSE extern "C" __attribute__((visibility("default")))

using resolvent::Complex;

// How a Fortran function returns a complex number.
struct ComplexResult {
  double re, im;
};

namespace {

template <class Function>
Function* original(Function*, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

std::vector<Complex> padded(const Complex* x, int length, int stride) {
  std::vector<Complex> copy(length + 1);
  for (size_t j = 0; j + 1 < copy.size(); ++j) copy[j] = x[j * stride];
  return copy;
}

template <class Function>
ComplexResult guardedDot(Function* dot, const int* n, const Complex* x, const int* incx,
                         const Complex* y, const int* incy) {
  if (*n <= 0 || *incx < 1 || *incy < 1 || (*incx == 1 && *incy == 1))
    return dot(n, x, incx, y, incy);
  // All but the last term, which is then what the kernel reads ahead.
  const int rest = *n - 1, one = 1;
  const ComplexResult head = dot(&rest, x, incx, y, incy);
  const ComplexResult tail = dot(&one, x + static_cast<size_t>(rest) * *incx, &one,
                                 y + static_cast<size_t>(rest) * *incy, &one);
  return {head.re + tail.re, head.im + tail.im};
}

}  // namespace

RESOLVENT_INTERPOSE ComplexResult zdotu_(const int* n, const Complex* x, const int* incx,
                                         const Complex* y, const int* incy) {
  static const auto dot = original(zdotu_, "zdotu_");
  return guardedDot(dot, n, x, incx, y, incy);
}

RESOLVENT_INTERPOSE ComplexResult zdotc_(const int* n, const Complex* x, const int* incx,
                                         const Complex* y, const int* incy) {
  static const auto dot = original(zdotc_, "zdotc_");
  return guardedDot(dot, n, x, incx, y, incy);
}

RESOLVENT_INTERPOSE void zgemv_(const char* op, const int* m, const int* n, const Complex* alpha,
                                const Complex* a, const int* lda, const Complex* x, const int* incx,
                                const Complex* beta, Complex* y, const int* incy) {
  static const auto gemv = original(zgemv_, "zgemv_");
  const int one = 1;
  if ((*op != 'N' && *op != 'n') || *incx < 1 || *n <= 0)
    return gemv(op, m, n, alpha, a, lda, x, incx, beta, y, incy);
  gemv(op, m, n, alpha, a, lda, padded(x, *n, *incx).data(), &one, beta, y, incy);
}

RESOLVENT_INTERPOSE void ztrsv_(const char* triangle, const char* op, const char* unit,
                                const int* n, const Complex* a, const int* lda, Complex* x,
                                const int* incx) {
  static const auto trsv = original(ztrsv_, "ztrsv_");
  if (*incx != 1 || *n <= 0) return trsv(triangle, op, unit, n, a, lda, x, incx);
  std::vector<Complex> copy = padded(x, *n, 1);
  trsv(triangle, op, unit, n, a, lda, copy.data(), incx);
  std::copy_n(copy.data(), *n, x);
}

#endif
