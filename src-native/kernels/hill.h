// Spectra of a periodic operator in the Fourier basis, for many Floquet exponents in parallel.
#pragma once

#include "kernels/galerkin.h"

namespace resolvent {

// λ^power · coefficient · (a derivative of an unknown), in one equation.
struct HillTerm {
  int power, equation, unknown, order;
  // The coefficient has no Fourier modes beyond this.
  int bandwidth;
};

class HillMatrices {
 public:
  // Column j of `coefficients` holds the modes of term j, with the mean in the middle.
  HillMatrices(Span<HillTerm> terms, Dense<Complex> coefficients, double wavenumber, int modes)
      : terms_(terms), coefficients_(coefficients), wavenumber_(wavenumber), modes_(modes) {
    for (const HillTerm& term : terms) {
      require(
          std::min({term.power, term.equation, term.unknown, term.order, term.bandwidth}) >= 0 &&
              std::max({term.power, term.equation, term.unknown, term.order}) < 4096 &&
              2LL * term.bandwidth < coefficients.rows,
          "A term is out of range.");
      unknowns = std::max({unknowns, term.equation + 1, term.unknown + 1});
      degree = std::max(degree, term.power);
    }
    require(degree > 0 && unknowns * (2.0 * modes + 1) * degree < 1e5,
            "The order of a Hill matrix is out of range.");
  }

  int unknowns = 0, degree = 0;

  // The Taylor coefficient of the given order in the exponent.
  MatrixPolynomial at(double exponent, int slope) const {
    const int n = unknowns * (2 * modes_ + 1);
    MatrixPolynomial t;
    for (int p = 0; p <= degree; ++p) t.emplace_back(n, n, 0);
    for (size_t index = 0; index < terms_.size; ++index) {
      const HillTerm& term = terms_[index];
      const int reach = std::min(term.bandwidth, 2 * modes_);
      BandMatrix& a = t[term.power];
      a.width = std::max(a.width, unknowns * reach + std::abs(term.equation - term.unknown));
      for (int l = -modes_; l <= modes_; ++l) {
        const Complex factor = symbol(term.order, exponent + wavenumber_ * l, slope);
        for (int k = std::max(-modes_, l - reach); k <= std::min(modes_, l + reach); ++k)
          a(position(k, term.equation), position(l, term.unknown)) += mode(index, k - l) * factor;
      }
    }
    return t;
  }

  // A generous bound on the terms that add up to each column. On a short period it is far below
  // the next column, whose size would drown the growth of the longest wave.
  ColumnSizes ceilings(double exponent) const {
    const size_t m = unknowns;
    ColumnSizes sizes(degree + 1, std::vector<double>(m * m * (2 * modes_ + 1)));
    for (size_t index = 0; index < terms_.size; ++index) {
      const HillTerm& term = terms_[index];
      double size = 0;
      for (int k = -term.bandwidth; k <= term.bandwidth; ++k) size += magnitude(mode(index, k));
      for (int l = -modes_; l <= modes_; ++l)
        sizes[term.power][term.equation + m * position(l, term.unknown)] +=
            64 * size * magnitude(symbol(term.order, exponent + wavenumber_ * l, 0));
    }
    return sizes;
  }

  // The mean of an equation that is a derivative vanishes at exponent 0, which makes every λ an
  // eigenvalue. Its first Taylor coefficient that does not vanish gives the limit of the spectra.
  void restoreVanishingRows(MatrixPolynomial& t) const {
    for (int equation = 0; equation < unknowns && modes_ > 0; ++equation) {
      const int row = position(0, equation);
      for (int slope = 1; slope <= 8 && vanishes(t, row, slope - 1); ++slope) {
        const MatrixPolynomial source = at(0, slope);
        for (int p = 0; p <= degree; ++p) {
          for (int j = 0; j < t[p].cols; ++j) t[p](row, j) = source[p](row, j);
        }
      }
    }
  }

 private:
  int position(int mode, int unknown) const { return (mode + modes_) * unknowns + unknown; }
  Complex mode(size_t term, int k) const { return coefficients_(coefficients_.rows / 2 + k, term); }

  // A Taylor coefficient of (ik)^order in k.
  static Complex symbol(int order, double k, int slope) {
    if (slope > order) return 0;
    double size = 1;
    for (int i = 0; i < slope; ++i) size *= (order - i) / (i + 1.0);
    for (int i = slope; i < order; ++i) size *= k;
    return Complex(order % 2 == 0, order % 2) * (order % 4 < 2 ? size : -size);
  }

  bool vanishes(const MatrixPolynomial& t, int row, int slope) const {
    for (int p = 0; p <= degree; ++p) {
      double terms = 0, sum = 0;
      for (size_t index = 0; index < terms_.size; ++index) {
        const HillTerm& term = terms_[index];
        if (term.power != p || term.equation != row % unknowns) continue;
        for (int l = -term.bandwidth; l <= term.bandwidth; ++l)
          terms += magnitude(mode(index, -l) * symbol(term.order, wavenumber_ * l, slope));
      }
      for (int j = 0; j < t[p].cols; ++j) sum += magnitude(t[p](row, j));
      if (sum > 1e-10 * terms) return false;
    }
    return true;
  }

