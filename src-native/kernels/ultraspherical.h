// Differential operators from Chebyshev to ultraspherical coefficients, which are banded, and the
// factorization of such an operator before its boundary conditions are applied.
// See Olver and Townsend, "A fast and well-conditioned spectral method".
#pragma once

#include "kernels/views.h"

namespace resolvent {

// Generates the columns of a(x)·dᵈ/dxᵈ on [−1, 1], mapping T_k to the basis C⁽ᵐ⁾, where m ≥ d
// and m = 0 means T itself.
class UltrasphericalTerm {
 public:
  UltrasphericalTerm(Span<Complex> coefficient, int derivative, int basis, int columns)
      : a_(coefficient), derivative_(derivative), basis_(basis) {
    require(a_.size > 0 && a_.size < (1 << 20) && derivative >= 0 && derivative <= basis &&
                basis <= 64 && columns >= 0 && columns < (1 << 28),
            "The orders of an ultraspherical term are out of range.");
    const size_t length = columns + a_.size + 2;
    previous_.resize(length + 1);
    current_.resize(length + 1);
    sum_.resize(length);
    if (a_.size == 1) return;
    up_.resize(length);
    down_.resize(length);
    // x·C_k = up[k]·C_(k+1) + down[k]·C_(k−1)
    for (size_t k = 0; k < length; ++k) {
      up_[k] = basis == 0 ? (k == 0 ? 1 : 0.5) : (k + 1.0) / (2.0 * (k + basis));
      down_[k] = basis == 0 ? 0.5 : (k + 2.0 * basis - 1) / (2.0 * (k + basis));
    }
  }

  // Calls visit(row, entry) for the entries of a column.
  template <class Visit>
  void column(int k, Visit visit) {
    if (k < derivative_) return;
    int low = k - derivative_, high = low;
    double* v = current_.data();
    double* w = previous_.data();
    v[low] = derivative_ == 0 ? 1 : k;
    for (int d = 1; d < derivative_; ++d) v[low] *= 2 * d;
    for (int m = derivative_; m < basis_; ++m) {
      for (int i = low; i <= high; ++i) {
        v[i] *= m == 0 ? (i == 0 ? 1 : 0.5) : m / static_cast<double>(m + i);
        if (i >= 2) v[i - 2] -= v[i];
      }
      low = std::max(low - 2, 0);
    }
    for (int i = low; i <= high; ++i) sum_[i] = a_[0] * v[i];
    // The Chebyshev recurrence, with multiplication by x in place of x.
    for (size_t degree = 1; degree < a_.size; ++degree) {
      low = std::max(low - 1, 0);
      ++high;
      const double twice = degree == 1 ? 1 : 2;
      if (low == 0) w[0] = twice * down_[1] * v[1] - w[0];
      for (int i = std::max(low, 1); i <= high; ++i) {
        w[i] = twice * (up_[i - 1] * v[i - 1] + down_[i + 1] * v[i + 1]) - w[i];
      }
      std::swap(v, w);
      const Complex weight = a_[degree];
      for (int i = low; i <= high; ++i) sum_[i] += weight * v[i];
    }
    for (int i = low; i <= high; ++i) {
      visit(i, sum_[i]);
      sum_[i] = v[i] = w[i] = 0;
    }
  }

 private:
  Span<Complex> a_;
  int derivative_, basis_;
  std::vector<double> up_, down_, previous_, current_;
  std::vector<Complex> sum_;
};

// result += term·u, and bound += |term|·|u|. Rows past the end of `result` are dropped.
inline void ultrasphericalApply(Span<Complex> coefficient, int derivative, int basis,
                                Span<Complex> u, Span<Complex> result, Span<double> bound) {
  require(bound.size == result.size && u.size < (1 << 28), "The lengths do not agree.");
  UltrasphericalTerm term(coefficient, derivative, basis, static_cast<int>(u.size));
  for (size_t k = 0; k < u.size; ++k) {
    term.column(static_cast<int>(k), [&](size_t row, Complex entry) {
      if (row >= result.size) return;
      const Complex product = entry * u[k];
      result[row] += product;
      bound[row] += magnitude(product);
    });
  }
}

// A banded system with more unknowns than equations. Column e of `band` holds equation e, and the
// weight of unknown c is in its row above + c − e. The first rows are room for fill: an equation
// reaches `below` unknowns past its own index, and above − below before it.
struct WideBand {
  WideBand(Dense<Complex> band, int below, int unknowns)
      : band(band), below(below), above(band.rows - 1 - below), unknowns(unknowns) {
    require(below >= 0 && above >= below && unknowns >= band.cols && unknowns - band.cols <= below,
            "The shape of a wide band is inconsistent.");
  }
  // Indexed by unknown, relative to the equation's own index.
  Complex* diagonal(int equation) const { return band.column(equation) + above; }
  int reach(int equation) const { return std::min(below, unknowns - 1 - equation); }

