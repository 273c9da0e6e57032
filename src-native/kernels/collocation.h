// Solves the linear systems of collocation in time linear in the mesh. Interior nodes are
// eliminated within each interval, and Householder reflections sweep over the block-bidiagonal
// remainder. Row pivoting in that sweep would be unstable on fine meshes.
#pragma once

#include <array>
#include <memory>

#include "kernels/small_blocks.h"

namespace resolvent {

// The unknowns are n values at each node, and then the scalars.
class CollocationFactors : public Resource {
 public:
  CollocationFactors(int n, int degree, int intervals, int scalars)
      : n_(n),
        intervals_(intervals),
        scalars_(scalars),
        rows_(degree * n),
        interior_(rows_ - n),
        width_(rows_ + n + scalars),
        sweepWidth_(3 * n + scalars),
        order_(2 * n + scalars),
        last_(static_cast<size_t>(intervals) * rows_),
        blocks_(last_ * width_),
        sweeps_((intervals + size_t{1}) * 2 * n * sweepWidth_),
        taus_(static_cast<size_t>(intervals) * n),
        core_(static_cast<size_t>(order_) * order_),
        pivots_(static_cast<size_t>(intervals) * interior_ + order_) {}

  size_t unknowns() const { return last_ + n_ + scalars_; }

  size_t bytes() const override {
    return sizeof(double) * (blocks_.size() + sweeps_.size() + conditions_.size());
  }

  // Adds the intervals in order. `slopes` holds g and its derivatives at each point of interval i.
  void addInterval(int i, const Stencil& stencil, double step, const double* slopes,
                   Span<double> scales) {
    const auto block = blockOf(blocks_.data(), i);
    const int degree = stencil.degree();
    const auto columnOf = [&](int node) {
      return node == 0 ? interior_ : node == degree ? rows_ : (node - 1) * n_;
    };
    const size_t n = n_;
    for (int k = 0; k < degree; ++k, slopes += n * (1 + n + scalars_)) {
      for (int r = 0; r < n_; ++r) {
        double* row = block[k * n_ + r];
        const double weight = 1 / scales[r];
        stencil.writeRow(row, k, r, n_, slopes + n, step, weight, columnOf);
        for (int c = 0; c < scalars_; ++c)
          row[rows_ + n + c] = -step * weight * slopes[(1 + n + c) * n + r];
      }
    }
    block.eliminate(pivots_.data() + static_cast<size_t>(i) * interior_);
    join(i);
  }

  // Completes the system with one condition for each component and scalar.
  void close(Dense<double> gradients) {
    conditions_ = gradients.copy();
    const auto core = coreOf(core_.data());
    const auto relation = sweepOf(sweeps_.data(), intervals_ - 1);
    std::vector<double> work(width_ + n_);
    for (int r = 0; r < n_; ++r) std::copy_n(relation[n_ + r] + n_, order_, core[r]);
    for (int r = 0; r < gradients.cols; ++r) {
      double* row = conditions_.data() + r * unknowns();
      // A condition on the ends alone is already reduced.
      if (std::any_of(row + n_, row + last_, [](double entry) { return entry != 0; })) {
        reduce(row, work.data());
        spread_.push_back(r);
      }
      std::copy_n(row, n_, core[n_ + r]);
      std::copy_n(row + last_, n_ + scalars_, core[n_ + r] + n_);
    }
    core.eliminate(pivots_.data() + pivots_.size() - order_);
  }

  // `b` lists the right sides of the collocation equations, then those of the conditions.
  void solve(const double* b, double* x) const {
    std::vector<double> work(width_ + n_), ends(order_);
    std::copy_n(b + last_, n_ + scalars_, ends.begin() + n_);
    std::copy_backward(b, b + last_, x + n_ + last_);
    forward(x, work.data());
    std::copy_n(x + last_, n_, ends.begin());
    for (const int r : spread_) {
      const double* multipliers = conditions_.data() + r * unknowns();
      double total = 0;
      for (size_t j = n_; j < last_; ++j) total += multipliers[j] * x[j];
      ends[n_ + r] -= total;
    }
    const auto core = coreOf(core_.data());
    core.applyElimination(pivots_.data() + pivots_.size() - order_, ends.data());
    core.backSubstitute(ends.data());
    std::copy_n(ends.begin(), n_, x);
    std::copy(ends.begin() + n_, ends.end(), x + last_);
    backward(x, work.data());
  }

