// Floquet multipliers: the transfer matrices across the flow, and the eigenvalues of their product,
// each to relative accuracy. All square matrices here are row-major, unless said otherwise.
#pragma once

#include "kernels/small_blocks.h"
#include "kernels/standard_eigen.h"

namespace resolvent {
namespace floquet {

using Square = std::vector<double>;

inline Square identity(size_t n) {
  Square a(n * n);
  for (size_t i = 0; i < n; ++i) a[i * n + i] = 1;
  return a;
}

inline void multiply(const double* a, const double* b, size_t n, double* product) {
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) {
      double total = 0;
      for (size_t k = 0; k < n; ++k) total += a[i * n + k] * b[k * n + j];
      product[i * n + j] = total;
    }
  }
}

// A product that grows to the left.
class Product {
 public:
  explicit Product(size_t n) : value(identity(n)), n_(n), spare_(n * n) {}
  void precedeBy(const double* factor) {
    multiply(factor, value.data(), n_, spare_.data());
    value.swap(spare_);
  }
  Square value;

 private:
  size_t n_;
  Square spare_;
};

// Steps of unit length of U′ = A(t)·U, by collocation.
class Stepper {
 public:
  Stepper(Dense<double> table, int n)
      : stencil_(table),
        n_(n),
        rows_(stencil_.degree() * n),
        entries_(static_cast<size_t>(rows_) * (rows_ + n)),
        transfer_(static_cast<size_t>(n) * n),
        pivots_(rows_) {}

  int degree() const { return stencil_.degree(); }

  // The transfer matrix, from the column-major A at each collocation point.
  const double* step(const double* a) {
    const RowBlock<double> block{entries_.data(), rows_, rows_ + n_, rows_};
    const auto columnOf = [&](int node) { return node == 0 ? rows_ : (node - 1) * n_; };
    for (int k = 0; k < degree(); ++k, a += transfer_.size()) {
      for (int r = 0; r < n_; ++r)
        stencil_.writeRow(block[k * n_ + r], k, r, n_, a, 1, 1, columnOf);
    }
    block.eliminate(pivots_.data());
    const size_t n = n_;
    for (size_t r = n; r-- > 0;) {
      const double* row = block[rows_ - n + r] + rows_ - n;
      for (size_t c = 0; c < n; ++c) {
        double value = -row[n + c];
        for (size_t j = r + 1; j < n; ++j) value -= row[j] * transfer_[j * n + c];
        transfer_[r * n + c] = value / row[r];
      }
    }
    return transfer_.data();
  }

 private:
  Stencil stencil_;
  int n_, rows_;
  std::vector<double> entries_, transfer_;
  std::vector<int> pivots_;
};

// The reflection whose first column is along the flow.
inline Square frameOf(const double* flow, size_t n) {
  std::vector<double> v(flow, flow + n);
  double square = 0;
  for (const double entry : v) square += entry * entry;
  const double length = square > 0 ? std::sqrt(square) : 1;
  v[0] += v[0] < 0 ? -length : length;
  const double factor = square > 0 ? 1 / (length * std::abs(v[0])) : 2;
  Square frame = identity(n);
  for (size_t i = 0; i < n; ++i) subtractMultiple(&frame[i * n], factor * v[i], v.data(), n);
  return frame;
}

// exp(logarithm)·phase, which neither overflows nor underflows.
struct ScaledValue {
  double logarithm;
  Complex phase;
};

// Orthogonal iteration around the cycle. It converges to a periodic Schur form, with a block for
// each cluster of moduli, and fastest where they differ most: that is where a product would fail.
class PeriodicSchur {
 public:
  PeriodicSchur(Dense<double> factors, size_t n)
      : factors_(factors), n_(n), q_(identity(n)), reduced_((factors.cols + size_t{1}) * n * n) {}

  // Makes each factor triangular. What is left over becomes one more factor, which closes the
  // cycle.
  void sweep() {
    Square undo(n_ * n_);
    for (size_t at = 0; at < undo.size(); ++at) undo[at] = q_[at % n_ * n_ + at / n_];
    const int n = n_;
    std::vector<double> taus(n);
    for (int f = 0; f < factors_.cols; ++f) {
      const RowBlock<double> r{reduced(f), n, n, n};
      multiply(factors_.column(f), q_.data(), n_, r.data);
      r.reflect(taus.data());
      std::fill(q_.begin(), q_.end(), 0);
      for (int j = 0; j < n; ++j) {
        q_[j * n_ + j] = 1;
        for (int k = j; k >= 0; --k) r.applyReflection(k, taus[k], &q_[j], n_);
      }
      for (int i = 1; i < n; ++i) std::fill_n(r[i], i, 0);
    }
    multiply(undo.data(), q_.data(), n_, reduced(factors_.cols));
  }

  // Whether the closing factor vanishes, to rounding, below and to the left of entry (k, k).
  bool splitsAt(size_t k) {
    constexpr double kRounding = 1e-13;
    const double* closing = reduced(factors_.cols);
    for (size_t i = k; i < n_; ++i) {
      for (size_t j = 0; j < k; ++j) {
        if (std::abs(closing[i * n_ + j]) > kRounding) return false;
      }
    }
    return true;
  }

