// A second start for a QR or QZ iteration that has stalled. Cyclic structure can make every shift
// useless, and an orthogonal change of basis removes it, while real problems stay real.
#pragma once

#include <random>

#include "kernels/views.h"

namespace resolvent {

// The first attempt takes the problem as it is. A stall after two more has not been seen.
constexpr int kIterationAttempts = 3;

// H = I − 2vvᵀ for a unit vector v that the attempt's number fixes. For attempt 0 it is I.
class Reflection {
 public:
  // H moves only the coordinates for which mixes(j) holds.
  template <class Mixes>
  Reflection(int attempt, int n, Mixes mixes) {
    if (attempt == 0) return;
    std::mt19937 random(attempt);
    double square = 0;
    v_.resize(n);
    for (int j = 0; j < n; ++j) {
      v_[j] = mixes(j) ? (random() + 0.5) / 0x1p31 - 1 : 0;
      square += v_[j] * v_[j];
    }
    for (double& entry : v_) entry = square > 0 ? entry / std::sqrt(square) : 0;
  }

  // For the columns of a pencil. Zero rows and columns of b stay zero, so that the infinite values
  // that they cause stay exact.
  template <class T>
  static Reflection ofPencil(int attempt, Dense<T> b) {
    return {attempt, b.cols, [&](int j) {
              return std::any_of(b.column(j), b.column(j + 1), [](T x) { return x != T(0); });
            }};
  }

  // a = H·a
  template <class T>
  void applyLeft(Dense<T> a) const {
    for (int j = 0; j < a.cols && !v_.empty(); ++j) reflect(a.column(j), 1);
  }

  // a = a·H
  template <class T>
  void applyRight(Dense<T> a) const {
    for (int i = 0; i < a.rows && !v_.empty(); ++i) reflect(a.data + i, a.rows);
  }

 private:
  template <class T>
  void reflect(T* x, size_t stride) const {
    T along = 0;
    for (size_t k = 0; k < v_.size(); ++k) along += v_[k] * x[k * stride];
    for (size_t k = 0; k < v_.size(); ++k) x[k * stride] -= 2 * v_[k] * along;
  }

  std::vector<double> v_;
};

}  // namespace resolvent
