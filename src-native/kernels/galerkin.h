// The spectrum of a truncated operator, and how each value moves when the truncation is refined.
#pragma once

#include "kernels/matrix_polynomial.h"

namespace resolvent {

// The matrices cover a larger basis than the eigenproblem, whose `count` rows start at `first`.
// Rows and columns run through the `unknowns` of each basis function in turn.
struct Truncation {
  int unknowns;
  int first;
  int count;
  // The position of the smoothest basis function, among those of the eigenproblem.
  int smoothest;
  bool holds(int row) const { return row >= first && row < first + count; }
};

// What is reported about each eigenvalue.
struct ValueReport {
  Complex value;
  double residual;
  // Estimates of the error from each source.
  double truncation, rounding;
  // The mean position of the eigenvector, from 0 at the smoothest basis function to 1 at the last.
  double roughness;
  // The distance to the nearest other value.
  double gap;
  // The part of the residual that lies outside the basis.
  double tail;
};
constexpr int kReportSize = sizeof(ValueReport) / sizeof(double);

// For each power of the eigenvalue, a number for each equation and each column, by columns.
using ColumnSizes = std::vector<std::vector<double>>;

namespace galerkin {

inline MatrixPolynomial truncated(const MatrixPolynomial& t, const Truncation& cut) {
  MatrixPolynomial inner;
  for (const BandMatrix& a : t) {
    BandMatrix& part = inner.emplace_back(cut.count, cut.count, std::min(a.width, cut.count - 1));
    int width = 0;
    part.forEach([&](int i, int j) {
      part(i, j) = a(cut.first + i, cut.first + j);
      if (part(i, j) != 0.0) width = std::max(width, std::abs(i - j));
    });
    part.width = width;
  }
  return inner;
}

// a·x or aᴴ·x on the larger basis, for vectors that vanish outside the smaller.
inline BandMatrix applyExtended(const BandMatrix& a, bool adjoint, const Truncation& cut,
                                const BandMatrix& x) {
  BandMatrix y(a.rows, x.cols, a.rows + x.cols);
  if (24 * a.width >= cut.count) {
    const Complex* block =
        a.entries.data() + static_cast<size_t>(cut.first) * (adjoint ? 1 : a.rows);
    fortran(gemm<Complex>, adjoint ? 'C' : 'N', 'N', y.rows, y.cols, cut.count, Complex(1), block,
            a.rows, x.entries.data(), x.rows, Complex(0), y.entries.data(), y.rows);
    return y;
  }
  for (int c = 0; c < x.cols; ++c) {
    for (int j = cut.first; j < cut.first + cut.count; ++j) {
      const Complex factor = x(j - cut.first, c);
      for (int i = a.top(j), end = a.bottom(j); i < end; ++i)
        y(i, c) += (adjoint ? std::conj(a(j, i)) : a(i, j)) * factor;
    }
  }
  return y;
}

// T(λ)·x or T(λ)ᴴ·x for each pair. `slope`, if given, receives T′(λ)·x.
inline BandMatrix applyPolynomial(const MatrixPolynomial& t, bool adjoint, const Truncation& cut,
                                  const std::vector<Complex>& values, const BandMatrix& x,
                                  BandMatrix* slope = nullptr) {
  BandMatrix sum = applyExtended(t.back(), adjoint, cut, x);
  if (slope) *slope = sum;
  for (size_t p = t.size() - 1; p-- > 0;) {
    const BandMatrix term = applyExtended(t[p], adjoint, cut, x);
    sum.forEach([&](int i, int j) {
      const Complex z = adjoint ? std::conj(values[j]) : values[j];
      sum(i, j) = sum(i, j) * z + term(i, j);
      if (slope && p > 0) (*slope)(i, j) = (*slope)(i, j) * z + sum(i, j);
    });
  }
  return sum;
}

// yᴴz, where y is on the smaller basis and z on the larger.
inline Complex pairing(const BandMatrix& y, int a, const BandMatrix& z, int b,
                       const Truncation& cut) {
  Complex sum = 0;
  for (int i = 0; i < cut.count; ++i) sum += std::conj(y(i, a)) * z(cut.first + i, b);
  return sum;
}

// For each equation, the size of each column. Its neighbours count too, since terms may cancel,
// but no more than the `ceiling`, if there is one.
inline std::vector<double> equationSizes(const BandMatrix& a, const Truncation& cut,
                                         const std::vector<double>* ceiling = nullptr) {
  const size_t m = cut.unknowns;
  std::vector<double> own(m * a.cols), sizes(m * cut.count);
  a.forEach([&](int i, int j) { own[i % cut.unknowns + m * j] += magnitude(a(i, j)); });
  for (size_t at = 0; at < sizes.size(); ++at) {
    const size_t middle = at + m * cut.first;
    sizes[at] = std::max({own[middle], middle >= m * m ? own[middle - m * m] : 0,
                          middle + m * m < own.size() ? own[middle + m * m] : 0});
    if (ceiling) sizes[at] = std::clamp((*ceiling)[middle], own[middle], sizes[at]);
  }
  return sizes;
}

// Overwrites b with a⁻¹b, for a small matrix.
inline void solveSmall(BandMatrix& a, std::vector<Complex>& b) {
  const int n = a.rows;
  for (int j = 0; j < n; ++j) {
    int pivot = j;
    for (int i = j + 1; i < n; ++i) pivot = magnitude(a(i, j)) > magnitude(a(pivot, j)) ? i : pivot;
    for (int c = j; c < n; ++c) std::swap(a(j, c), a(pivot, c));
    std::swap(b[j], b[pivot]);
    a(j, j) = a(j, j) == 0.0 ? 1e100 : 1.0 / a(j, j);
    for (int i = j + 1; i < n; ++i) {
      const Complex factor = a(i, j) * a(j, j);
      for (int c = j + 1; c < n; ++c) a(i, c) -= factor * a(j, c);
      b[i] -= factor * b[j];
    }
  }
  for (int j = n - 1; j >= 0; --j) {
    for (int c = j + 1; c < n; ++c) b[j] -= a(j, c) * b[c];
    b[j] *= a(j, j);
  }
}

}  // namespace galerkin

class GalerkinSpectrum {
 public:
  // `ceilings` may bound, for each power, the terms that were summed into each column of an
  // equation.
  GalerkinSpectrum(const MatrixPolynomial& t, const Truncation& cut, bool verify,
                   const ColumnSizes& ceilings = {})
      : t_(t), cut_(cut), triples_(polynomialTriples(galerkin::truncated(t, cut), verify)) {
    for (Complex value : triples_.values) reports.push_back({value, 0, 0, 0, 0, 0, 0});
    if (!verify) return;
    for (Complex& value : triples_.values) value = std::isinf(value.real()) ? 0 : value;
    for (size_t p = 0; p < t.size(); ++p) {
      sizes_.push_back(galerkin::equationSizes(t[p], cut));
      summands_.push_back(ceilings.empty() ? sizes_[p]
                                           : galerkin::equationSizes(t[p], cut, &ceilings[p]));
    }
    BandMatrix slopes;
    residuals_ = galerkin::applyPolynomial(t, false, cut, triples_.values, right(), &slopes);
    if (!isHermitian())
      leftResiduals_ = galerkin::applyPolynomial(t, true, cut, triples_.values, left());
    for (int j = 0; j < right().cols; ++j) {
      pivots.push_back(galerkin::pairing(left(), j, slopes, j, cut));
      measureGap(j);
    }
    for (int j = 0; j < right().cols; ++j) {
      if (!std::isinf(reports[j].value.real())) measure(j);
    }
  }

