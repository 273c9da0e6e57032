// Integrates U′ = (A⁽ᵏ⁾(x) − σ)·U on the k-th exterior power, by Taylor series of high order.
#pragma once

#include <bitset>
#include <cstdint>

#include "kernels/factorizations.h"

namespace resolvent {

// The lexical basis of the k-th exterior power of Cⁿ. Each element is a set of k bits.
class ExteriorBasis {
 public:
  // An entry of A adds sign times itself at (row, column) of the induced matrix.
  struct Link {
    int row;
    int column;
    double sign;
  };

  ExteriorBasis(int n, int k) {
    double count = 1;
    for (int i = 0; i < k; ++i) count *= (n - i) / (i + 1.0);
    require(n <= 62 && k <= n && count <= 1e6, "The exterior power is too large.");
    const uint64_t end = uint64_t{1} << n;
    for (uint64_t set = (uint64_t{1} << k) - 1; set < end;) {
      sets_.push_back(set);
      if (set == 0) break;
      const uint64_t lowest = set & (~set + 1), carried = set + lowest;
      set = carried | ((set ^ carried) >> 2) / lowest;
    }
  }

  size_t size() const { return sets_.size(); }

  std::vector<Link> linksOf(int i, int j) const {
    const uint64_t to = uint64_t{1} << i, from = uint64_t{1} << j;
    std::vector<Link> links;
    for (size_t column = 0; column < size(); ++column) {
      const uint64_t rest = sets_[column] & ~from;
      if (rest == sets_[column] || (rest & to)) continue;
      const auto row = std::lower_bound(sets_.begin(), sets_.end(), rest | to) - sets_.begin();
      const size_t passed = std::bitset<64>(rest & ((to - 1) ^ (from - 1))).count();
      links.push_back({static_cast<int>(row), static_cast<int>(column), passed % 2 ? -1.0 : 1.0});
    }
    return links;
  }

  // The exterior product of the columns.
  void wedge(Dense<Complex> vectors, Complex* product) const {
    const int k = vectors.cols;
    std::vector<Complex> storage(static_cast<size_t>(k) * k);
    std::vector<int> pivots(k);
    const Dense<Complex> submatrix{storage.data(), k, k};
    for (size_t index = 0; index < size(); ++index) {
      for (int i = 0, row = 0; i < vectors.rows; ++i) {
        if (!(sets_[index] >> i & 1)) continue;
        for (int j = 0; j < k; ++j) submatrix(row, j) = vectors(i, j);
        ++row;
      }
      luFactor(submatrix, {pivots.data(), pivots.size()});
      product[index] = 1;
      for (int j = 0; j < k; ++j)
        product[index] *= pivots[j] == j + 1 ? submatrix(j, j) : -submatrix(j, j);
    }
  }

 private:
  std::vector<uint64_t> sets_;
};

class ExteriorStepper {
 public:
  static constexpr int kOrder = 20;

  ExteriorStepper(const ExteriorBasis& basis, Dense<Complex> fixed, Span<int> positions,
                  Complex shift, int length)
      : size_(basis.size()),
        length_(length),
        shift_(shift),
        local_(positions.size * length),
        series_((kOrder + 1) * size_) {
    const int n = fixed.rows;
    for (int position = 0; position < n * n; ++position) {
      if (fixed.data[position] == 0.0) continue;
      for (const auto& link : basis.linksOf(position % n, position / n))
        fixed_.push_back({link.row, link.column, link.sign * fixed.data[position]});
    }
    for (int position : positions) {
      require(position >= 0 && position < n * n, "An entry is out of range.");
      varying_.push_back(basis.linksOf(position % n, position / n));
    }
  }

  // Advances u from t by at most `most`, where dx = width·dt, and returns the step taken.
  double step(const Complex* polynomials, double width, double t, double most, double tolerance,
              Complex* u) {
    recenter(polynomials, t);
    std::copy_n(u, size_, series_.data());
    for (int order = 0; order < kOrder; ++order) addOrder(order, width);
    double h = most;
    for (int order : {kOrder - 1, kOrder})
      h = std::min(h, std::pow(tolerance * sizeOf(0) / sizeOf(order), 1.0 / order));
    std::fill_n(u, size_, 0);
    for (int order = kOrder; order >= 0; --order) {
      for (size_t i = 0; i < size_; ++i) u[i] = u[i] * h + series_[order * size_ + i];
    }
    return h;
  }

