// The whole reverse-communication loop of ARPACK, on an operator made of native parts.
#pragma once

#include "host/library_lock.h"
#include "kernels/fortran.h"
#include "kernels/sparse_factor.h"

// The header's C99 complex types are a GNU extension in C++.
#include <arpack.h>

namespace resolvent {

// x ↦ P·(factor⁻¹·matrix + shift·I)·x, where P projects the locked vectors out. Any part may be
// omitted. `metric` is the matrix of the inner product, and `lockedDual` is metric·locked.
template <class T>
struct KrylovOperator {
  Sparse<T> matrix;
  const SparseFactor<T>* factor;
  T shift;
  Sparse<T> metric;
  Dense<T> locked, lockedDual;

  void validate(int n) const {
    for (const auto& part : {matrix, metric}) {
      require(part.omitted() || (part.rows == n && part.cols == n),
              "A matrix has the wrong order.");
    }
    require((factor ? factor->order == n : !matrix.omitted()) &&
                (locked.cols == 0 || locked.rows == n) &&
                lockedDual.hasShape(locked.rows, locked.cols),
            "The parts of the operator do not agree.");
  }

  void apply(int n, const T* x, T* y, T* scratch) const {
    if (!matrix.omitted()) matrix.multiply(x, factor ? scratch : y);
    if (factor) factor->solve('N', matrix.omitted() ? x : scratch, y);
    if (shift != T(0)) {
      for (int i = 0; i < n; ++i) y[i] += shift * x[i];
    }
    for (int pass = 0; pass < 2 && locked.cols > 0; ++pass) {
      fortran(gemv<T>, 'C', n, locked.cols, T(1), lockedDual.data, n, y, 1, T(0), scratch, 1);
      fortran(gemv<T>, 'N', n, locked.cols, T(-1), locked.data, n, scratch, 1, T(1), y, 1);
    }
    if (!allFinite(y, n))
      throw Failure("NOT_FINITE", "The operator overflowed. Rescale the matrix.");
  }
};

// ARPACK keeps its state in static variables.
RESOLVENT_LIBRARY_LOCK(arpackMutex);

// Finds `wanted` values, and leaves an orthonormal basis of their invariant subspace in the first
// columns of `basis`. `counts` receives how many converged, the restarts and the applications.
// Returns ARPACK's status: 0, 1 if the restarts ran out, or another number if it broke down.
template <class T>
int arpackSolve(Sparse<T> matrix, const SparseFactor<T>* factor, T shift, Sparse<T> metric,
                Dense<T> locked, Dense<T> lockedDual, bool hermitian, std::string which, int wanted,
                double tolerance, int maxRestarts, Span<T> start, Dense<T> basis,
                Span<Complex> values, Span<int> counts) {
  const int n = basis.rows, ncv = basis.cols;
  const KrylovOperator<T> op{matrix, factor, shift, metric, locked, lockedDual};
  op.validate(n);
  require(wanted >= 1 && wanted <= ncv - 2 && ncv <= n && locked.cols <= n && maxRestarts >= 1 &&
              which.size() == 2 && start.hasSize(n) && values.hasSize(ncv) && counts.hasSize(3) &&
              allFinite(start.data, n),
          "The sizes given to ARPACK do not agree.");
  const bool lanczos = hermitian && !isComplex<T>;
  const char* bmat = metric.omitted() ? "I" : "G";
  const int lworkl = workspaceSize(3.0 * ncv * ncv + 8.0 * ncv);
  std::vector<T> workd(workspaceSize(3.0 * n)), workl(lworkl), workev(3 * ncv), scratch(n);
  std::vector<double> real(ncv + 1), imaginary(ncv + 1);
  std::vector<int> select(ncv);
  int ido = 0, info = 1, iparam[11] = {1, 0, maxRestarts, 1}, ipntr[14] = {}, applications = 0;
  // Mode 3 iterates in the given inner product without asking for anything else of the operator.
  iparam[6] = metric.omitted() ? 1 : 3;
  auto c99 = [](auto* array) { return reinterpret_cast<double _Complex*>(array); };

  if (factor) factor->expectManySolves();
  std::lock_guard lock(arpackMutex);
  BlasLease lease(10.0 * basis.size());
  for (;;) {
    if constexpr (isComplex<T>) {
      znaupd_c(&ido, bmat, n, which.c_str(), wanted, tolerance, c99(start.data), ncv,
               c99(basis.data), n, iparam, ipntr, c99(workd.data()), c99(workl.data()), lworkl,
               real.data(), &info);
    } else {
      (lanczos ? dsaupd_c : dnaupd_c)(&ido, bmat, n, which.c_str(), wanted, tolerance, start.data,
                                      ncv, basis.data, n, iparam, ipntr, workd.data(), workl.data(),
                                      lworkl, &info);
    }
    checkLapackArguments();
    if (ido != -1 && ido != 1 && ido != 2) break;
    const T* x = &workd[ipntr[0] - 1];
    T* y = &workd[ipntr[1] - 1];
    if (ido != 2) {
      op.apply(n, x, y, scratch.data());
      ++applications;
    } else if (metric.omitted()) {
      std::copy_n(x, n, y);
    } else {
      metric.multiply(x, y);
    }
  }
  counts[0] = 0;
  counts[1] = iparam[2];
  counts[2] = applications;
  const int status = info;
  if ((status != 0 && status != 1) || iparam[4] == 0) return status == 0 ? -14 : status;

  // Mode 2 returns the Ritz values of the operator itself, and leaves the basis orthonormal.
  if (!metric.omitted()) iparam[6] = 2;
  if constexpr (isComplex<T>) {
    zneupd_c(1, "P", select.data(), c99(values.data), c99(basis.data), n, 0, c99(workev.data()),
             bmat, n, which.c_str(), wanted, tolerance, c99(start.data), ncv, c99(basis.data), n,
             iparam, ipntr, c99(workd.data()), c99(workl.data()), lworkl, real.data(), &info);
  } else {
    if (lanczos) {
      dseupd_c(1, "A", select.data(), real.data(), basis.data, n, 0, bmat, n, which.c_str(), wanted,
               tolerance, start.data, ncv, basis.data, n, iparam, ipntr, workd.data(), workl.data(),
               lworkl, &info);
    } else {
      dneupd_c(1, "P", select.data(), real.data(), imaginary.data(), basis.data, n, 0, 0,
               workev.data(), bmat, n, which.c_str(), wanted, tolerance, start.data, ncv,
               basis.data, n, iparam, ipntr, workd.data(), workl.data(), lworkl, &info);
    }
    for (int j = 0; j < ncv; ++j) values[j] = {real[j], imaginary[j]};
  }
  checkLapackArguments();
  if (info != 0) return -std::abs(info);
  counts[0] = iparam[4];
  return status;
}

}  // namespace resolvent
