// All eigenvalues of a dense matrix polynomial, by the cheapest solver that its structure allows.
#pragma once

#include "kernels/hermitian_eigen.h"
#include "kernels/pencil_eigen.h"
#include "kernels/standard_eigen.h"

namespace resolvent {

// A complex matrix that owns its entries, which vanish more than `width` from the diagonal.
struct BandMatrix {
  BandMatrix() = default;
  BandMatrix(int rows, int cols, int width)
      : rows(rows), cols(cols), width(width), entries(static_cast<size_t>(rows) * cols) {}
  int rows = 0, cols = 0, width = 0;
  std::vector<Complex> entries;

  Complex& operator()(size_t i, size_t j) { return entries[i + j * rows]; }
  Complex operator()(size_t i, size_t j) const { return entries[i + j * rows]; }
  Dense<Complex> view() const { return {const_cast<Complex*>(entries.data()), rows, cols}; }
  int top(int j) const { return std::max(0, j - width); }
  int bottom(int j) const { return std::min(rows, j + width + 1); }

  template <class Visit>
  void forEach(Visit visit) const {
    for (int j = 0; j < cols; ++j) {
      for (int i = top(j), end = bottom(j); i < end; ++i) visit(i, j);
    }
  }
};

// The coefficients of the powers of λ, ascending.
using MatrixPolynomial = std::vector<BandMatrix>;

struct Eigentriples {
  std::vector<Complex> values;
  // The left vectors stay empty for a Hermitian problem, where they equal the right ones.
  BandMatrix right, left;
  bool isHermitian = false;
};

namespace polynomial {

constexpr double kStructureTolerance = 64 * kEpsilon;

inline std::vector<double> columnSizes(const BandMatrix& a) {
  std::vector<double> sizes(a.cols);
  a.forEach([&](int i, int j) { sizes[j] = std::max(sizes[j], magnitude(a(i, j))); });
  return sizes;
}

// Whether a/phase is real, to rounding.
inline bool isRealMultiple(const BandMatrix& a, Complex phase) {
  const auto sizes = columnSizes(a);
  bool isReal = true;
  a.forEach([&](int i, int j) {
    isReal &= std::abs((a(i, j) * std::conj(phase)).imag()) <= kStructureTolerance * sizes[j];
  });
  return isReal;
}

// Whether a/phase is Hermitian, to rounding. A derivative of a coefficient carries more of that.
inline bool isHermitianMultiple(const BandMatrix& a, Complex phase) {
  const auto sizes = columnSizes(a);
  const Complex square = phase * phase;
  bool isHermitian = true;
  a.forEach([&](int i, int j) {
    isHermitian &= magnitude(a(i, j) - square * std::conj(a(j, i))) <=
                   16 * kStructureTolerance * std::max(sizes[i], sizes[j]);
  });
  return isHermitian;
}

inline void scale(BandMatrix& a, Complex factor) {
  a.forEach([&](int i, int j) { a(i, j) *= factor; });
}

template <class T>
T entryAs(Complex z) {
  if constexpr (isComplex<T>) {
    return z;
  } else {
    return z.real();
  }
}

template <class T>
std::vector<T> entriesAs(const BandMatrix& a) {
  std::vector<T> entries(a.entries.size());
  a.forEach([&](size_t i, size_t j) { entries[i + j * a.rows] = entryAs<T>(a(i, j)); });
  return entries;
}

// Returns whether it converged.
template <class T>
bool bandedHermitianEigen(const BandMatrix& a, T* vectors, double* values) {
  const int n = a.rows, stride = a.width + 1;
  std::vector<T> band(static_cast<size_t>(stride) * n);
  a.forEach([&](int i, int j) {
    if (i >= j) band[i - j + static_cast<size_t>(j) * stride] = entryAs<T>(a(i, j));
  });
  requireFinite(Dense<T>{band.data(), stride, n});
  const int size = workspaceSize(1 + 5.0 * n + (vectors ? 2.0 * n * n : 0));
  std::vector<T> work(size);
  std::vector<double> rwork(isComplex<T> ? size : 0);
  std::vector<int> iwork(3 + 5 * static_cast<size_t>(n));
  int info = 0;
  fortran(hbevd<T>, vectors ? 'V' : 'N', 'L', n, a.width, band.data(), stride, values,
          vectors ? vectors : work.data(), n, work.data(), size, rwork.data(), size, iwork.data(),
          static_cast<int>(iwork.size()), &info);
  return info == 0;
}

template <class T>
Eigentriples hermitianTriples(const BandMatrix& a, bool wantVectors) {
  const int n = a.rows;
  const bool isNarrow = 16 * a.width < n;
  std::vector<double> values(n);
  std::vector<T> vectors(wantVectors && isNarrow ? a.entries.size() : 0);
  if (!isNarrow ||
      !bandedHermitianEigen<T>(a, wantVectors ? vectors.data() : nullptr, values.data())) {
    vectors = entriesAs<T>(a);
    hermitianEigen<T>({vectors.data(), n, n}, wantVectors, {values.data(), values.size()});
  }
  Eigentriples result{{values.begin(), values.end()}, {}, {}, true};
  if (wantVectors) {
    result.right = BandMatrix(n, n, n);
    std::copy(vectors.begin(), vectors.end(), result.right.entries.begin());
  }
  return result;
}

// Solves a·x = λ·b·x for Hermitian matrices. Fails if b is not positive definite.
inline bool definiteTriples(BandMatrix a, BandMatrix b, bool wantVectors, Eigentriples& result) {
  const int n = a.rows;
  for (int i = 0; i < n; ++i) {
    if (!(b(i, i).real() > 0)) return false;
  }
  if (b.width == 0) {
    std::vector<double> factors(n);
    for (int i = 0; i < n; ++i) factors[i] = 1 / std::sqrt(b(i, i).real());
    a.forEach([&](int i, int j) { a(i, j) *= factors[i] * factors[j]; });
  } else {
    const auto sizes = columnSizes(b);
    if (choleskyFactor(b.view()) != 0) return false;
    for (int i = 0; i < n; ++i) {
      if (std::norm(b(i, i)) < 1e-8 * sizes[i]) return false;
    }
    reduceHermitianPencil(a.view(), b.view());
    a.width = n;
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < j; ++i) a(i, j) = std::conj(a(j, i));
    }
  }
  result = isRealMultiple(a, 1) ? hermitianTriples<double>(a, wantVectors)
                                : hermitianTriples<Complex>(a, wantVectors);
  if (!wantVectors) return true;
  if (b.width > 0) {
    triangularSolve('L', 'L', 'C', b.view(), result.right.view());
    return true;
  }
  for (int i = 0; i < n; ++i) b(i, i) = 1 / std::sqrt(b(i, i).real());
  result.right.forEach([&](int i, int j) { result.right(i, j) *= b(i, i).real(); });
  return true;
}