  // The eigenvalues of the product of one diagonal block of each factor.
  std::vector<ScaledValue> valuesOf(size_t from, size_t to) {
    const size_t order = to - from;
    Product product(order);
    Square block(order * order);
    double logarithm = 0;
    for (int f = 0; f <= factors_.cols; ++f) {
      for (size_t i = 0; i < order; ++i)
        std::copy_n(reduced(f) + (from + i) * n_ + from, order, &block[i * order]);
      product.precedeBy(block.data());
      double size = 0;
      for (const double entry : product.value) size = std::max(size, std::abs(entry));
      for (double& entry : product.value) entry = size > 0 ? entry / size : 0;
      logarithm += std::log(size);
    }
    std::vector<Complex> values(order, product.value[0]);
    if (order > 1) {
      const int m = order;
      standardEigen<double>({product.value.data(), m, m}, true, {values.data(), order}, {}, {}, {});
    }
    std::vector<ScaledValue> scaled;
    for (const Complex z : values) {
      const double size = std::abs(z);
      scaled.push_back({logarithm + std::log(size), size > 0 ? z / size : 1});
    }
    return scaled;
  }

 private:
  double* reduced(size_t f) { return reduced_.data() + f * n_ * n_; }

  Dense<double> factors_;
  size_t n_;
  Square q_;
  std::vector<double> reduced_;
};

// Whether the moduli are so close that the product of their block loses few digits.
inline bool isNarrow(const std::vector<ScaledValue>& block) {
  constexpr double kSpread = 7;
  const auto [least, most] = std::minmax_element(
      block.begin(), block.end(), [](auto& a, auto& b) { return a.logarithm < b.logarithm; });
  return least->logarithm >= most->logarithm - kSpread;
}

}  // namespace floquet

// Integrates U′ = A(t)·U around a cycle, and splits off the direction of the flow at the end of
// each group of steps. Each step uses the stencil of its entry in `degrees`, and has a column of
// `jacobians` for each point: A, column-major, times the length of the step. Group k has counts[k]
// steps, and column k of `flows` is the flow at its end. Column k of `across` receives its transfer
// matrix across the flow. Returns the multiplier along the flow.
inline double transfersAcrossFlow(Dense<double> gauss, Dense<double> radau, Span<int> degrees,
                                  Span<int> counts, Dense<double> jacobians, Dense<double> flows,
                                  Dense<double> across) {
  using namespace floquet;
  const size_t n = flows.rows;
  require(n >= 2 && flows.cols >= 1 && counts.hasSize(flows.cols) &&
              jacobians.rows == 1LL * flows.rows * flows.rows &&
              across.hasShape((n - 1) * (n - 1), flows.cols),
          "The groups of steps have inconsistent shapes.");
  Stepper steppers[] = {Stepper(gauss, n), Stepper(radau, n)};
  Square frame = frameOf(flows.column(flows.cols - 1), n);
  double logarithm = 0, sign = 1;
  size_t step = 0;
  for (int k = 0, point = 0; k < flows.cols; ++k) {
    Product product(n);
    product.value = frame;
    for (int left = counts[k]; left > 0; --left, ++step) {
      require(step < degrees.size, "The groups have too many steps.");
      Stepper& stepper = steppers[degrees[step] == steppers[0].degree() ? 0 : 1];
      require(stepper.degree() == degrees[step] && stepper.degree() <= jacobians.cols - point,
              "A step does not match the stencils and the Jacobians.");
      product.precedeBy(stepper.step(jacobians.column(point)));
      point += stepper.degree();
    }
    frame = frameOf(flows.column(k), n);
    product.precedeBy(frame.data());
    logarithm += std::log(std::abs(product.value[0]));
    if (product.value[0] < 0) sign = -sign;
    for (size_t i = 1; i < n; ++i)
      std::copy_n(&product.value[i * n + 1], n - 1, across.column(k) + (i - 1) * (n - 1));
  }
  return sign * std::exp(logarithm);
}

// The eigenvalues of the product of the columns of `factors`, each a square matrix, with the first
// on the right. The product is not formed. Each value is exp(logarithm)·phase, in no special order.
inline void productEigenvalues(Dense<double> factors, Span<double> logarithms,
                               Span<Complex> phases) {
  using namespace floquet;
  constexpr int kMaxSweeps = 100;
  const size_t n = logarithms.size;
  require(n >= 1 && n < 1e6 && phases.size == n && static_cast<size_t>(factors.rows) == n * n,
          "The factors do not match the number of values.");
  requireFinite(factors);
  PeriodicSchur schur(factors, n);
  // The first sweep only begins to separate the moduli.
  if (n > 1) schur.sweep();
  bool isDone = false;
  for (int sweeps = 0; !isDone && sweeps < kMaxSweeps; ++sweeps) {
    schur.sweep();
    isDone = true;
    for (size_t from = 0, to = 1; to <= n; ++to) {
      if (!schur.splitsAt(to)) continue;
      const std::vector<ScaledValue> block = schur.valuesOf(from, to);
      isDone = isDone && isNarrow(block);
      for (const ScaledValue& value : block) {
        logarithms[from] = value.logarithm;
        phases[from++] = value.phase;
      }
    }
  }
}

}  // namespace resolvent