  Span<HillTerm> terms_;
  Dense<Complex> coefficients_;
  double wavenumber_;
  int modes_;
};

// Where two values are about to collide: the change in exponent, and the growth rate there.
struct Collision {
  double offset = 0;
  double growth = -kInfinity;
};

// In the basis of two eigenvectors, the operator is a 2 × 2 matrix that is linear in the exponent.
// Finds the pair whose model has the greatest peak of growth within `radius`.
inline Collision strongestCollision(const GalerkinSpectrum& spectrum, const MatrixPolynomial& slope,
                                    const Truncation& cut, double radius) {
  const BandMatrix moved = spectrum.applyToVectors(slope);
  const auto& reports = spectrum.reports;
  auto coupling = [&](int a, int b) {
    return -galerkin::pairing(spectrum.left(), a, moved, b, cut) / spectrum.pivots[a];
  };
  auto errorOf = [&](int j) { return reports[j].truncation + reports[j].rounding; };
  std::vector<std::pair<int, Complex>> speeds;
  for (int j = 0; j < moved.cols; ++j) {
    if (errorOf(j) < 1e-3 * reports[j].gap && reports[j].residual < 1e-3 &&
        !std::isinf(reports[j].value.real()))
      speeds.emplace_back(j, coupling(j, j));
  }
  Collision best;
  for (const auto& [a, speedA] : speeds) {
    for (const auto& [b, speedB] : speeds) {
      if (b >= a) break;
      const Complex apart = reports[a].value - reports[b].value, closing = speedA - speedB;
      const bool isMirrored = std::abs(apart.imag()) < 1e-3 * std::abs(apart.real());
      if (!isMirrored && std::norm(apart) > 4 * radius * radius * std::norm(closing)) continue;
      const Complex product = 4.0 * coupling(a, b) * coupling(b, a);
      const Complex curvature = closing * closing + product;
      const double offset = -(apart * closing / curvature).real();
      if (!(std::abs(offset) <= radius) || curvature.real() >= 0) continue;
      const Complex distance = apart + offset * closing;
      const double split = std::sqrt(distance * distance + offset * offset * product).real() / 2;
      const double growth =
          (reports[a].value + reports[b].value + offset * (speedA + speedB)).real() / 2 + split;
      if (split > 10 * (errorOf(a) + errorOf(b)) && growth > best.growth) best = {offset, growth};
    }
  }
  return best;
}

// Solves on `modes` modes each side, and checks against `extra` more, unless that is negative.
// `terms` lists the fields of each HillTerm. For each exponent, `summaries` receives whether the
// problem is Hermitian, then the strongest Collision within `radius` if that is positive.
inline void hillSpectra(Span<int> terms, Dense<Complex> coefficients, double wavenumber, int modes,
                        int extra, Span<double> exponents, double radius, Span<double> reports,
                        Span<double> summaries, Span<Complex> vectors) {
  const bool verify = extra >= 0;
  extra = std::max(extra, 0);
  require(terms.hasSize(5LL * coefficients.cols) && modes >= 0 && std::max(modes, extra) < 1e5,
          "The sizes of a Hill problem do not agree.");
  requireFinite(coefficients);
  const HillMatrices matrices({reinterpret_cast<HillTerm*>(terms.data), terms.size / 5},
                              coefficients, wavenumber, modes + extra);
  const int m = matrices.unknowns;
  const Truncation cut{m, m * extra, m * (2 * modes + 1), m * modes};
  const size_t count = static_cast<size_t>(cut.count) * matrices.degree;
  require(reports.size == kReportSize * count * exponents.size &&
              summaries.size == 3 * exponents.size &&
              (vectors.size == 0 || (verify && vectors.size == cut.count * count * exponents.size)),
          "The outputs of a Hill problem have the wrong size.");
  parallelFor(exponents.size, [&](size_t j) {
    MatrixPolynomial t = matrices.at(exponents[j], 0);
    if (exponents[j] == 0) matrices.restoreVanishingRows(t);
    const GalerkinSpectrum spectrum(t, cut, verify,
                                    verify ? matrices.ceilings(exponents[j]) : ColumnSizes());
    writeSpectrum(spectrum, &reports[kReportSize * count * j],
                  vectors.size ? &vectors[cut.count * count * j] : nullptr);
    const Collision collision =
        verify && radius > 0 && !spectrum.isHermitian()
            ? strongestCollision(spectrum, matrices.at(exponents[j], 1), cut, radius)
            : Collision();
    summaries[3 * j] = spectrum.isHermitian();
    summaries[3 * j + 1] = collision.offset;
    summaries[3 * j + 2] = collision.growth;
  });
}

}  // namespace resolvent