  int sign() const {
    int sign = coreOf(core_.data()).sign(pivots_.data() + pivots_.size() - order_);
    for (int i = 0; i < intervals_; ++i) {
      sign *= blockOf(blocks_.data(), i).sign(pivotsOf(i));
      if (i > 0) sign *= sweepOf(sweeps_.data(), i).sign();
    }
    return sign;
  }

 private:
  // The columns are the interior nodes of interval i, its two ends and the scalars.
  template <class T>
  RowBlock<T> blockOf(T* all, size_t i) const {
    return {all + i * rows_ * width_, rows_, width_, interior_};
  }

  // The columns are mesh points i, 0 and i + 1, and the scalars.
  template <class T>
  RowBlock<T> sweepOf(T* all, size_t i) const {
    return {all + i * 2 * n_ * sweepWidth_, 2 * n_, sweepWidth_, n_};
  }

  // The columns are the two ends of the mesh, and the scalars.
  template <class T>
  RowBlock<T> coreOf(T* all) const {
    return {all, order_, order_, order_};
  }

  const int* pivotsOf(size_t i) const { return pivots_.data() + i * interior_; }

  // Joins interval i to the relation between points 0 and i, giving one between 0 and i + 1.
  void join(int i) {
    const auto block = blockOf(blocks_.data(), i);
    const auto sweep = sweepOf(sweeps_.data(), i), next = sweepOf(sweeps_.data(), i + 1);
    for (int r = 0; r < n_; ++r) {
      const double* condensed = block[interior_ + r] + interior_;
      std::copy_n(condensed, n_, sweep[n_ + r] + (i == 0 ? n_ : 0));
      std::copy_n(condensed + n_, n_ + scalars_, sweep[n_ + r] + 2 * n_);
    }
    if (i > 0) sweep.reflect(taus_.data() + static_cast<size_t>(i) * n_);
    for (int r = 0; r < n_; ++r) {
      const double* row = sweep[n_ + r];
      std::copy_n(row + 2 * n_, n_, next[r]);
      std::copy_n(row + n_, n_, next[r] + n_);
      std::copy_n(row + 3 * n_, scalars_, next[r] + 3 * n_);
    }
  }

  struct Run {
    size_t from;
    int count;
  };
  // Where the columns of a block sit among the unknowns.
  using Columns = std::array<Run, 4>;

  Columns blockColumns(size_t i) const {
    const size_t here = i * rows_;
    return {{{here + n_, interior_}, {here, n_}, {here + rows_, n_}, {last_ + n_, scalars_}}};
  }

  Columns sweepColumns(size_t i) const {
    return {{{i * rows_, n_}, {0, n_}, {(i + 1) * rows_, n_}, {last_ + n_, scalars_}}};
  }

  static void gather(const Columns& columns, const double* x, double* work) {
    for (const Run& run : columns) work = std::copy_n(x + run.from, run.count, work);
  }

  static void scatter(const Columns& columns, const double* work, double* x) {
    for (const Run& run : columns) {
      std::copy_n(work, run.count, x + run.from);
      work += run.count;
    }
  }

  // Reduces a condition to the two ends and the scalars. Its other entries become multipliers.
  void reduce(double* row, double* work) const {
    const auto reduceBy = [&](RowBlock<const double> block, const Columns& columns) {
      gather(columns, row, work);
      block.reduce(work);
      scatter(columns, work, row);
    };
    for (int i = 0; i < intervals_; ++i) reduceBy(blockOf(blocks_.data(), i), blockColumns(i));
    for (int i = 1; i < intervals_; ++i) reduceBy(sweepOf(sweeps_.data(), i), sweepColumns(i));
  }

