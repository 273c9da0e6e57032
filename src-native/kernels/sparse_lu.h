// Sparse LU on UMFPACK. Its 64-bit interface is used, as the 32-bit one stops at 2 GB of factors.
#pragma once

#include <umfpack.h>

#include <array>
#include <memory>

#include "kernels/run_length.h"
#include "kernels/sparse_factor.h"

namespace resolvent {

using Long = SuiteSparse_long;
using Control = std::array<double, UMFPACK_CONTROL>;

inline Control umfpackControl() {
  Control control;
  umfpack_dl_defaults(control.data());
  control[UMFPACK_IRSTEP] = 0;
  // Minimum degree, and nested dissection too where that leaves much fill.
  control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
  return control;
}

inline void checkUmfpack(Long status) {
  // The ordering of a valid pattern fails only for want of memory.
  if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed)
    throw std::bad_alloc();
  if (status < 0) {
    throw Failure("INVALID_ARGUMENT", "UMFPACK failed with status " + std::to_string(status) + ".");
  }
}

template <class T>
const double* numbersOf(const T* values) {
  // UMFPACK takes a null pointer as a missing argument, even for a matrix with no entries.
  static const double none[2] = {};
  return values ? reinterpret_cast<const double*>(values) : none;
}

// Owns what UMFPACK allocates, also when a constructor throws.
template <void (*Free)(void**)>
struct FreeWith {
  void operator()(void* object) const { Free(&object); }
};
template <class T>
using Symbolic =
    std::unique_ptr<void,
                    FreeWith<isComplex<T> ? umfpack_zl_free_symbolic : umfpack_dl_free_symbolic>>;
template <class T>
using Numeric =
    std::unique_ptr<void,
                    FreeWith<isComplex<T> ? umfpack_zl_free_numeric : umfpack_dl_free_numeric>>;

