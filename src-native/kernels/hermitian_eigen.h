// The eigenvalues of a dense symmetric or Hermitian matrix.
#pragma once

#include "kernels/factorizations.h"

namespace resolvent {

// a = L⁻¹·a·L⁻ᴴ in its lower triangle.
template <class T>
void reduceHermitianPencil(Dense<T> a, Dense<T> lower) {
  int n = orderOf(a), info = 0;
  require(lower.hasShape(n, n), "The sizes of a pencil do not agree.");
  BlasLease lease(1.0 * a.size() * n);
  fortran(hegst<T>, 1, 'L', n, a.data, a.stride(), lower.data, a.stride(), &info);
}

// Keeps the lower triangle of a matrix that a driver destroys, for the next driver.
template <class T>
class SavedTriangle {
 public:
  explicit SavedTriangle(Dense<T> a) : a_(a) {
    entries_.reserve((a.size() + a.rows) / 2);
    for (int j = 0; j < a.cols; ++j) entries_.insert(entries_.end(), &a(j, j), a.column(j + 1));
  }

  void restore() const {
    const T* next = entries_.data();
    for (int j = 0; j < a_.cols; next += a_.rows - j++) std::copy_n(next, a_.rows - j, &a_(j, j));
  }

 private:
  Dense<T> a_;
  std::vector<T> entries_;
};

// By divide and conquer. Returns whether it converged.
template <class T>
bool divideAndConquerEigen(Dense<T> a, char job, double* values) {
  const int n = a.rows;
  const double squares = job == 'V' ? 2.0 * n * n : 0;
  const int rsize = isComplex<T> ? workspaceSize(1 + 5.0 * n + squares) : 1;
  workspaceSize(1 + 6.0 * n + squares);
  std::vector<double> rwork(rsize);
  std::vector<int> iwork(3 + 5 * static_cast<size_t>(n));
  int info = 0;
  auto call = [&](T* work, int size) {
    fortran(heevd<T>, job, 'L', n, a.data, a.stride(), values, work, size, rwork.data(), rsize,
            iwork.data(), static_cast<int>(iwork.size()), &info);
  };
  T query = 0;
  call(&query, -1);
  // The complex query leaves no room for a blocked back-transformation, which is far faster.
  const int size = workspaceSize(std::real(query) + 64.0 * n + 4160);
  call(std::vector<T>(size + kReadAhead).data(), size);
  return info == 0;
}

// All eigenvalues, ascending, from the lower triangle. Vectors, if wanted, overwrite a.
template <class T>
void hermitianEigen(Dense<T> a, bool wantVectors, Span<double> values) {
  int n = orderOf(a), info = 0;
  require(values.hasSize(n), "There must be room for one value for each row.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  const SavedTriangle<T> original(a);
  if (divideAndConquerEigen(a, wantVectors ? 'V' : 'N', values.data)) return;
  original.restore();
  // With vectors even if none are wanted: without them both drivers run the same iteration.
  std::vector<double> rwork(3 * static_cast<size_t>(n));
  withWorkspace<T>([&](T* work, int size) {
    fortran(heev<T>, 'V', 'L', n, a.data, n, values.data, work, size, rwork.data(), &info);
  });
  requireConverged(info, "The Hermitian eigensolver");
}

// The eigenpairs from index `first`, as many as `values` holds. Destroys a.
template <class T>
void hermitianEigenSubset(Dense<T> a, int first, Span<double> values, Dense<T> vectors) {
  int n = orderOf(a), count = vectors.cols, found = 0, info = 0;
  require(
      vectors.rows == n && values.hasSize(count) && count > 0 && first >= 0 && first <= n - count,
      "The subset of eigenvalues is out of range.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  const SavedTriangle<T> original(a);
  std::vector<double> all(n), rwork(24 * static_cast<size_t>(n));
  std::vector<int> support(2 * static_cast<size_t>(n)), iwork(10 * static_cast<size_t>(n));
  withWorkspace<T>([&](T* work, int size) {
    fortran(heevr<T>, 'V', 'I', 'L', n, a.data, n, 0.0, 0.0, first + 1, first + count,
            std::numeric_limits<double>::min(), &found, all.data(), vectors.data, n, support.data(),
            work, size, rwork.data(), 24 * n, iwork.data(), 10 * n, &info);
  });
  if (info == 0 && found == count) return void(std::copy_n(all.data(), count, values.data));
  // Bisection can lose values when an end of the subset lies inside a cluster.
  original.restore();
  hermitianEigen(a, true, {all.data(), all.size()});
  std::copy_n(all.data() + first, count, values.data);
  std::copy_n(a.column(first), vectors.size(), vectors.data);
}

}  // namespace resolvent
