// What the sparse LU and Cholesky factorizations have in common.
#pragma once

#include <memory>

#include "host/library_lock.h"
#include "kernels/threads.h"
#include "kernels/views.h"

namespace resolvent {

template <class T>
struct SparseFactor : Resource {
  int order = 0;
  // The smallest pivot over the largest: zero if the factorization broke down.
  double pivotRatio = 0;
  mutable size_t plainSolves = 0;
  // x = op(A)⁻¹·b, where op is 'N', 'T' or 'C'. The arrays must not overlap.
  virtual void solve(char op, const T* b, T* x) const = 0;
  virtual Complex logDeterminant() const = 0;
  // May spend time and memory to make plain solves faster. No solve may be running.
  virtual void expectManySolves() const {}
};

// The sparsity pattern that a symbolic analysis was made for.
struct Pattern {
  template <class T>
  explicit Pattern(Sparse<T> a)
      : order(a.rows),
        columnStart(a.columnStart.begin(), a.columnStart.end()),
        rowIndex(a.rowIndex.begin(), a.rowIndex.end()) {
    require(a.rows == a.cols && a.rows > 0, "The matrix must be square and not empty.");
  }

  template <class T>
  void requireMatch(Sparse<T> a) const {
    require(a.rows == order &&
                std::equal(columnStart.begin(), columnStart.end(), a.columnStart.begin(),
                           a.columnStart.end()) &&
                std::equal(rowIndex.begin(), rowIndex.end(), a.rowIndex.begin(), a.rowIndex.end()),
            "The matrix has another sparsity pattern than the one that was analysed.");
    if (!allFinite(a.values.data, a.values.size)) {
      throw Failure("NOT_FINITE", "A sparse matrix holds NaN or infinity. Rescale the problem.");
    }
  }

  size_t bytes() const { return sizeof(int) * (columnStart.size() + rowIndex.size()); }

  int order;
  std::vector<int> columnStart, rowIndex;
};

// METIS keeps global state, so orderings are computed one at a time.
RESOLVENT_LIBRARY_LOCK(orderingMutex);

template <class T>
void sparseSolve(const SparseFactor<T>& factor, char op, Dense<T> b, Dense<T> x) {
  require(
      b.rows == factor.order && x.hasShape(b.rows, b.cols) && (b.size() == 0 || x.data != b.data),
      "The right-hand side has the wrong number of rows.");
  if (op == 'N' && (factor.plainSolves += b.cols) >= 24) factor.expectManySolves();
  auto solveColumn = [&](size_t j) { factor.solve(op, b.column(j), x.column(j)); };
  if (b.cols > 1 && factor.bytes() > 1e6) return parallelFor(b.cols, solveColumn);
  BlasLease lease(0);
  for (int j = 0; j < b.cols; ++j) solveColumn(j);
}

template <class T>
void sparseMultiply(Sparse<T> a, Dense<T> x, Dense<T> y) {
  require(x.rows == a.cols && y.hasShape(a.rows, x.cols), "The shapes of a product do not agree.");
  for (int j = 0; j < x.cols; ++j) a.multiply(x.column(j), y.column(j));
}

template <class T>
double sparsePivotRatio(const SparseFactor<T>& factor) {
  return factor.pivotRatio;
}

template <class T>
Complex sparseLogDeterminant(const SparseFactor<T>& factor) {
  return factor.logDeterminant();
}

}  // namespace resolvent
