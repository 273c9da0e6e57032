// Elimination and reflections in small blocks, where a call to LAPACK would cost more than the
// work.
#pragma once

#include "kernels/views.h"

namespace resolvent {

// y −= factor·x
inline void subtractMultiple(double* __restrict y, double factor, const double* __restrict x,
                             int count) {
  for (int j = 0; j < count; ++j) y[j] -= factor * x[j];
}

// A row-major view, whose first `lead` columns are to be made triangular.
template <class T>
struct RowBlock {
  T* data;
  int rows;
  int width;
  int lead;

  T* operator[](int i) const { return data + static_cast<size_t>(i) * width; }

  // Gaussian elimination with row pivoting. Multipliers replace the zeros.
  void eliminate(int* pivots) const {
    for (int k = 0; k < lead; ++k) {
      double* top = (*this)[k];
      int best = k;
      double largest = std::abs(top[k]);
      for (int i = k + 1; i < rows; ++i) {
        const double size = std::abs((*this)[i][k]);
        if (size > largest) largest = size, best = i;
      }
      pivots[k] = best;
      if (best != k) std::swap_ranges(top + k, top + width, (*this)[best] + k);
      const double inverse = 1 / top[k];
      for (int i = k + 1; i < rows; ++i) {
        double* row = (*this)[i];
        const double factor = row[k] *= inverse;
        if (factor != 0) subtractMultiple(row + k + 1, factor, top + k + 1, width - k - 1);
      }
    }
  }

  // Repeats the row operations of `eliminate` on a column.
  void applyElimination(const int* pivots, double* b) const {
    for (int k = 0; k < lead; ++k) {
      std::swap(b[k], b[pivots[k]]);
      const double value = b[k];
      if (value == 0) continue;
      for (int i = k + 1; i < rows; ++i) b[i] -= (*this)[i][k] * value;
    }
  }

  // Householder reflections I − τ·v·vᵀ. Each v starts with 1, and the rest replaces the zeros.
  void reflect(double* taus) const {
    for (int k = 0; k < lead; ++k) {
      double* top = (*this)[k];
      double square = 0;
      for (int i = k; i < rows; ++i) square += (*this)[i][k] * (*this)[i][k];
      taus[k] = 0;
      if (!(square > 0)) continue;
      const double diagonal = top[k] > 0 ? -std::sqrt(square) : std::sqrt(square);
      const double head = top[k] - diagonal;
      taus[k] = -head / diagonal;
      top[k] = diagonal;
      for (int i = k + 1; i < rows; ++i) (*this)[i][k] /= head;
      for (int j = k + 1; j < width; ++j) applyReflection(k, taus[k], data + j, width);
    }
  }

  // Applies reflection k to a column whose entries are `stride` apart.
  void applyReflection(int k, double tau, double* b, size_t stride = 1) const {
    double total = b[k * stride];
    for (int i = k + 1; i < rows; ++i) total += (*this)[i][k] * b[i * stride];
    total *= tau;
    b[k * stride] -= total;
    for (int i = k + 1; i < rows; ++i) b[i * stride] -= total * (*this)[i][k];
  }

  // Solves the triangular rows for the first `lead` entries of `x`, which hold the right side.
  void backSubstitute(double* x) const {
    for (int k = lead - 1; k >= 0; --k) {
      const double* row = (*this)[k];
      // The entry that was found last comes last, so that the rows overlap in the processor.
      double value = x[k];
      for (int j = width - 1; j > k; --j) value -= row[j] * x[j];
      x[k] = value / row[k];
    }
  }

  // Clears the first `lead` entries of a further row. Multipliers replace them.
  void reduce(double* row) const {
    for (int k = 0; k < lead; ++k) {
      if (row[k] == 0) continue;
      const double* top = (*this)[k];
      row[k] /= top[k];
      subtractMultiple(row + k + 1, row[k], top + k + 1, width - k - 1);
    }
  }

  // The sign of the product of the pivots, and of the exchanges if there were any.
  int sign(const int* pivots = nullptr) const {
    int sign = 1;
    for (int k = 0; k < lead; ++k) {
      if (((*this)[k][k] < 0) != (pivots && pivots[k] != k)) sign = -sign;
    }
    return sign;
  }
};

// The Lagrange basis of an interval's nodes at its collocation points. The table has a row for each
// node, a column of values for each point, and then a column of slopes for each point.
class Stencil {
 public:
  explicit Stencil(Dense<double> table) : table_(table) {
    require(table.rows >= 2 && table.rows <= 64 && table.cols == 2 * degree(),
            "A stencil has the wrong shape.");
  }

  int degree() const { return table_.rows - 1; }

  // Writes equation r of u′ = step·A·u at point k, times `weight`. `a` is column-major, and
  // `columnOf` tells where the n entries of a node go.
  template <class ColumnOf>
  void writeRow(double* row, int k, int r, int n, const double* a, double step, double weight,
                ColumnOf columnOf) const {
    for (int node = 0; node <= degree(); ++node) {
      double* entries = row + columnOf(node);
      const double factor = -step * weight * table_(node, k);
      for (int c = 0; c < n; ++c) entries[c] = factor * a[r + static_cast<size_t>(c) * n];
      entries[r] += weight * table_(node, degree() + k);
    }
  }

 private:
  Dense<double> table_;
};

}  // namespace resolvent
