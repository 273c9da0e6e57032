// OpenBLAS 0.3.21's zgemv reads one stride past the end of x. LAPACK passes it rows of matrices, so
// that is a whole column past the matrix, and crashes if the page there is not mapped. This stands
// in for zgemv, also inside LAPACK, and gives it a padded copy of a strided x.
#ifdef RESOLVENT_GUARD_ZGEMV

#include <dlfcn.h>

#include "kernels/views.h"

using resolvent::Complex;

extern "C" __attribute__((visibility("default"))) void zgemv_(const char* op, const int* m,
                                                              const int* n, const Complex* alpha,
                                                              const Complex* a, const int* lda,
                                                              const Complex* x, const int* incx,
                                                              const Complex* beta, Complex* y,
                                                              const int* incy, size_t) {
  static const auto original = reinterpret_cast<decltype(&zgemv_)>(dlsym(RTLD_NEXT, "zgemv_"));
  if ((*op != 'N' && *op != 'n') || *incx <= 1 || *n <= 0) {
    return original(op, m, n, alpha, a, lda, x, incx, beta, y, incy, 1);
  }
  std::vector<Complex> padded(*n + 1);
  for (size_t j = 0; j + 1 < padded.size(); ++j) padded[j] = x[j * *incx];
  const int one = 1;
  original(op, m, n, alpha, a, lda, padded.data(), &one, beta, y, incy, 1);
}

#endif
