// Puts the eigenvalues and eigenvectors that LAPACK returns into our order and normalization.
#pragma once

#include <tuple>

#include "kernels/factorizations.h"

namespace resolvent {

// Scales a vector to unit length, with its first large entry real and positive.
inline void normalizeVector(Complex* x, int n) {
  double scale = 0, peak = 0, sum = 0;
  for (int i = 0; i < n; ++i) scale = std::max(scale, magnitude(x[i]));
  if (!(scale > 0)) return;
  const double unit = 1 / std::max(scale, std::numeric_limits<double>::min());
  for (int i = 0; i < n; ++i) {
    const double square = squaredModulus(x[i] *= unit);
    peak = std::max(peak, square);
    sum += square;
  }
  int lead = 0;
  while (squaredModulus(x[lead]) < 0.9 * 0.9 * peak) ++lead;
  const Complex factor = std::conj(x[lead]) / modulus(x[lead]) / std::sqrt(sum);
  for (int i = 0; i < n; ++i) x[i] *= factor;
  x[lead].imag(0);
}

// Copies out vector j. LAPACK's real routines store a conjugate pair as its real and imaginary
// parts in two columns; `imaginary` is the imaginary part of value j.
template <class T>
void unpackVector(Dense<T> packed, int j, double imaginary, Complex* x) {
  const int n = packed.rows;
  if constexpr (!isComplex<T>) {
    if (imaginary != 0) {
      const double *re = packed.column(imaginary > 0 ? j : j - 1), *im = re + n;
      for (int i = 0; i < n; ++i) x[i] = {re[i], imaginary > 0 ? im[i] : -im[i]};
      return;
    }
  }
  std::copy_n(packed.column(j), n, x);
}

// Column j of `target`, unless that is omitted, becomes vector order[j] at unit length.
template <class T>
void deliverVectors(Dense<T> packed, const std::vector<int>& order, const double* imaginary,
                    Dense<Complex> target) {
  for (int j = 0; j < target.cols; ++j) {
    unpackVector(packed, order[j], imaginary[order[j]], target.column(j));
    normalizeVector(target.column(j), target.rows);
  }
}

inline void requireRoomForVectors(Dense<Complex> target, int n) {
  require(target.omitted() || target.hasShape(n, n), "The eigenvectors have the wrong shape.");
}

inline Failure overflowed() {
  return {"NOT_FINITE", "The eigenvalues overflowed. Rescale the matrix."};
}

// Sorts by real, then imaginary part, and returns where each value came from.
inline std::vector<int> sortValues(Span<Complex> values) {
  const std::vector<Complex> original(values.begin(), values.end());
  if (std::any_of(values.begin(), values.end(), [](Complex z) { return z != z; }))
    throw overflowed();
  std::vector<int> order(values.size);
  for (size_t j = 0; j < order.size(); ++j) order[j] = static_cast<int>(j);
  std::sort(order.begin(), order.end(), [&](int p, int q) {
    return std::tuple(original[p].real(), original[p].imag(), p) <
           std::tuple(original[q].real(), original[q].imag(), q);
  });
  for (size_t j = 0; j < order.size(); ++j) values[j] = original[order[j]];
  return order;
}

}  // namespace resolvent
