// Schur and generalized Schur forms, their reordering, and triangular Sylvester equations.
#pragma once

#include "kernels/fortran.h"
#include "kernels/reflection.h"
#include "kernels/spectrum.h"
#include "kernels/threads.h"

namespace resolvent {

// Overwrites a with its Schur form.
template <class T>
void schurFactor(Dense<T> a, Dense<T> q, Span<Complex> values) {
  int n = orderOf(a), selected = 0, info = 1;
  require(q.omitted() || q.hasShape(n, n), "Q has the wrong shape.");
  require(values.hasSize(n), "There must be room for one value for each row.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  const std::vector<T> original = a.copy();
  Spectrum<T> spectrum(n);
  std::vector<double> rwork(n + 1);
  for (int attempt = 0; info != 0 && attempt < kIterationAttempts; ++attempt) {
    if (attempt > 0) std::copy(original.begin(), original.end(), a.data);
    const Reflection reflection(attempt, n, [](int) { return true; });
    reflection.applyLeft(a);
    reflection.applyRight(a);
    withWorkspace<T>([&](T* work, int size) {
      fortran(gees<T>, q.omitted() ? 'N' : 'V', 'N', nullptr, n, a.data, a.stride(), &selected,
              spectrum.values.data(), spectrum.imaginary.data(), q.data, q.stride(), work, size,
              rwork.data(), nullptr, &info);
    });
    reflection.applyLeft(q);
  }
  requireConverged(info, "The QR iteration");
  spectrum.copyTo(values);
}

// Moves the selected values to the front. Returns their count, or −1 if a swap was unstable.
template <class T>
int schurReorder(Dense<T> t, Dense<T> q, Span<int> select, Span<Complex> values) {
  int n = orderOf(t), count = 0, info = 0, iwork = 0;
  require(q.hasShape(n, n) && select.hasSize(n) && values.hasSize(n),
          "The sizes of a Schur form do not agree.");
  requireFinite(t);
  BlasLease lease(0);
  Spectrum<T> spectrum(n);
  std::vector<T> work(n + 1);
  double unused = 0;
  fortran(trsen<T>, 'N', 'V', select.data, n, t.data, t.stride(), q.data, q.stride(),
          spectrum.values.data(), spectrum.imaginary.data(), &count, &unused, &unused, work.data(),
          n + 1, &iwork, 1, &info);
  spectrum.copyTo(values);
  return info == 0 ? count : -1;
}

// Overwrites a and b with their generalized Schur form. The values are alpha / beta. If the plain
// driver stalls, the blocked one takes the pencil in a new basis.
template <class T>
void qzFactor(Dense<T> a, Dense<T> b, Dense<T> q, Dense<T> z, Span<Complex> alpha, Span<T> beta) {
  int n = orderOf(a), selected = 0, info = 1, ld = a.stride();
  require(b.hasShape(n, n) && q.hasShape(n, n) && z.hasShape(n, n) && alpha.hasSize(n) &&
              beta.hasSize(n),
          "The sizes of a pencil do not agree.");
  requireFinite(a);
  requireFinite(b);
  BlasLease lease(1.0 * a.size() * n);
  const std::vector<T> originalA = a.copy(), originalB = b.copy();
  Spectrum<T> spectrum(n);
  std::vector<double> rwork(8 * static_cast<size_t>(n) + 1);
  for (int attempt = 0; info != 0 && attempt < kIterationAttempts; ++attempt) {
    if (attempt > 0) {
      std::copy(originalA.begin(), originalA.end(), a.data);
      std::copy(originalB.begin(), originalB.end(), b.data);
    }
    const Reflection reflection = Reflection::ofPencil(attempt, b);
    reflection.applyRight(a);
    reflection.applyRight(b);
    withWorkspace<T>([&](T* work, int size) {
      fortran(attempt % 2 ? gges3<T> : gges<T>, 'V', 'V', 'N', nullptr, n, a.data, ld, b.data, ld,
              &selected, spectrum.values.data(), spectrum.imaginary.data(), spectrum.beta.data(),
              q.data, ld, z.data, ld, work, size, rwork.data(), nullptr, &info);
    });
    reflection.applyLeft(z);
  }
  requireConverged(info, "The QZ iteration");
  spectrum.copyTo(alpha, beta);
}

template <class T>
int qzReorder(Dense<T> s, Dense<T> t, Dense<T> q, Dense<T> z, Span<int> select, Span<Complex> alpha,
              Span<T> beta) {
  int n = orderOf(s), count = 0, info = 0, iwork = 0, ld = s.stride();
  require(t.hasShape(n, n) && q.hasShape(n, n) && z.hasShape(n, n) && select.hasSize(n) &&
              alpha.hasSize(n) && beta.hasSize(n),
          "The sizes of a pencil do not agree.");
  requireFinite(s);
  requireFinite(t);
  BlasLease lease(0);
  Spectrum<T> spectrum(n);
  std::vector<T> work(4 * static_cast<size_t>(n) + 16);
  double unused[2];
  fortran(tgsen<T>, 0, 1, 1, select.data, n, s.data, ld, t.data, ld, spectrum.values.data(),
          spectrum.imaginary.data(), spectrum.beta.data(), q.data, ld, z.data, ld, &count, unused,
          unused, unused, work.data(), 4 * n + 16, &iwork, 1, &info);
  spectrum.copyTo(alpha, beta);
  return info == 0 ? count : -1;
}

// Overwrites c with x, where a·x + x·b = c and a and b are Schur forms. False if singular.
template <class T>
bool triangularSylvester(Dense<T> a, Dense<T> b, Dense<T> c) {
  require(c.hasShape(orderOf(a), orderOf(b)), "The sizes of a Sylvester equation do not agree.");
  BlasLease lease(0);
  double scale = 1;
  int info = 0;
  fortran(trsyl<T>, 'N', 'N', 1, a.rows, b.rows, a.data, a.stride(), b.data, b.stride(), c.data,
          c.stride(), &scale, &info);
  return info == 0 && scale == 1;
}

}  // namespace resolvent