template <class T>
struct LuAnalysis : Resource {
  explicit LuAnalysis(Sparse<T> a)
      : pattern(a),
        starts(a.columnStart.begin(), a.columnStart.end()),
        rows(a.rowIndex.begin(), a.rowIndex.end()) {
    rows.push_back(0);
    const Control control = umfpackControl();
    double info[UMFPACK_INFO];
    const double* values = numbersOf(a.values.data);
    std::lock_guard lock(orderingMutex);
    void* made = nullptr;
    const Long status = isComplex<T>
                            ? umfpack_zl_symbolic(a.rows, a.rows, starts.data(), rows.data(),
                                                  values, nullptr, &made, control.data(), info)
                            : umfpack_dl_symbolic(a.rows, a.rows, starts.data(), rows.data(),
                                                  values, &made, control.data(), info);
    symbolic.reset(made);
    checkUmfpack(status);
    size = static_cast<size_t>(info[UMFPACK_SYMBOLIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
    // Only the symmetric strategy has a tight estimate; the other's can be many times too high.
    if (info[UMFPACK_STRATEGY_USED] == UMFPACK_STRATEGY_SYMMETRIC) {
      factorBytes = std::max(0.0, info[UMFPACK_SYMMETRIC_LUNZ]) * sizeof(T);
    }
  }
  size_t bytes() const override { return size + 3 * pattern.bytes(); }

  Pattern pattern;
  std::vector<Long> starts, rows;
  Symbolic<T> symbolic;
  size_t size = 0;
  double factorBytes = 0;
};

// A copy of nonsingular factors P·R·A·Q = L·U, in a form that solves faster than UMFPACK's own.
template <class T>
class UnpackedLu {
 public:
  UnpackedLu(void* numeric, int n)
      : rowOrder_(n),
        columnOrder_(n),
        scale_(n),
        lower_(extract(numeric, n, true)),
        upper_(extract(numeric, n, false)) {}

  void solve(const T* b, T* x) const {
    std::vector<T> y(scale_.size());
    for (size_t k = 0; k < y.size(); ++k) {
      const Long i = rowOrder_[k];
      y[k] = multiplies_ ? b[i] * scale_[i] : b[i] / scale_[i];
    }
    lower_.solveLower(y.data());
    upper_.solveUpper(y.data());
    for (size_t k = 0; k < y.size(); ++k) x[columnOrder_[k]] = y[k];
  }

 private:
  // One factor at a time, which halves the memory that the indices take.
  RunLengthFactor<T> extract(void* numeric, int n, bool isLower) {
    Long counts[2], unused;
    checkUmfpack((isComplex<T> ? umfpack_zl_get_lunz : umfpack_dl_get_lunz)(
        &counts[1], &counts[0], &unused, &unused, &unused, numeric));
    std::vector<Long> starts(n + 1);
    std::unique_ptr<Long[]> indices(new Long[counts[isLower]]);
    std::unique_ptr<T[]> values(new T[counts[isLower]]);
    Long *p[2] = {}, *i[2] = {};
    double* x[2] = {};
    p[isLower] = starts.data();
    i[isLower] = indices.get();
    x[isLower] = reinterpret_cast<double*>(values.get());
    checkUmfpack(isComplex<T>
                     ? umfpack_zl_get_numeric(p[1], i[1], x[1], nullptr, p[0], i[0], x[0], nullptr,
                                              rowOrder_.data(), columnOrder_.data(), nullptr,
                                              nullptr, &multiplies_, scale_.data(), numeric)
                     : umfpack_dl_get_numeric(p[1], i[1], x[1], p[0], i[0], x[0], rowOrder_.data(),
                                              columnOrder_.data(), nullptr, &multiplies_,
                                              scale_.data(), numeric));
    return {starts, std::move(indices), std::move(values)};
  }

  std::vector<Long> rowOrder_, columnOrder_;
  std::vector<double> scale_;
  Long multiplies_ = 0;
  RunLengthFactor<T> lower_, upper_;
};

template <class T>
class SparseLu : public SparseFactor<T> {
 public:
  // `strict` asks for true partial pivoting, at the price of more fill. It is also the fallback.
  SparseLu(const LuAnalysis<T>& analysis, const T* entries, bool strict) {
    this->order = analysis.pattern.order;
    factor(analysis, entries, strict);
    if (strict || solvesStably(analysis.pattern, entries)) return;
    numeric_.reset();
    factor(analysis, entries, true);
  }
  size_t bytes() const override { return size_; }

  void expectManySolves() const override {
    if (!unpacked_ && this->pivotRatio > 0 && size_ > 4e6 && size_ < 1e9)
      unpacked_ = std::make_unique<UnpackedLu<T>>(numeric_.get(), this->order);
  }

  void solve(char op, const T* b, T* x) const override {
    if (unpacked_ && op == 'N') return unpacked_->solve(b, x);
    const int system = op == 'N' ? UMFPACK_A : op == 'T' ? UMFPACK_Aat : UMFPACK_At;
    double* result = reinterpret_cast<double*>(x);
    checkUmfpack(isComplex<T>
                     ? umfpack_zl_solve(system, nullptr, nullptr, nullptr, nullptr, result, nullptr,
                                        numbersOf(b), nullptr, numeric_.get(), control_.data(),
                                        nullptr)
                     : umfpack_dl_solve(system, nullptr, nullptr, nullptr, result, numbersOf(b),
                                        numeric_.get(), control_.data(), nullptr));
  }

  Complex logDeterminant() const override {
    double mantissa[2] = {}, exponent = 0;
    checkUmfpack(
        isComplex<T>
            ? umfpack_zl_get_determinant(mantissa, nullptr, &exponent, numeric_.get(), nullptr)
            : umfpack_dl_get_determinant(mantissa, &exponent, numeric_.get(), nullptr));
    return std::log(Complex(mantissa[0], mantissa[1])) + exponent * std::log(10.0);
  }

 private:
  void factor(const LuAnalysis<T>& analysis, const T* entries, bool strict) {
    if (strict) control_[UMFPACK_PIVOT_TOLERANCE] = control_[UMFPACK_SYM_PIVOT_TOLERANCE] = 1;
    double info[UMFPACK_INFO];
    const Long *starts = analysis.starts.data(), *rows = analysis.rows.data();
    const double* values = numbersOf(entries);
    void* made = nullptr;
    const Long status =
        isComplex<T> ? umfpack_zl_numeric(starts, rows, values, nullptr, analysis.symbolic.get(),
                                          &made, control_.data(), info)
                     : umfpack_dl_numeric(starts, rows, values, analysis.symbolic.get(), &made,
                                          control_.data(), info);
    numeric_.reset(made);
    checkUmfpack(status);
    size_ = static_cast<size_t>(info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
    this->pivotRatio = status == UMFPACK_OK && info[UMFPACK_RCOND] > 0 ? info[UMFPACK_RCOND] : 0;
  }

  // Threshold pivoting can let entries grow exponentially along a cycle, until the factors are
  // useless or seem singular. The backward error of one solve, row by row, shows it.
  bool solvesStably(const Pattern& a, const T* entries) const {
    if (this->pivotRatio == 0) return false;
    const int n = a.order;
    std::vector<double> rowSize(n);
    for (size_t p = 0; p < a.rowIndex.size(); ++p) rowSize[a.rowIndex[p]] += magnitude(entries[p]);
    std::vector<T> b(n), x(n);
    for (int i = 0; i < n; ++i) b[i] = rowSize[i] * (0.5 + (i * 2654435761u >> 22) / 1024.0);
    solve('N', b.data(), x.data());
    if (!allFinite(x.data(), n)) return false;
    double peak = 0;
    for (int j = 0; j < n; ++j) {
      peak = std::max(peak, magnitude(x[j]));
      for (int p = a.columnStart[j]; p < a.columnStart[j + 1]; ++p)
        b[a.rowIndex[p]] -= entries[p] * x[j];
    }
    for (int i = 0; i < n; ++i) {
      if (!(magnitude(b[i]) <= kUnstable * rowSize[i] * peak)) return false;
    }
    return true;
  }

  static constexpr double kUnstable = 1e-8;
  Control control_ = umfpackControl();
  Numeric<T> numeric_;
  mutable std::unique_ptr<UnpackedLu<T>> unpacked_;
  size_t size_ = 0;
};

template <class T>
std::unique_ptr<Resource> sparseLuAnalyze(Sparse<T> a) {
  return std::make_unique<LuAnalysis<T>>(a);
}

template <class T>
double sparseLuBytes(const LuAnalysis<T>& analysis) {
  return analysis.factorBytes;
}

template <class T>
std::unique_ptr<Resource> sparseLuFactor(const LuAnalysis<T>& analysis, Sparse<T> a, bool strict) {
  analysis.pattern.requireMatch(a);
  BlasLease lease(a.rows > 5000 ? kInfinity : 0);
  return std::make_unique<SparseLu<T>>(analysis, a.values.data, strict);
}

// As solveEachDense, where column j of `values` holds the entries of a matrix with the pattern.
inline void solveEachSparse(const LuAnalysis<Complex>& analysis, Dense<Complex> values,
                            Dense<Complex> b, Dense<Complex> solutions) {
  require(static_cast<size_t>(values.rows) == analysis.pattern.rowIndex.size() &&
              b.rows == analysis.pattern.order && static_cast<size_t>(solutions.rows) == b.size() &&
              solutions.cols == values.cols,
          "The shapes of a batch of systems do not agree.");
  requireFinite(values);
  parallelFor(values.cols, [&](size_t j) {
    const SparseLu<Complex> lu(analysis, values.column(j), false);
    const Dense<Complex> x{solutions.column(j), b.rows, b.cols};
    if (lu.pivotRatio == 0) return void(std::fill_n(x.data, x.size(), Complex(NAN)));
    for (int k = 0; k < b.cols; ++k) lu.solve('N', b.column(k), x.column(k));
  });
}

}  // namespace resolvent
