// The eigenvalues of a dense pencil, and their residuals and condition numbers.
#pragma once

#include "kernels/eigenvectors.h"

namespace resolvent {

RESOLVENT_ROUTINE(ggev3, dggev3_, zggev3_);
RESOLVENT_ROUTINE(ggev, dggev_, zggev_);

// By QZ. A value is infinite where its β is at the rounding level of b.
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
  std::vector<T> first = a.copy(), second = b.copy(), beta(n);
  std::vector<T> vr(right.size() + 1), vl(left.size() + 1);
  const char rightJob = right.omitted() ? 'N' : 'V', leftJob = left.omitted() ? 'N' : 'V';
  std::vector<double> real(n), imaginary(n), rwork(8 * static_cast<size_t>(n));
  const Routine routine = blocked ? ggev3<T> : ggev<T>;
  int info = 0;
  withWorkspace<T>([&](T* work, int size) {
    if constexpr (isComplex<T>) {
      fortran(routine, leftJob, rightJob, n, first.data(), n, second.data(), n, values.data,
              beta.data(), vl.data(), n, vr.data(), n, work, size, rwork.data(), &info);
    } else {
      fortran(routine, leftJob, rightJob, n, first.data(), n, second.data(), n, real.data(),
              imaginary.data(), beta.data(), vl.data(), n, vr.data(), n, work, size, &info);
    }
  });
  requireConverged(info, "The QZ iteration");
  const double negligible = 4 * kEpsilon * oneNorm(b);
  for (int j = 0; j < n; ++j) {
    if (!isComplex<T> && imaginary[j] < 0 && j > 0) {
      values[j] = std::conj(values[j - 1]);
      continue;
    }
    const Complex alpha = isComplex<T> ? values[j] : Complex(real[j], imaginary[j]);
    values[j] = modulus(beta[j]) <= negligible ? Complex(kInfinity) : alpha / beta[j];
  }
  const auto order = sortValues(values);
  deliverVectors<T>({vr.data(), n, n}, order, imaginary.data(), right);
  deliverVectors<T>({vl.data(), n, n}, order, imaginary.data(), left);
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