 private:
  struct Entry {
    int row;
    int column;
    Complex value;
  };

  void recenter(const Complex* polynomials, double t) {
    std::copy_n(polynomials, local_.size(), local_.data());
    isReal_ = std::all_of(local_.begin(), local_.end(), [](Complex z) { return z.imag() == 0; });
    for (size_t entry = 0; entry < varying_.size(); ++entry) {
      Complex* c = &local_[entry * length_];
      for (int low = 0; low + 1 < length_; ++low) {
        for (int j = length_ - 2; j >= low; --j) c[j] += t * c[j + 1];
      }
    }
  }

  void addOrder(int order, double width) {
    const Complex* last = &series_[order * size_];
    Complex* next = &series_[(order + 1) * size_];
    for (size_t i = 0; i < size_; ++i) next[i] = -shift_ * last[i];
    for (const Entry& entry : fixed_) next[entry.row] += entry.value * last[entry.column];
    const int terms = std::min(order + 1, length_);
    for (size_t entry = 0; entry < varying_.size(); ++entry) {
      const Complex* c = &local_[entry * length_];
      for (const auto& link : varying_[entry]) {
        // Products with real numbers take half the work, and most coefficients are real.
        const Complex* z = last + link.column;
        Complex real = 0, imaginary = 0;
        for (int j = 0; j < terms; ++j) real += c[j].real() * *(z - j * size_);
        for (int j = 0; j < terms && !isReal_; ++j) imaginary += c[j].imag() * *(z - j * size_);
        next[link.row] += link.sign * (real + Complex(-imaginary.imag(), imaginary.real()));
      }
    }
    const double factor = width / (order + 1);
    for (size_t i = 0; i < size_; ++i) next[i] *= factor;
  }

  double sizeOf(int order) const {
    double size = 0;
    for (size_t i = 0; i < size_; ++i) size = std::max(size, magnitude(series_[order * size_ + i]));
    return size;
  }

  size_t size_;
  int length_;
  Complex shift_;
  bool isReal_ = false;
  std::vector<Entry> fixed_;
  std::vector<std::vector<ExteriorBasis::Link>> varying_;
  std::vector<Complex> local_, series_;
};

// Carries the exterior product of the columns of `start` from the first of `breaks` to the last.
// A is `fixed` plus, at each of `positions`, a polynomial in t, which runs from −1 to 1 on a piece.
// The columns of `polynomials` hold their coefficients, piece after piece. Writes the unit vector
// at the end to `u`, and returns the logarithm of its length.
inline double exteriorShoot(Dense<Complex> fixed, Span<int> positions, Dense<Complex> polynomials,
                            Span<double> breaks, Dense<Complex> start, Complex shift,
                            double tolerance, Span<Complex> u) {
  constexpr double kMostWork = 1e6;
  const ExteriorBasis basis(orderOf(fixed), start.cols);
  require(start.rows == fixed.rows && u.size == basis.size() && breaks.size > 0 &&
              polynomials.rows > 0 &&
              static_cast<size_t>(polynomials.cols) == positions.size * (breaks.size - 1),
          "The sizes of a shooting problem do not agree.");
  requireFinite(fixed);
  requireFinite(polynomials);
  ExteriorStepper stepper(basis, fixed, positions, shift, polynomials.rows);
  double logLength = 0, steps = 0;
  auto normalize = [&] {
    double square = 0;
    for (Complex z : u) square += std::norm(z);
    if (!(square > 0 && square < kInfinity)) throw Failure("NOT_FINITE", "A solution overflowed.");
    for (Complex& z : u) z /= std::sqrt(square);
    logLength += std::log(square) / 2;
  };
  basis.wedge(start, u.data);
  normalize();
  for (size_t piece = 0; piece + 1 < breaks.size; ++piece) {
    const double width = (breaks[piece + 1] - breaks[piece]) / 2;
    for (double left = 2; left > 0; normalize()) {
      if (++steps > std::max(2e4, kMostWork / static_cast<double>(u.size))) {
        throw Failure("TOO_STIFF",
                      "The solutions vary too fast for the length of the domain. Use a smaller "
                      "eigenvalue or a shorter length.");
      }
      left -= stepper.step(polynomials.column(piece * positions.size), width, 1 - left, left,
                           tolerance, u.data);
    }
  }
  return logLength;
}

}  // namespace resolvent