// Recognises a pencil that is Hermitian and definite once it, and perhaps λ, is turned by i.
inline bool tryHermitian(const MatrixPolynomial& t, bool wantVectors, Eigentriples& result) {
  if (t.size() != 2 || t[1](0, 0) == 0.0) return false;
  const Complex massPhase = t[1](0, 0) / modulus(t[1](0, 0));
  for (Complex turn : {Complex(1), Complex(0, 1)}) {
    if (!isHermitianMultiple(t[0], massPhase * turn) || !isHermitianMultiple(t[1], massPhase))
      continue;
    BandMatrix a = t[0], b = t[1];
    scale(a, -std::conj(massPhase * turn));
    scale(b, std::conj(massPhase));
    if (!definiteTriples(std::move(a), std::move(b), wantVectors, result)) return false;
    for (Complex& value : result.values) value *= turn;
    if (turn != 1.0) result.left = result.right;
    result.isHermitian = turn == 1.0;
    return true;
  }
  return false;
}

// The companion pencil a·z = λ·b·z, where z stacks x, λx, and so on.
inline std::pair<BandMatrix, BandMatrix> companion(const MatrixPolynomial& t) {
  const int degree = static_cast<int>(t.size()) - 1, n = t[0].rows, last = (degree - 1) * n;
  BandMatrix a(last + n, last + n, last + t[0].width), b(last + n, last + n, t[degree].width);
  for (int i = 0; i < last; ++i) a(i, i + n) = b(i, i) = 1;
  for (int p = 0; p < degree; ++p) {
    a.width = std::max(a.width, last + t[p].width);
    t[p].forEach([&](int i, int j) { a(last + i, p * n + j) = -t[p](i, j); });
  }
  t[degree].forEach([&](int i, int j) { b(last + i, last + j) = t[degree](i, j); });
  return {std::move(a), std::move(b)};
}

// The entry of each row that is largest.
inline std::vector<Complex> rowLeads(const BandMatrix& a) {
  std::vector<Complex> leads(a.rows);
  a.forEach([&](int i, int j) {
    if (magnitude(a(i, j)) > magnitude(leads[i])) leads[i] = a(i, j);
  });
  return leads;
}

