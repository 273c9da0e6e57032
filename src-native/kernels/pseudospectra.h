// Smallest singular values for many shifts or many banded matrices, in parallel.
#pragma once

#include "kernels/fortran.h"
#include "kernels/threads.h"

namespace resolvent {

// The largest eigenvalue of a symmetric tridiagonal matrix.
inline double largestEigenvalue(const std::vector<double>& diagonal,
                                const std::vector<double>& beside) {
  const int n = static_cast<int>(diagonal.size());
  std::vector<double> values = diagonal, scratch = beside;
  int info = 0;
  fortran(dsterf, n, values.data(), scratch.data(), &info);
  if (info == 0) return values.back();
  values = diagonal;
  scratch = beside;
  fortran(steqr<double>, 'N', n, values.data(), scratch.data(), nullptr, 1, nullptr, &info);
  requireConverged(info, "The tridiagonal eigensolver");
  return values.back();
}

// By Lanczos on (RᴴR)⁻¹ for an upper triangular R. It approaches the answer from above.
inline double smallestSingularValue(Dense<Complex> r, Span<Complex> start) {
  const int n = r.rows;
  double scale = kInfinity;
  for (int i = 0; i < n; ++i) scale = std::min(scale, modulus(r(i, i)));
  if (scale == 0) return 0;
  std::vector<Complex> basis(start.begin(), start.end()), w(n), overlap(n);
  std::vector<double> alpha, beta;
  double largest = 0, lastGain = kInfinity;
  for (int step = 1; step <= n; ++step) {
    std::copy_n(basis.end() - n, n, w.begin());
    for (char op : {'C', 'N'}) {
      fortran(trsv<Complex>, 'U', op, 'N', n, r.data, n, w.data(), 1);
      for (Complex& entry : w) entry *= scale;
    }
    alpha.push_back(0);
    for (int pass = 0; pass < 2; ++pass) {
      fortran(gemv<Complex>, 'C', n, step, Complex(1), basis.data(), n, w.data(), 1, Complex(0),
              overlap.data(), 1);
      fortran(gemv<Complex>, 'N', n, step, Complex(-1), basis.data(), n, overlap.data(), 1,
              Complex(1), w.data(), 1);
      alpha.back() += overlap[step - 1].real();
    }
    double norm = 0;
    for (Complex entry : w) norm += std::norm(entry);
    // Overflow means that the value is below 1e-77 of the diagonal.
    if (!std::isfinite(norm) || !std::isfinite(alpha.back())) return 0;
    beta.push_back(std::sqrt(norm));
    const double estimate = largestEigenvalue(alpha, beta);
    const double gain = estimate / std::max(largest, 1e-300) - 1;
    largest = estimate;
    if (std::max(gain, lastGain / 100) < 1e-10 || beta.back() <= 1e-13 * largest) break;
    lastGain = gain;
    for (Complex entry : w) basis.push_back(entry / beta.back());
  }
  return scale / std::sqrt(largest);
}

// result[j] = σ_min(s − points[j]·t) for upper triangular s and t. An omitted t is the identity.
inline void triangularSigmaMin(Dense<Complex> s, Dense<Complex> t, Span<Complex> points,
                               Span<Complex> start, Span<double> result) {
  const int n = orderOf(s);
  require(
      n > 0 && (t.omitted() || t.hasShape(n, n)) && start.hasSize(n) && result.size == points.size,
      "The sizes of a pseudospectral problem do not agree.");
  constexpr size_t kChunk = 16;
  parallelFor((points.size + kChunk - 1) / kChunk, [&](size_t chunk) {
    std::vector<Complex> storage = s.copy();
    const Dense<Complex> r{storage.data(), n, n};
    for (size_t p = chunk * kChunk; p < std::min(points.size, (chunk + 1) * kChunk); ++p) {
      for (int j = 0; j < n; ++j) {
        if (t.omitted()) {
          r(j, j) = s(j, j) - points[p];
        } else {
          for (int i = 0; i <= j; ++i) r(i, j) = s(i, j) - points[p] * t(i, j);
        }
      }
      result[p] = smallestSingularValue(r, start);
    }
  });
}

// Each column of `bands` holds a lower triangular band of `width` diagonals, with width − 1 more
// rows than columns: entry (i, j) is at i − j + j·width. The bands are overwritten.
inline void bandedSigmaMin(Dense<Complex> bands, int width, Span<double> result) {
  require(width > 0 && bands.rows > 0 && bands.rows % width == 0 && result.hasSize(bands.cols),
          "The sizes of a batch of bands do not agree.");
  requireFinite(bands);
  const int n = bands.rows / width, m = n + width - 1;
  parallelFor(bands.cols, [&](size_t j) {
    std::vector<double> d(n), e(n), rwork(4 * static_cast<size_t>(m));
    std::vector<Complex> work(m);
    Complex unused;
    int info = 0;
    fortran(gbbrd<Complex>, 'N', m, n, 0, width - 1, 0, bands.column(j), width, d.data(), e.data(),
            &unused, 1, &unused, 1, &unused, 1, work.data(), rwork.data(), &info);
    // This tries the dqds algorithm, and then the QR iteration.
    fortran(bdsqr<double>, 'U', n, 0, 0, 0, d.data(), e.data(), nullptr, 1, nullptr, 1, nullptr, 1,
            rwork.data(), &info);
    requireConverged(info, "The singular value iteration");
    result[j] = d.back();
  });
}

}  // namespace resolvent