  Dense<Complex> band;
  int below, above, unknowns;
};

// Adds a term to a system whose unknown k·stride + offset is coefficient k of the function that
// the term acts on, and whose equation rowOf[i] is row i of the term.
inline void ultrasphericalAssemble(Span<Complex> coefficient, int derivative, int basis,
                                   Span<int> rowOf, int stride, int offset, Dense<Complex> band,
                                   int below, int unknowns) {
  const WideBand system(band, below, unknowns);
  require(stride > 0 && offset >= 0 && offset < stride, "The offset is out of range.");
  UltrasphericalTerm term(coefficient, derivative, basis, unknowns / stride);
  for (int k = 0; k < unknowns / stride; ++k) {
    term.column(k, [&](size_t row, Complex entry) {
      if (row >= rowOf.size) return;
      const int equation = rowOf[row];
      require(equation >= 0 && equation < band.cols, "An equation index is out of range.");
      const int distance = k * stride + offset - equation;
      require(distance <= below && distance >= below - system.above, "An entry is off the band.");
      system.diagonal(equation)[distance] += entry;
    });
  }
}

// Gaussian elimination that pivots among the unknowns, so that those left over parametrize the
// homogeneous solutions. A zero pivot becomes a tiny one, which is what inverse iteration needs.
inline void wideBandFactor(Dense<Complex> band, int below, int unknowns, Span<int> pivots) {
  const WideBand system(band, below, unknowns);
  require(pivots.hasSize(band.cols), "There must be one pivot for each equation.");
  requireFinite(band);
  int lastTouched = 0;
  double lastPivot = 1;
  for (int e = 0; e < band.cols; ++e) {
    Complex* own = system.diagonal(e);
    const int reach = system.reach(e);
    int best = 0;
    for (int c = 1; c <= reach; ++c) best = magnitude(own[c]) > magnitude(own[best]) ? c : best;
    pivots[e] = best;
    std::swap(own[0], own[best]);
    if (magnitude(own[0]) < 1e-280)
      own[0] = kEpsilon * lastPivot;
    else
      lastPivot = magnitude(own[0]);
    const Complex inverse = 1.0 / own[0];
    for (int c = 1; c <= reach; ++c) {
      own[c] *= inverse;
      // Multipliers decay geometrically, and subnormal numbers are slow.
      if (magnitude(own[c]) < 1e-140) own[c] = 0;
    }
    lastTouched = std::max(lastTouched, std::min(e + best + system.above - below, band.cols - 1));
    for (int later = e + 1; later <= lastTouched; ++later) {
      Complex* other = system.diagonal(later) + (e - later);
      std::swap(other[0], other[best]);
      const Complex weight = other[0];
      if (weight == 0.0) continue;
      for (int c = 1; c <= reach; ++c) other[c] -= weight * own[c];
    }
  }
}

// Each column of x comes as the right-hand sides followed by values for the free unknowns, and
// leaves as the solution. `transposed` applies the transpose of that map.
inline void wideBandSolve(Dense<Complex> band, int below, Span<int> pivots, bool transposed,
                          Dense<Complex> x) {
  const WideBand system(band, below, x.rows);
  require(pivots.hasSize(band.cols), "There must be one pivot for each equation.");
  for (int e = 0; e < band.cols; ++e) {
    require(pivots[e] >= 0 && pivots[e] <= system.reach(e), "A pivot is out of range.");
  }
  std::vector<Complex> inverse(band.cols);
  for (int e = 0; e < band.cols; ++e) inverse[e] = 1.0 / system.diagonal(e)[0];
  for (int j = 0; j < x.cols; ++j) {
    for (int e = 0; e < band.cols; ++e) {
      const Complex* own = system.diagonal(e);
      Complex* y = x.column(j) + e;
      if (transposed) {
        std::swap(y[0], y[pivots[e]]);
        for (int c = system.reach(e); c >= 1; --c) y[c] -= own[c] * y[0];
      } else {
        Complex sum = y[0];
        for (int c = -std::min(system.above, e); c < 0; ++c) sum -= own[c] * y[c];
        y[0] = sum * inverse[e];
      }
    }
    for (int e = band.cols - 1; e >= 0; --e) {
      const Complex* own = system.diagonal(e);
      Complex* y = x.column(j) + e;
      if (transposed) {
        y[0] *= inverse[e];
        for (int c = -std::min(system.above, e); c < 0; ++c) y[c] -= own[c] * y[0];
      } else {
        Complex sum = y[0];
        for (int c = system.reach(e); c >= 1; --c) sum -= own[c] * y[c];
        y[0] = y[pivots[e]];
        y[pivots[e]] = sum;
      }
    }
  }
}

}  // namespace resolvent