inline void scaleRows(BandMatrix& a, const std::vector<Complex>& factors, bool conjugated = false) {
  a.forEach([&](int i, int j) { a(i, j) *= conjugated ? std::conj(factors[i]) : factors[i]; });
}

inline void standardTriples(BandMatrix& a, Eigentriples& result) {
  const Span<Complex> values{result.values.data(), result.values.size()};
  for (Complex turn : {Complex(1), Complex(0, 1)}) {
    if (!isRealMultiple(a, turn)) continue;
    scale(a, std::conj(turn));
    auto real = entriesAs<double>(a);
    standardEigen<double>({real.data(), a.rows, a.cols}, true, values, result.right.view(),
                          result.left.view(), {});
    for (Complex& value : values) value *= turn;
    return;
  }
  standardEigen(a.view(), true, values, result.right.view(), result.left.view(), {});
}

// Reduces the pencil to b⁻¹a. Fails if b is not safely invertible.
inline bool tryStandard(BandMatrix a, BandMatrix b, Eigentriples& result) {
  const int n = a.rows;
  auto factors = rowLeads(b);
  if (std::count(factors.begin(), factors.end(), 0.0) > 0) return false;
  for (Complex& factor : factors) factor = 1.0 / factor;
  scaleRows(a, factors);
  scaleRows(b, factors);
  std::vector<int> storage(n);
  const Span<int> pivots{storage.data(), storage.size()};
  if (b.width > 0) {
    const double norm = oneNorm(b.view());
    if (luFactor(b.view(), pivots) != 0 || luReciprocalCondition(b.view(), norm) < 1e-5)
      return false;
    luSolve('N', b.view(), pivots, a.view());
    a.width = n;
  }
  standardTriples(a, result);
  if (b.width > 0 && result.left.rows > 0) luSolve('C', b.view(), pivots, result.left.view());
  scaleRows(result.left, factors, true);
  return true;
}

// By QZ on rows of unit size, in real arithmetic if turning the rows and λ allows.
inline void pencilTriples(const BandMatrix& a, const BandMatrix& b, Eigentriples& result) {
  const int n = a.rows;
  const auto first = rowLeads(a), second = rowLeads(b);
  const Span<Complex> values{result.values.data(), result.values.size()};
  for (Complex turn : {Complex(0, 1), Complex(1)}) {
    std::vector<Complex> factors(n, 1);
    for (int i = 0; i < n; ++i) {
      const Complex lead = second[i] == 0.0 ? first[i] / turn : second[i];
      const double size = std::max(modulus(first[i]), modulus(second[i]));
      if (size > 0) factors[i] = std::conj(lead) / modulus(lead) / size;
    }
    BandMatrix left = a, right = b;
    scaleRows(left, factors);
    scaleRows(right, factors);
    scale(left, std::conj(turn));
    if (isRealMultiple(left, 1) && isRealMultiple(right, 1)) {
      auto x = entriesAs<double>(left), y = entriesAs<double>(right);
      generalizedEigen<double>({x.data(), n, n}, {y.data(), n, n}, false, values,
                               result.right.view(), result.left.view());
    } else if (turn == 1.0) {
      generalizedEigen(left.view(), right.view(), false, values, result.right.view(),
                       result.left.view());
    } else {
      continue;
    }
    for (Complex& value : values) value = std::isinf(value.real()) ? value : value * turn;
    return scaleRows(result.left, factors, true);
  }
}

inline BandMatrix rowsOf(const BandMatrix& a, int first, int count) {
  BandMatrix part(count, a.cols, a.cols);
  part.forEach([&](int i, int j) { part(i, j) = a(first + i, j); });
  return part;
}

}  // namespace polynomial

// The values are infinite where the leading coefficient is singular.
inline Eigentriples polynomialTriples(const MatrixPolynomial& t, bool wantVectors) {
  Eigentriples result;
  if (polynomial::tryHermitian(t, wantVectors, result)) return result;
  auto [a, b] = polynomial::companion(t);
  const int n = t[0].rows, order = a.rows;
  result.values.resize(order);
  if (wantVectors) result.right = result.left = BandMatrix(order, order, order);
  if (!polynomial::tryStandard(a, b, result)) polynomial::pencilTriples(a, b, result);
  if (wantVectors && order > n) {
    result.right = polynomial::rowsOf(result.right, 0, n);
    result.left = polynomial::rowsOf(result.left, order - n, n);
  }
  return result;
}

}  // namespace resolvent
