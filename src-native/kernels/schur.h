// Schur and generalized Schur forms, their reordering, and triangular Sylvester equations.
#pragma once

#include "kernels/fortran.h"
#include "kernels/threads.h"

namespace resolvent {

RESOLVENT_ROUTINE(gees, dgees_, zgees_);
RESOLVENT_ROUTINE(trsen, dtrsen_, ztrsen_);
RESOLVENT_ROUTINE(gges, dgges_, zgges_);
RESOLVENT_ROUTINE(tgsen, dtgsen_, ztgsen_);
RESOLVENT_ROUTINE(trsyl, dtrsyl_, ztrsyl_);

// Calls `call` with the arrays in which LAPACK returns eigenvalues: two if real, one if complex.
template <class T, class Call>
void receivingValues(Span<Complex> values, int n, Call call) {
  require(values.hasSize(n), "There must be room for one value for each row.");
  if constexpr (isComplex<T>) {
    call(values.data);
  } else {
    std::vector<double> real(n + 1), imaginary(n + 1);
    call(real.data(), imaginary.data());
    for (int j = 0; j < n; ++j) values[j] = {real[j], imaginary[j]};
  }
}

// Overwrites a with its Schur form.
template <class T>
void schurFactor(Dense<T> a, Dense<T> q, Span<Complex> values) {
  int n = orderOf(a), selected = 0, info = 0, unused = 0;
  require(q.omitted() || q.hasShape(n, n), "Q has the wrong shape.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  std::vector<double> rwork(n + 1);
  receivingValues<T>(values, n, [&](auto... spectrum) {
    withWorkspace<T>([&](T* work, int size) {
      auto call = [&](auto... rest) {
        fortran(gees<T>, q.omitted() ? 'N' : 'V', 'N', &unused, n, a.data, a.stride(), &selected,
                spectrum..., q.data, q.stride(), work, size, rest..., &unused, &info);
      };
      isComplex<T> ? call(rwork.data()) : call();
    });
  });
  requireConverged(info, "The QR iteration");
}

// Moves the selected values to the front. Returns their count, or −1 if a swap was unstable.
template <class T>
int schurReorder(Dense<T> t, Dense<T> q, Span<int> select, Span<Complex> values) {
  int n = orderOf(t), count = 0, info = 0, iwork = 0;
  require(q.hasShape(n, n) && select.hasSize(n), "The sizes of a Schur form do not agree.");
  requireFinite(t);
  BlasLease lease(0);
  std::vector<T> work(n + 1);
  double unused = 0;
  receivingValues<T>(values, n, [&](auto... spectrum) {
    auto call = [&](auto... rest) {
      fortran(trsen<T>, 'N', 'V', select.data, n, t.data, t.stride(), q.data, q.stride(),
              spectrum..., &count, &unused, &unused, work.data(), n + 1, rest..., &info);
    };
    isComplex<T> ? call() : call(&iwork, 1);
  });
  return info == 0 ? count : -1;
}

// Overwrites a and b with their generalized Schur form. The values are alpha / beta.
template <class T>
void qzFactor(Dense<T> a, Dense<T> b, Dense<T> q, Dense<T> z, Span<Complex> alpha, Span<T> beta) {
  int n = orderOf(a), selected = 0, info = 0, unused = 0, ld = a.stride();
  require(b.hasShape(n, n) && q.hasShape(n, n) && z.hasShape(n, n) && beta.hasSize(n),
          "The sizes of a pencil do not agree.");
  requireFinite(a);
  requireFinite(b);
  BlasLease lease(1.0 * a.size() * n);
  std::vector<double> rwork(8 * static_cast<size_t>(n) + 1);
  receivingValues<T>(alpha, n, [&](auto... spectrum) {
    withWorkspace<T>([&](T* work, int size) {
      auto call = [&](auto... rest) {
        fortran(gges<T>, 'V', 'V', 'N', &unused, n, a.data, ld, b.data, ld, &selected, spectrum...,
                beta.data, q.data, ld, z.data, ld, work, size, rest..., &unused, &info);
      };
      isComplex<T> ? call(rwork.data()) : call();
    });
  });
  requireConverged(info, "The QZ iteration");
}

template <class T>
int qzReorder(Dense<T> s, Dense<T> t, Dense<T> q, Dense<T> z, Span<int> select, Span<Complex> alpha,
              Span<T> beta) {
  int n = orderOf(s), count = 0, info = 0, iwork = 0, ld = s.stride();
  require(t.hasShape(n, n) && q.hasShape(n, n) && z.hasShape(n, n) && select.hasSize(n) &&
              beta.hasSize(n),
          "The sizes of a pencil do not agree.");
  requireFinite(s);
  requireFinite(t);
  BlasLease lease(0);
  std::vector<T> work(4 * static_cast<size_t>(n) + 16);
  double unused[2];
  receivingValues<T>(alpha, n, [&](auto... spectrum) {
    fortran(tgsen<T>, 0, 1, 1, select.data, n, s.data, ld, t.data, ld, spectrum..., beta.data,
            q.data, ld, z.data, ld, &count, +unused, +unused, +unused, work.data(), 4 * n + 16,
            &iwork, 1, &info);
  });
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
