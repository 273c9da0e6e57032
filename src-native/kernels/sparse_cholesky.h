// Supernodal sparse Cholesky on CHOLMOD, from the upper triangle.
#pragma once

#include <cholmod.h>

#include "kernels/fortran.h"
#include "kernels/sparse_factor.h"

namespace resolvent {

// A CHOLMOD factor, symbolic or numeric, with the state that owns it.
struct Cholmod {
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.quick_return_if_not_posdef = 1;
    disableOpenMp();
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
    cholmod_factorize(&view, state_.factor, &state_.common);
    state_.check();
    if (state_.factor->minor == state_.factor->n) {
      this->pivotRatio = cholmod_rcond(state_.factor, &state_.common);
    }
  }
  size_t bytes() const override { return state_.common.memory_inuse; }

  // CHOLMOD's own solve makes two BLAS calls for each supernode, and most supernodes are tiny.
  // These loops are faster, and share no state, so that several solves can run at once.
  void solve(char op, const T* b, T* x) const override {
    require(this->pivotRatio > 0, "The matrix is not positive definite.");
    const int n = this->order, count = static_cast<int>(state_.factor->nsuper);
    const int* permutation = static_cast<const int*>(state_.factor->Perm);
    std::vector<T> y(n), local(n > 0 ? state_.factor->maxesize + widest() : 0);
    for (int i = 0; i < n; ++i) y[i] = op == 'T' ? conjugate(b[permutation[i]]) : b[permutation[i]];
    for (int s = 0; s < count; ++s) forward(supernode(s), y.data(), local.data());
    for (int s = count - 1; s >= 0; --s) backward(supernode(s), y.data(), local.data());
    for (int i = 0; i < n; ++i) x[permutation[i]] = op == 'T' ? conjugate(y[i]) : y[i];
  }

  Complex logDeterminant() const override {
    require(this->pivotRatio > 0, "The matrix is not positive definite.");
    double sum = 0;
    for (size_t s = 0; s < state_.factor->nsuper; ++s) {
      const Supernode node = supernode(s);
      for (int j = 0; j < node.block.cols; ++j) sum += 2 * std::log(std::real(node.block(j, j)));
    }
    return sum;
  }

 private:
  // Adjacent columns of the factor as one dense block, whose rows are listed in `rows`.
  struct Supernode {
    Dense<T> block;
    const int* rows;
  };
  static constexpr size_t kBlasEntries = 1500;
  static constexpr int kPanel = 16;

  Supernode supernode(size_t s) const {
    const cholmod_factor& f = *state_.factor;
    const auto* super = static_cast<const int*>(f.super);
    const auto* rowStart = static_cast<const int*>(f.pi);
    return {{static_cast<T*>(f.x) + static_cast<const int*>(f.px)[s], rowStart[s + 1] - rowStart[s],
             super[s + 1] - super[s]},
            static_cast<const int*>(f.s) + rowStart[s]};
  }

  int widest() const {
    int width = 0;
    for (size_t s = 0; s < state_.factor->nsuper; ++s)
      width = std::max(width, supernode(s).block.cols);
    return width;
  }

  static void forward(Supernode node, T* y, T* local) {
    const Dense<T> l = node.block;
    const bool large = l.size() >= kBlasEntries;
    for (int i = 0; i < l.rows; ++i) local[i] = y[node.rows[i]];
    for (int first = 0; first < l.cols; first += kPanel) {
      const int last = std::min(first + kPanel, l.cols), end = large ? last : l.rows;
      for (int j = first; j < last; ++j) {
        const T* column = l.column(j);
        const T value = local[j] /= std::real(column[j]);
        for (int i = j + 1; i < end; ++i) local[i] -= column[i] * value;
      }
      if (end < l.rows) {
        fortran(gemv<T>, 'N', l.rows - last, last - first, T(-1), &l(last, first), l.rows,
                local + first, 1, T(1), local + last, 1);
      }
    }
    for (int i = 0; i < l.rows; ++i) y[node.rows[i]] = local[i];
  }

  static void backward(Supernode node, T* y, T* local) {
    const Dense<T> l = node.block;
    const bool large = l.size() >= kBlasEntries;
    for (int i = 0; i < l.rows; ++i) local[i] = y[node.rows[i]];
    for (int last = l.cols; last > 0; last -= kPanel) {
      const int first = std::max(last - kPanel, 0), end = large ? last : l.rows;
      if (end < l.rows) {
        fortran(gemv<T>, 'C', l.rows - last, last - first, T(-1), &l(last, first), l.rows,
                local + last, 1, T(1), local + first, 1);
      }
      for (int j = last - 1; j >= first; --j) {
        const T* column = l.column(j);
        T even = 0, odd = 0;
        int i = end - 1;
        for (; i > j + 1; i -= 2) {
          even += conjugate(column[i]) * local[i];
          odd += conjugate(column[i - 1]) * local[i - 1];
        }
        if (i > j) even += conjugate(column[i]) * local[i];
        local[j] = (local[j] - even - odd) / std::real(column[j]);
      }
    }
    std::copy_n(local, l.cols, y + node.rows[0]);
  }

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
