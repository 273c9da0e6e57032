// The eigenvalues of a dense pencil, and their residuals and condition numbers.
#pragma once

#include "kernels/eigenvectors.h"
#include "kernels/reflection.h"
#include "kernels/spectrum.h"

namespace resolvent {

// By QZ. A value is infinite where its β is at the rounding level of b. If the blocked or the
// plain driver stalls, the other one takes the pencil in a new basis.
template <class T>
void generalizedEigen(Dense<T> a, Dense<T> b, bool blocked, Span<Complex> values,
                      Dense<Complex> right, Dense<Complex> left) {
  const int n = orderOf(a);
  require(b.hasShape(n, n) && values.hasSize(n), "The sizes of a pencil do not agree.");
  requireRoomForVectors(right, n);
  requireRoomForVectors(left, n);
  requireFinite(a);
  requireFinite(b);
  if (n == 0) return;
  BlasLease lease(1.0 * a.size() * n);
  std::vector<T> vr(right.size() + 1), vl(left.size() + 1);
  const char rightJob = right.omitted() ? 'N' : 'V', leftJob = left.omitted() ? 'N' : 'V';
  Spectrum<T> spectrum(n);
  std::vector<double> rwork(8 * static_cast<size_t>(n));
  int info = 1;
  for (int attempt = 0; info != 0 && attempt < kIterationAttempts; ++attempt, blocked = !blocked) {
    std::vector<T> first = a.copy(), second = b.copy();
    const Reflection reflection = Reflection::ofPencil(attempt, b);
    reflection.applyRight<T>({first.data(), n, n});
    reflection.applyRight<T>({second.data(), n, n});
    withWorkspace<T>([&](T* work, int size) {
      fortran(blocked ? ggev3<T> : ggev<T>, leftJob, rightJob, n, first.data(), n, second.data(), n,
              spectrum.values.data(), spectrum.imaginary.data(), spectrum.beta.data(), vl.data(), n,
              vr.data(), n, work, size, rwork.data(), &info);
    });
    reflection.applyLeft<T>({vr.data(), n, right.cols});
  }
  requireConverged(info, "The QZ iteration");
  const double negligible = 4 * kEpsilon * oneNorm(b);
  const double* imaginary = spectrum.imaginary.data();
  for (int j = 0; j < n; ++j) {
    if (imaginary[j] < 0 && j > 0) {
      values[j] = std::conj(values[j - 1]);
      continue;
    }
    const T beta = spectrum.beta[j];
    values[j] = modulus(beta) <= negligible ? Complex(kInfinity) : spectrum.alpha(j) / beta;
  }
  const auto order = sortValues(values);
  deliverVectors<T>({vr.data(), n, n}, order, imaginary, right);
  deliverVectors<T>({vl.data(), n, n}, order, imaginary, left);
}

// Returns a·x, by one real product when a is real.
template <class T>
std::vector<Complex> applyToComplex(Dense<T> a, Dense<Complex> x) {
  std::vector<Complex> result(x.size());
  const Dense<Complex> y{result.data(), x.rows, x.cols};
  if (a.rows <= 8) {
    for (int j = 0; j < x.cols; ++j) {
      for (int k = 0; k < x.rows; ++k) {
        for (int i = 0; i < x.rows; ++i) y(i, j) += a(i, k) * x(k, j);
      }
    }
  } else if constexpr (isComplex<T>) {
    multiply<T>('N', 'N', 1, a, x, 0, y);
  } else {
    const size_t size = x.size();
    std::vector<double> parts(2 * size), product(2 * size);
    for (size_t i = 0; i < size; ++i) {
      parts[i] = x.data[i].real();
      parts[i + size] = x.data[i].imag();
    }
    multiply<T>('N', 'N', 1, a, {parts.data(), x.rows, 2 * x.cols}, 0,
                {product.data(), x.rows, 2 * x.cols});
    for (size_t i = 0; i < size; ++i) result[i] = {product[i], product[i + size]};
  }
  return result;
}

// Backward errors ‖Ax − λBx‖ / ((‖A‖ + |λ|‖B‖)‖x‖) in the 1-norm, and the condition numbers of
// the chordal distance after scaling A and B to unit norm. The vectors must have unit length.
template <class T>
void measureEigenpairs(Dense<T> a, Dense<T> b, Span<Complex> values, Dense<Complex> right,
                       Dense<Complex> left, Span<double> residuals, Span<double> conditions) {
  const int n = orderOf(a), count = right.cols;
  require(b.hasShape(n, n) && right.rows == n && left.hasShape(n, count) && values.hasSize(count) &&
              residuals.hasSize(count) && conditions.hasSize(count),
          "The sizes of the eigenpairs do not agree.");
  const auto ax = applyToComplex(a, right), bx = applyToComplex(b, right);
  const double tiny = std::numeric_limits<double>::min();
  const double normA = std::max(oneNorm(a), tiny), normB = std::max(oneNorm(b), tiny);
  for (int j = 0; j < count; ++j) {
    const bool infinite = std::isinf(values[j].real());
    const Complex alpha = infinite ? 1 : values[j];
    const double beta = infinite ? 0 : 1;
    double error = 0, size = 0;
    Complex yax = 0, ybx = 0;
    for (size_t i = static_cast<size_t>(j) * n, end = i + n; i < end; ++i) {
      error += modulus(beta * ax[i] - alpha * bx[i]);
      size += modulus(right.data[i]);
      yax += std::conj(left.data[i]) * ax[i];
      ybx += std::conj(left.data[i]) * bx[i];
    }
    residuals[j] = error / size / (beta * normA + modulus(alpha) * normB);
    conditions[j] = 1 / modulus(Complex(modulus(yax) / normA, modulus(ybx) / normB));
  }
}

}  // namespace resolvent
