// The arrays in which LAPACK's nonsymmetric routines return eigenvalues.
#pragma once

#include "kernels/views.h"

namespace resolvent {

// Value j is alpha(j), divided by beta[j] for a pencil.
template <class T>
struct Spectrum {
  // The blocked QZ iteration keeps its shifts here, and as it pairs them it passes the end by two.
  static constexpr size_t kShiftOverrun = 2;

  explicit Spectrum(int n) : values(n + kShiftOverrun), beta(values), imaginary(values.size()) {}

  Complex alpha(int j) const {
    return {std::real(values[j]), isComplex<T> ? std::imag(values[j]) : imaginary[j]};
  }

  void copyTo(Span<Complex> alphas, Span<T> betas = {}) const {
    for (size_t j = 0; j < alphas.size; ++j) alphas[j] = alpha(static_cast<int>(j));
    std::copy_n(beta.begin(), betas.size, betas.begin());
  }

  std::vector<T> values, beta;
  // Of a real problem only.
  std::vector<double> imaginary;
};

}  // namespace resolvent