  std::vector<ValueReport> reports;
  // yᴴT′(λ)x for each value.
  std::vector<Complex> pivots;

  bool isHermitian() const { return triples_.isHermitian; }
  const BandMatrix& right() const { return triples_.right; }
  const BandMatrix& left() const { return isHermitian() ? right() : triples_.left; }
  BandMatrix applyToVectors(const MatrixPolynomial& t) const {
    return galerkin::applyPolynomial(t, false, cut_, triples_.values, right());
  }

 private:
  void measureGap(int j) {
    double square = kInfinity;
    for (int other = 0; other < right().cols; ++other) {
      if (other != j) square = std::min(square, std::norm(reports[other].value - reports[j].value));
    }
    reports[j].gap = std::sqrt(square);
  }

  // The second-order change in yᴴT(λ)x when the other basis functions join, each on its own.
  double refinementShift(int j) const {
    const int m = cut_.unknowns;
    const BandMatrix& leftResiduals = isHermitian() ? residuals_ : leftResiduals_;
    BandMatrix block(m, m, m);
    std::vector<Complex> tail(m);
    double shift = 0;
    for (int row = 0; row < residuals_.rows; row += m) {
      if (cut_.holds(row)) continue;
      block.forEach([&](int a, int b) {
        block(a, b) = 0;
        for (size_t p = t_.size(); p-- > 0;)
          block(a, b) = block(a, b) * triples_.values[j] + t_[p](row + a, row + b);
      });
      for (int a = 0; a < m; ++a) tail[a] = residuals_(row + a, j);
      galerkin::solveSmall(block, tail);
      for (int a = 0; a < m; ++a) shift += modulus(std::conj(leftResiduals(row + a, j)) * tail[a]);
    }
    return shift;
  }