  // Transforms the right side. Each entry of the result sits at the unknown that it determines.
  void forward(double* x, double* work) const {
    for (int i = 0; i < intervals_; ++i) {
      double* here = x + static_cast<size_t>(i) * rows_;
      blockOf(blocks_.data(), i).applyElimination(pivotsOf(i), here + n_);
      if (i == 0) continue;
      const auto sweep = sweepOf(sweeps_.data(), i);
      std::copy_n(here, n_, work);
      std::copy_n(here + rows_, n_, work + n_);
      for (int k = 0; k < n_; ++k)
        sweep.applyReflection(k, taus_[static_cast<size_t>(i) * n_ + k], work);
      std::copy_n(work, n_, here);
      std::copy_n(work + n_, n_, here + rows_);
    }
  }

  void backward(double* x, double* work) const {
    const auto solveBy = [&](RowBlock<const double> block, const Columns& columns) {
      gather(columns, x, work);
      block.backSubstitute(work);
      std::copy_n(work, block.lead, x + columns[0].from);
    };
    for (int i = intervals_ - 1; i >= 0; --i) {
      if (i > 0) solveBy(sweepOf(sweeps_.data(), i), sweepColumns(i));
      solveBy(blockOf(blocks_.data(), i), blockColumns(i));
    }
  }

  const int n_, intervals_, scalars_, rows_, interior_, width_, sweepWidth_, order_;
  // The position of the last node among the unknowns.
  const size_t last_;
  std::vector<double> blocks_, sweeps_, taus_, core_, conditions_;
  // Those of each interval, and then those of the core.
  std::vector<int> pivots_;
  // The conditions that involve inner nodes.
  std::vector<int> spread_;
};

// Factors the linearized collocation equations of u′ = g(t, u, scalars), each divided by the scale
// of its component. The end intervals have their own stencils. `slopes` has a column for each
// collocation point: g, then the columns of its derivative in u and the scalars. `conditions` has
// the gradient of each further equation as a column.
inline std::unique_ptr<Resource> factorCollocation(Span<double> breaks, Span<double> scales,
                                                   Dense<double> first, Dense<double> inner,
                                                   Dense<double> last, Dense<double> slopes,
                                                   Dense<double> conditions) {
  const Stencil stencils[] = {Stencil(first), Stencil(inner), Stencil(last)};
  const int degree = stencils[1].degree();
  require(stencils[0].degree() == degree && stencils[2].degree() == degree,
          "The stencils differ in degree.");
  require(breaks.size >= 2 && breaks.size < 1e9 && scales.size >= 1 && scales.size < 1e6,
          "The mesh is empty or too large.");
  const long long n = scales.size, intervals = breaks.size - 1, scalars = conditions.cols - n;
  require(scalars >= 0 && scalars < 1e6 && slopes.rows == n * (1 + n + scalars) &&
              slopes.cols == intervals * degree &&
              conditions.rows == (intervals * degree + 1) * n + scalars,
          "The slopes or the conditions do not match the mesh.");
  auto factors = std::make_unique<CollocationFactors>(n, degree, intervals, scalars);
  for (int i = 0; i < intervals; ++i) {
    const Stencil& stencil = stencils[i == 0 ? 0 : i + 1 < intervals ? 1 : 2];
    factors->addInterval(i, stencil, breaks[i + 1] - breaks[i], slopes.column(i * degree), scales);
  }
  factors->close(conditions);
  return factors;
}

// The solution is not finite if the system is singular.
inline void solveCollocation(const CollocationFactors& factors, Span<double> b, Span<double> x) {
  require(b.size == factors.unknowns() && x.size == b.size, "A vector has the wrong length.");
  factors.solve(b.data, x.data);
}

// The sign of the determinant, up to one that depends only on the sizes and the parity of the mesh.
inline int collocationSign(const CollocationFactors& factors) { return factors.sign(); }

}  // namespace resolvent
