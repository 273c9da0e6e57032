// Supernodal sparse Cholesky on CHOLMOD, from the upper triangle.
#pragma once

#include <cholmod.h>

#include <optional>

#include "kernels/sparse_factor.h"
#include "kernels/supernodal.h"

namespace resolvent {

// A CHOLMOD factor, symbolic or numeric, with the state that owns it.
struct Cholmod {
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.postorder = 1;
    common.quick_return_if_not_posdef = 1;
#if CHOLMOD_MAIN_VERSION >= 4
    common.nthreads_max = 1;
#endif
  }
  ~Cholmod() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  void check() {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) {
      throw std::bad_alloc();
    }
    require(common.status >= CHOLMOD_OK && factor, "CHOLMOD rejected the matrix.");
    cholmod_free_work(&common);
  }

  cholmod_common common;
  cholmod_factor* factor = nullptr;
};

template <class T>
cholmod_sparse cholmodView(Sparse<T> a) {
  static double none[2];
  cholmod_sparse view{};
  view.nrow = view.ncol = a.rows;
  view.nzmax = std::max<size_t>(a.values.size, 1);
  view.p = a.columnStart.data;
  view.i = a.values.size ? static_cast<void*>(a.rowIndex.data) : none;
  view.x = a.values.size ? static_cast<void*>(a.values.data) : none;
  view.stype = view.sorted = view.packed = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = isComplex<T> ? CHOLMOD_COMPLEX : CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  return view;
}

template <class T>
struct CholeskyAnalysis : Resource {
  explicit CholeskyAnalysis(Sparse<T> a) : pattern(a) {
    cholmod_sparse view = cholmodView(a);
    std::lock_guard lock(orderingMutex);
    state.factor = cholmod_analyze(&view, &state.common);
    state.check();
  }
  size_t bytes() const override { return state.common.memory_inuse + pattern.bytes(); }

  Pattern pattern;
  Cholmod state;
};

template <class T>
class SparseCholesky : public SparseFactor<T> {
 public:
  SparseCholesky(const CholeskyAnalysis<T>& analysis, Sparse<T> a) {
    this->order = a.rows;
    cholmod_sparse view = cholmodView(a);
    state_.factor = cholmod_copy_factor(analysis.state.factor, &state_.common);
    state_.check();
#if CHOLMOD_MAIN_VERSION < 4
    // These versions start four threads of their own, whatever the budget.
    const SerialOpenMp serial;
#endif
    cholmod_factorize(&view, state_.factor, &state_.common);
    state_.check();
    if (state_.factor->minor == state_.factor->n) {
      this->pivotRatio = cholmod_rcond(state_.factor, &state_.common);
      lower_.emplace(*state_.factor);
    }
  }
  size_t bytes() const override { return state_.common.memory_inuse; }

  void solve(char op, const T* b, T* x) const override {
    const int n = this->order;
    const int* permutation = static_cast<const int*>(state_.factor->Perm);
    std::unique_ptr<T[]> y(new T[n]);
    for (int i = 0; i < n; ++i) y[i] = op == 'T' ? conjugate(b[permutation[i]]) : b[permutation[i]];
    lower().solve(y.get());
    for (int i = 0; i < n; ++i) x[permutation[i]] = op == 'T' ? conjugate(y[i]) : y[i];
  }

  Complex logDeterminant() const override { return 2 * lower().logDeterminant(); }

 private:
  const SupernodalFactor<T>& lower() const {
    require(this->pivotRatio > 0, "The matrix is not positive definite.");
    return *lower_;
  }

  std::optional<SupernodalFactor<T>> lower_;
  Cholmod state_;
};

template <class T>
std::unique_ptr<Resource> sparseCholeskyAnalyze(Sparse<T> a) {
  return std::make_unique<CholeskyAnalysis<T>>(a);
}

template <class T>
double sparseCholeskyBytes(const CholeskyAnalysis<T>& analysis) {
  return 1.0 * analysis.state.factor->xsize * sizeof(T);
}

// The result has a pivot ratio of zero if the matrix is not positive definite.
template <class T>
std::unique_ptr<Resource> sparseCholeskyFactor(const CholeskyAnalysis<T>& analysis, Sparse<T> a) {
  analysis.pattern.requireMatch(a);
  BlasLease lease(analysis.state.common.fl / 100);
  return std::make_unique<SparseCholesky<T>>(analysis, a);
}

}  // namespace resolvent