  // Sets the residual, and returns the change in yᴴT(λ)x that rounding in the matrices may cause.
  double measureResidual(int j, double length) {
    const int m = cut_.unknowns;
    double noise = 0;
    for (int equation = 0; equation < m; ++equation) {
      auto weighted = [&](const std::vector<double>& sizes) {
        double square = 0;
        for (int i = 0; i < cut_.count; ++i)
          square += sizes[equation + m * i] * sizes[equation + m * i] * std::norm(right()(i, j));
        return std::sqrt(square);
      };
      double terms = 0, summands = 0, floor = 0, error = 0, tail = 0, weight = 0, power = 1;
      for (size_t p = 0; p < sizes_.size(); ++p) {
        terms += power * weighted(sizes_[p]);
        summands += power * weighted(summands_[p]);
        for (int i = 0; i < m; ++i) floor += power * sizes_[p][equation + m * (cut_.smoothest + i)];
        power *= modulus(triples_.values[j]);
      }
      for (int i = equation; i < residuals_.rows; i += m)
        (cut_.holds(i) ? error : tail) += std::norm(residuals_(i, j));
      for (int i = equation; i < cut_.count; i += m) weight += std::norm(left()(i, j));
      const double scale = std::max(terms + floor * length, 1e-300);
      reports[j].residual = std::max(reports[j].residual, std::sqrt(error + tail) / scale);
      reports[j].tail = std::max(reports[j].tail, std::sqrt(tail) / scale);
      noise += 4 * kEpsilon * summands * std::sqrt(weight);
    }
    return noise;
  }

  void measure(int j) {
    ValueReport& report = reports[j];
    const int m = cut_.unknowns;
    double mass = 0, moment = 0;
    for (int i = 0; i < cut_.count; ++i) {
      mass += std::norm(right()(i, j));
      moment += std::norm(right()(i, j)) * std::abs(i - i % m - cut_.smoothest);
    }
    report.roughness = moment / mass / std::max(1, cut_.count - m - cut_.smoothest);
    const double pivot = std::max(modulus(pivots[j]), 1e-200);
    const Complex defect = galerkin::pairing(left(), j, residuals_, j, cut_);
    report.rounding = (modulus(defect) + measureResidual(j, std::sqrt(mass))) / pivot;
    report.truncation = refinementShift(j) / pivot;
    // The Rayleigh quotient removes the error that the largest entries cause in a small value.
    if (report.rounding < 1e-3 * report.gap && defect != 0.0) {
      const Complex step = defect / pivots[j];
      report.value -= Complex(report.value.real() == 0 ? 0 : step.real(),
                              report.value.imag() == 0 ? 0 : step.imag());
    }
  }

  const MatrixPolynomial& t_;
  Truncation cut_;
  Eigentriples triples_;
  BandMatrix residuals_, leftResiduals_;
  // The first scales a residual, and the second the rounding in the matrices.
  ColumnSizes sizes_, summands_;
};

// Copies the reports, and the right vectors unless `vectors` is null.
inline void writeSpectrum(const GalerkinSpectrum& spectrum, double* reports, Complex* vectors) {
  std::copy_n(reinterpret_cast<const double*>(spectrum.reports.data()),
              kReportSize * spectrum.reports.size(), reports);
  if (vectors) std::copy(spectrum.right().entries.begin(), spectrum.right().entries.end(), vectors);
}

// `matrices` holds the coefficients side by side. The eigenproblem is on their first `count` rows.
// Returns whether it is Hermitian.
inline bool galerkinSpectrum(Dense<Complex> matrices, int unknowns, int count, Span<double> reports,
                             Dense<Complex> vectors) {
  const int n = matrices.rows, degree = n > 0 ? matrices.cols / n - 1 : 0;
  require(degree > 0 && unknowns > 0 && count > 0 && count <= n && count % unknowns == 0 &&
              n % unknowns == 0 && reports.hasSize(1LL * kReportSize * degree * count) &&
              vectors.hasShape(count, degree * count),
          "The sizes of a Galerkin problem do not agree.");
  requireFinite(matrices);
  BlasLease lease(0);
  MatrixPolynomial t(degree + 1, BandMatrix(n, n, n));
  for (int p = 0; p <= degree; ++p)
    std::copy_n(matrices.column(p * n), t[p].entries.size(), t[p].entries.data());
  const GalerkinSpectrum spectrum(t, {unknowns, 0, count, 0}, true);
  writeSpectrum(spectrum, reports.data, vectors.data);
  return spectrum.isHermitian();
}

}  // namespace resolvent
