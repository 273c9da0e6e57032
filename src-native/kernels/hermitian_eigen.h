// The eigenvalues of a dense symmetric or Hermitian matrix.
#pragma once

#include "kernels/factorizations.h"

namespace resolvent {

RESOLVENT_ROUTINE(heevd, dsyevd_, zheevd_);
RESOLVENT_ROUTINE(heevr, dsyevr_, zheevr_);
RESOLVENT_ROUTINE(hegst, dsygst_, zhegst_);

// a = L⁻¹·a·L⁻ᴴ in its lower triangle.
template <class T>
void reduceHermitianPencil(Dense<T> a, Dense<T> lower) {
  int n = orderOf(a), info = 0;
  require(lower.hasShape(n, n), "The sizes of a pencil do not agree.");
  BlasLease lease(1.0 * a.size() * n);
  fortran(hegst<T>, 1, 'L', n, a.data, a.stride(), lower.data, a.stride(), &info);
}

// All eigenvalues, ascending, from the lower triangle. Vectors, if wanted, overwrite a.
template <class T>
void hermitianEigen(Dense<T> a, bool wantVectors, Span<double> values) {
  int n = orderOf(a), info = 0;
  require(values.hasSize(n), "There must be room for one value for each row.");
  requireFinite(a);
  BlasLease lease(1.0 * a.size() * n);
  const int rsize = isComplex<T> ? workspaceSize(1 + 5.0 * n + (wantVectors ? 2.0 * n * n : 0)) : 1;
  workspaceSize(wantVectors ? 1 + 6.0 * n + 2.0 * n * n : 0);
  std::vector<double> rwork(rsize);
  std::vector<int> iwork(3 + 5 * static_cast<size_t>(n));
  auto call = [&](T* work, int size, auto... rest) {
    fortran(heevd<T>, wantVectors ? 'V' : 'N', 'L', n, a.data, a.stride(), values.data, work, size,
            rest..., iwork.data(), static_cast<int>(iwork.size()), &info);
  };
  T query = 0;
  isComplex<T> ? call(&query, -1, rwork.data(), rsize) : call(&query, -1);
  // The complex query leaves no room for a blocked back-transformation, which is far faster.
  const int size = workspaceSize(std::real(query) + 64.0 * n + 4160);
  std::vector<T> work(size);
  isComplex<T> ? call(work.data(), size, rwork.data(), rsize) : call(work.data(), size);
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
  std::vector<double> all(n), rwork(24 * static_cast<size_t>(n));
  std::vector<int> support(2 * static_cast<size_t>(n)), iwork(10 * static_cast<size_t>(n));
  withWorkspace<T>([&](T* work, int size) {
    auto call = [&](auto... rest) {
      fortran(heevr<T>, 'V', 'I', 'L', n, a.data, n, 0.0, 0.0, first + 1, first + count,
              std::numeric_limits<double>::min(), &found, all.data(), vectors.data, n,
              support.data(), work, size, rest..., iwork.data(), 10 * n, &info);
    };
    isComplex<T> ? call(rwork.data(), 24 * n) : call();
  });
  requireConverged(info != 0 || found != count, "The Hermitian eigensolver");
  std::copy_n(all.data(), count, values.data);
}

}  // namespace resolvent
