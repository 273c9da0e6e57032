// Dense products, and the LU, Cholesky, QR, singular value and banded factorizations.
// Each works in place. A returned int is LAPACK's: 0, or the one-based index of a bad pivot.
#pragma once

#include "kernels/fortran.h"
#include "kernels/threads.h"

namespace resolvent {

inline void requirePivots(Span<int> pivots, int n) {
  require(pivots.hasSize(n), "There must be one pivot for each row.");
  for (int pivot : pivots) require(pivot >= 1 && pivot <= n, "A pivot is out of range.");
}

// c = alpha·op(a)·op(b) + beta·c, where an op is 'N', 'T' or 'C'.
template <class T>
void multiply(char opA, char opB, T alpha, Dense<T> a, Dense<T> b, T beta, Dense<T> c) {
  const int inner = opA == 'N' ? a.cols : a.rows;
  require(inner == (opB == 'N' ? b.rows : b.cols) &&
              c.hasShape(opA == 'N' ? a.rows : a.cols, opB == 'N' ? b.cols : b.rows),
          "The shapes of a product do not agree.");
  BlasLease lease(8.0 * c.size() * inner);
  if (c.cols == 1 && opB == 'N' && inner > 0) {
    fortran(gemv<T>, opA, a.rows, a.cols, alpha, a.data, a.stride(), b.data, 1, beta, c.data, 1);
  } else {
    fortran(gemm<T>, opA, opB, c.rows, c.cols, inner, alpha, a.data, a.stride(), b.data, b.stride(),
            beta, c.data, c.stride());
  }
}

template <class T>
int luFactor(Dense<T> a, Span<int> pivots) {
  int n = orderOf(a), info = 0;
  require(pivots.hasSize(n), "There must be one pivot for each row.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  fortran(getrf<T>, n, n, a.data, a.stride(), pivots.data, &info);
  return info;
}

template <class T>
void luSolve(char op, Dense<T> lu, Span<int> pivots, Dense<T> b) {
  int n = orderOf(lu), info = 0;
  requirePivots(pivots, n);
  require(b.rows == n, "The right-hand side has the wrong number of rows.");
  BlasLease lease(2.0 * lu.size() * b.cols);
  // For one column OpenBLAS calls its ztrsv kernel directly, which reads an entry past the end.
  std::vector<T> padded(isComplex<T> && b.cols == 1 ? n + 1 : 0);
  T* x = padded.empty() ? b.data : std::copy_n(b.data, n, padded.data()) - n;
  fortran(getrs<T>, op == 'C' && !isComplex<T> ? 'T' : op, n, b.cols, lu.data, lu.stride(),
          pivots.data, x, b.stride(), &info);
  if (!padded.empty()) std::copy_n(x, n, b.data);
}

// The workspaces of the condition estimators.
template <class T>
struct EstimatorWork {
  explicit EstimatorWork(size_t n) : numbers(4 * n + 1), integers(n + 1), reals(2 * n + 1) {}
  std::vector<T> numbers;
  std::vector<int> integers;
  std::vector<double> reals;
};

template <class T>
double luReciprocalCondition(Dense<T> lu, double norm) {
  int n = orderOf(lu), info = 0;
  double result = 0;
  EstimatorWork<T> work(n);
  BlasLease lease(0);
  fortran(gecon<T>, '1', n, lu.data, lu.stride(), norm, &result, work.numbers.data(),
          work.integers.data(), work.reals.data(), &info);
  return result;
}

// Leaves the lower factor, with zeros above it.
template <class T>
int choleskyFactor(Dense<T> a) {
  int n = orderOf(a), info = 0;
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  fortran(potrf<T>, 'L', n, a.data, a.stride(), &info);
  for (int j = 1; j < n; ++j) std::fill_n(a.column(j), j, T(0));
  return info;
}

template <class T>
double choleskyReciprocalCondition(Dense<T> lower, double norm) {
  int n = orderOf(lower), info = 0;
  double result = 0;
  EstimatorWork<T> work(n);
  BlasLease lease(0);
  fortran(pocon<T>, 'L', n, lower.data, lower.stride(), norm, &result, work.numbers.data(),
          work.integers.data(), work.reals.data(), &info);
  return result;
}

// b = op(a)⁻¹·b if `side` is 'L', or b·op(a)⁻¹ if it is 'R'. `triangle` is 'U' or 'L'.
template <class T>
void triangularSolve(char side, char triangle, char op, Dense<T> a, Dense<T> b) {
  require(orderOf(a) == (side == 'L' ? b.rows : b.cols), "The right-hand side has the wrong size.");
  BlasLease lease(1.0 * b.size() * a.rows);
  fortran(trsm<T>, side, triangle, op, 'N', b.rows, b.cols, T(1), a.data, a.stride(), b.data,
          b.stride());
}

// Leaves R in the upper triangle of a. Columns are pivoted if `permutation` is given.
template <class T>
void qrFactor(Dense<T> a, Dense<T> q, Span<int> permutation) {
  const int m = a.rows, n = a.cols, rank = std::min(m, n);
  require(q.omitted() || (q.rows == m && q.cols >= rank && q.cols <= m), "Q has the wrong shape.");
  require(permutation.size == 0 || permutation.hasSize(n), "The permutation has the wrong length.");
  requireFinite(a);
  BlasLease lease(2.0 * a.size() * rank);
  int info = 0;
  std::vector<T> tau(rank + 1);
  std::vector<double> rwork(2 * static_cast<size_t>(n) + 1);
  std::fill(permutation.begin(), permutation.end(), 0);
  withWorkspace<T>([&](T* work, int size) {
    if (permutation.size == 0) {
      fortran(geqrf<T>, m, n, a.data, a.stride(), tau.data(), work, size, &info);
    } else {
      fortran(geqp3<T>, m, n, a.data, a.stride(), permutation.data, tau.data(), work, size,
              rwork.data(), &info);
    }
  });
  for (int& column : permutation) --column;
  if (q.size() == 0) return;
  std::copy_n(a.data, static_cast<size_t>(m) * rank, q.data);
  withWorkspace<T>([&](T* work, int size) {
    fortran(orgqr<T>, m, q.cols, rank, q.data, q.stride(), tau.data(), work, size, &info);
  });
}

// a = u·diag(values)·vh. The shapes of u and vh choose none, the thin or the full factors.
template <class T>
void singularValueDecomposition(Dense<T> a, Span<double> values, Dense<T> u, Dense<T> vh) {
  const int m = a.rows, n = a.cols, rank = std::min(m, n);
  const char job = u.omitted() ? 'N' : u.hasShape(m, m) && vh.hasShape(n, n) ? 'A' : 'S';
  require(values.hasSize(rank) && (job != 'S' || (u.hasShape(m, rank) && vh.hasShape(rank, n))),
          "The factors of an SVD have the wrong shapes.");
  if (rank == 0) return;
  requireFinite(a);
  BlasLease lease(2.0 * a.size() * rank);
  const double square = job == 'N' ? 0 : 1.0 * rank * rank;
  workspaceSize(5 * square + 8.0 * rank);
  std::vector<double> rwork(
      isComplex<T> ? workspaceSize(5 * square + (job == 'N' ? 0 : 2.0 * a.size()) + 7.0 * rank)
                   : 0);
  std::vector<int> iwork(8 * static_cast<size_t>(rank));
  std::vector<T> copy = a.copy();
  int info = 0;
  withWorkspace<T>([&](T* work, int size) {
    fortran(gesdd<T>, job, m, n, copy.data(), m, values.data, u.data, u.stride(), vh.data,
            vh.stride(), work, size, rwork.data(), iwork.data(), &info);
  });
  if (info == 0) return;
  // Divide and conquer fails on rare matrices that the slower QR iteration handles.
  copy = a.copy();
  withWorkspace<T>([&](T* work, int size) {
    fortran(gesvd<T>, job, job, m, n, copy.data(), m, values.data, u.data, u.stride(), vh.data,
            vh.stride(), work, size, rwork.data(), &info);
  });
  requireConverged(info, "The singular value decomposition");
}

// LAPACK's band storage for LU: entry (i, j) is in row lower + upper + i − j of column j.
template <class T>
void requireBand(Dense<T> band, int lower, int upper) {
  require(lower >= 0 && upper >= 0 && band.rows == 2LL * lower + upper + 1,
          "The band storage has the wrong number of rows.");
}

template <class T>
int bandFactor(Dense<T> band, int lower, int upper, Span<int> pivots) {
  requireBand(band, lower, upper);
  require(pivots.hasSize(band.cols), "There must be one pivot for each row.");
  requireFinite(band);
  BlasLease lease(lower > 100 ? 1.0 * band.size() * lower : 0);
  int info = 0;
  fortran(gbtrf<T>, band.cols, band.cols, lower, upper, band.data, band.rows, pivots.data, &info);
  return info;
}

template <class T>
void bandSolve(char op, Dense<T> band, int lower, int upper, Span<int> pivots, Dense<T> b) {
  requireBand(band, lower, upper);
  requirePivots(pivots, band.cols);
  require(b.rows == band.cols, "The right-hand side has the wrong number of rows.");
  BlasLease lease(0);
  int info = 0;
  fortran(gbtrs<T>, op, band.cols, lower, upper, b.cols, band.data, band.rows, pivots.data, b.data,
          b.stride(), &info);
}

// Solves op(matrices[j])·x = b for each j, in parallel. Column j of `matrices` holds a whole
// matrix, which is overwritten, and column j of `solutions` its solution, NaN if it is singular.
inline void solveEachDense(Dense<Complex> matrices, Dense<Complex> b, Dense<Complex> solutions) {
  const int n = b.rows;
  require(matrices.rows == 1LL * n * n && static_cast<size_t>(solutions.rows) == b.size() &&
              solutions.cols == matrices.cols,
          "The shapes of a batch of systems do not agree.");
  parallelFor(matrices.cols, [&](size_t j) {
    std::vector<int> storage(n);
    const Span<int> pivots{storage.data(), storage.size()};
    const Dense<Complex> a{matrices.column(j), n, n}, x{solutions.column(j), n, b.cols};
    std::copy_n(b.data, b.size(), x.data);
    if (luFactor(a, pivots) == 0) {
      luSolve('N', a, pivots, x);
    } else {
      std::fill_n(x.data, x.size(), Complex(NAN));
    }
  });
}

}  // namespace resolvent
