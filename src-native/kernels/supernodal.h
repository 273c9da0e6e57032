// Solves with a supernodal Cholesky factor. CHOLMOD's own solve makes two BLAS calls for each
// supernode, and most supernodes are tiny. These loops are faster, use several threads, and share
// no state, so that several solves can run at once.
#pragma once

#include <cholmod.h>

#include "kernels/fortran.h"
#include "kernels/prefetch.h"
#include "kernels/subtrees.h"
#include "kernels/threads.h"

namespace resolvent {

template <class T>
class SupernodalFactor {
 public:
  explicit SupernodalFactor(const cholmod_factor& factor)
      : order_(static_cast<int>(factor.n)),
        count_(static_cast<int>(factor.nsuper)),
        firstColumn_(static_cast<const int*>(factor.super)),
        rowStart_(static_cast<const int*>(factor.pi)),
        valueStart_(static_cast<const int*>(factor.px)),
        rows_(static_cast<const int*>(factor.s)),
        values_(static_cast<T*>(factor.x)) {
    for (int s = 0; s < count_; ++s) height_ = std::max(height_, block(s).rows);
    const int teams = solveTeams(factor.xsize);
    partition_ = {{{{0, count_ - 1}}}, {}};
    if (teams > 1) share(teams);
  }

  // y = (L·Lᴴ)⁻¹·y
  void solve(T* y) const {
    const auto& [teams, top] = partition_;
    // Teams may update the same rows of the top, so each collects its own updates there.
    std::vector<T> updates(teams.size() * topRows_.size()), local(height_);
    forEachTeam([&](size_t team, T* scratch) {
      for (const auto [first, root] : teams[team]) {
        for (int s = first; s <= root; ++s)
          forward(s, y, scratch, firstColumn_[root + 1], updates.data() + team * topRows_.size());
      }
    });
    for (size_t k = 0; k < updates.size(); ++k) y[topRows_[k % topRows_.size()]] += updates[k];
    for (int s : top) forward(s, y, local.data(), order_, nullptr);
    for (auto s = top.rbegin(); s != top.rend(); ++s) backward(*s, y, local.data());
    forEachTeam([&](size_t team, T* scratch) {
      for (const auto [first, root] : teams[team]) {
        for (int s = root; s >= first; --s) backward(s, y, scratch);
      }
    });
  }

  double logDeterminant() const {
    double sum = 0;
    for (int s = 0; s < count_; ++s) {
      const Dense<T> l = block(s);
      for (int j = 0; j < l.cols; ++j) sum += std::log(std::real(l(j, j)));
    }
    return sum;
  }

 private:
  // Blocks with this many entries go to BLAS in wide panels, and the others to our loops.
  static constexpr size_t kBlasEntries = 1500;
  static constexpr int kWidePanel = 16, kNarrowPanel = 4;

  // Adjacent columns of the factor as one dense block, whose rows are listed in rowsOf(s).
  Dense<T> block(int s) const {
    return {values_ + valueStart_[s], rowStart_[s + 1] - rowStart_[s],
            firstColumn_[s + 1] - firstColumn_[s]};
  }
  const int* rowsOf(int s) const { return rows_ + rowStart_[s]; }

  // The analysis must have put the elimination tree in postorder.
  void share(int teams) {
    std::vector<int> parent(count_, -1);
    std::vector<double> work(count_);
    for (int s = 0; s < count_; ++s) {
      const Dense<T> l = block(s);
      work[s] = l.size() + 4.0 * l.rows;
      if (l.rows == l.cols) continue;
      const int* after = std::upper_bound(firstColumn_, firstColumn_ + count_, rowsOf(s)[l.cols]);
      parent[s] = static_cast<int>(after - firstColumn_) - 1;
    }
    partition_ = partitionTree(parent, work, teams);
    placeInTop_.resize(order_);
    for (int s : partition_.top) {
      for (int row = firstColumn_[s]; row < firstColumn_[s + 1]; ++row) {
        placeInTop_[row] = static_cast<int>(topRows_.size());
        topRows_.push_back(row);
      }
    }
  }

  template <class Work>
  void forEachTeam(Work work) const {
    auto run = [&](size_t team) { work(team, std::vector<T>(height_).data()); };
    partition_.teams.size() == 1 ? run(0) : parallelFor(partition_.teams.size(), run);
  }

  // Calls loop with the width of a narrow panel as a constant, so that its inner loops unroll.
  template <class Loop>
  static void withWidth(int width, Loop loop) {
    if (width == 1) return loop(std::integral_constant<int, 1>());
    if (width == 2) return loop(std::integral_constant<int, 2>());
    if (width == 3) return loop(std::integral_constant<int, 3>());
    loop(std::integral_constant<int, kNarrowPanel>());
  }

  // Rows from `boundary` on belong to the top, and their updates go to `updates`.
  void forward(int s, T* y, T* local, int boundary, T* updates) const {
    const Dense<T> l = block(s);
    const int* rows = rowsOf(s);
    const int panel = l.size() >= kBlasEntries ? kWidePanel : kNarrowPanel;
    std::copy_n(y + rows[0], l.cols, local);
    std::fill(local + l.cols, local + l.rows, T(0));
    for (int first = 0; first < l.cols; first += panel) {
      const int last = std::min(first + panel, l.cols);
      if (panel == kNarrowPanel)
        prefetchBeyond(l.column(first), (last - first) * l.rows, Sweep::kUp);
      for (int j = first; j < last; ++j) {
        const T value = local[j] /= std::real(l(j, j));
        for (int i = j + 1; i < last; ++i) local[i] -= l(i, j) * value;
      }
      if (last - first > kNarrowPanel) {
        fortran(gemv<T>, 'N', l.rows - last, last - first, T(-1), l.column(first) + last, l.rows,
                local + first, 1, T(1), local + last, 1);
        continue;
      }
      withWidth(last - first, [&](auto width) {
        const T* __restrict columns = l.column(first);
        const size_t stride = l.rows;
        T x[width];
        for (int j = 0; j < width; ++j) x[j] = local[first + j];
        for (int i = last; i < l.rows; ++i) {
          T sum = local[i];
          for (int j = 0; j < width; ++j) sum -= columns[i + j * stride] * x[j];
          local[i] = sum;
        }
      });
    }
    std::copy_n(local, l.cols, y + rows[0]);
    int i = l.cols;
    for (; i < l.rows && rows[i] < boundary; ++i) y[rows[i]] += local[i];
    for (; i < l.rows; ++i) updates[placeInTop_[rows[i]]] += local[i];
  }

  void backward(int s, T* y, T* local) const {
    const Dense<T> l = block(s);
    const int* rows = rowsOf(s);
    const int panel = l.size() >= kBlasEntries ? kWidePanel : kNarrowPanel;
    for (int i = 0; i < l.rows; ++i) local[i] = y[rows[i]];
    for (int last = l.cols; last > 0; last -= panel) {
      const int first = std::max(last - panel, 0);
      if (panel == kNarrowPanel)
        prefetchBeyond(l.column(first), (last - first) * l.rows, Sweep::kDown);
      if (last - first > kNarrowPanel) {
        fortran(gemv<T>, 'C', l.rows - last, last - first, T(-1), l.column(first) + last, l.rows,
                local + last, 1, T(1), local + first, 1);
      } else {
        withWidth(last - first, [&](auto width) {
          const T* columns = l.column(first);
          const size_t stride = l.rows;
          T sums[width] = {};
          for (int i = l.rows - 1; i >= last; --i) {
            for (int j = 0; j < width; ++j)
              sums[j] += conjugate(columns[i + j * stride]) * local[i];
          }
          for (int j = 0; j < width; ++j) local[first + j] -= sums[j];
        });
      }
      for (int j = last - 1; j >= first; --j) {
        T sum = local[j];
        for (int i = last - 1; i > j; --i) sum -= conjugate(l(i, j)) * local[i];
        local[j] = sum / std::real(l(j, j));
      }
    }
    std::copy_n(local, l.cols, y + rows[0]);
  }

  int order_, count_, height_ = 0;
  const int *firstColumn_, *rowStart_, *valueStart_, *rows_;
  T* values_;
  TreePartition partition_;
  std::vector<int> topRows_, placeInTop_;
};

}  // namespace resolvent
