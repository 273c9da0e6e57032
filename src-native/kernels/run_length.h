// A triangular factor whose lines are stored as runs of adjacent entries. After nested dissection
// the runs are long, so a solve reads almost no indices and its loops vectorize.
#pragma once

#include <memory>

#include "kernels/prefetch.h"
#include "kernels/views.h"

namespace resolvent {

template <class T>
class RunLengthFactor {
 public:
  // From compressed lines with ascending indices. The last entry of each, its diagonal, is skipped.
  template <class Index>
  RunLengthFactor(const std::vector<Index>& starts, const Index* indices,
                  std::unique_ptr<T[]> values)
      : values_(std::move(values)), lineStart_(starts.begin(), starts.end()) {
    for (size_t line = 0; line + 1 < starts.size(); ++line) {
      firstRun_.push_back(runs_.size());
      for (Index p = starts[line]; p < starts[line + 1] - 1; ++p) {
        if (p == starts[line] || indices[p] != indices[p - 1] + 1)
          runs_.push_back({static_cast<int>(indices[p]), 0});
        ++runs_.back().length;
      }
    }
    firstRun_.push_back(runs_.size());
  }

  // The lines are the rows of a unit lower triangular matrix.
  void solveLower(T* x) const {
    for (size_t i = 0; i + 1 < firstRun_.size(); ++i) {
      const T* entry = &values_[lineStart_[i]];
      T sums[4] = {};
      for (size_t r = firstRun_[i]; r < firstRun_[i + 1]; entry += runs_[r++].length) {
        const T* known = x + runs_[r].first;
        prefetchBeyond(entry, runs_[r].length, Sweep::kUp);
        int k = 0;
        for (; k + 4 <= runs_[r].length; k += 4) {
          for (int lane = 0; lane < 4; ++lane) sums[lane] += entry[k + lane] * known[k + lane];
        }
        for (; k < runs_[r].length; ++k) sums[0] += entry[k] * known[k];
      }
      x[i] -= (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
  }

  // The lines are the columns of an upper triangular matrix.
  void solveUpper(T* x) const {
    for (size_t j = firstRun_.size() - 1; j-- > 0;) {
      const T* entry = &values_[lineStart_[j + 1] - 1];
      const T value = x[j] /= *entry;
      // Taking the runs backwards too makes the whole solve one descending sweep of memory.
      for (size_t r = firstRun_[j + 1]; r-- > firstRun_[j];) {
        entry -= runs_[r].length;
        prefetchBeyond(entry, runs_[r].length, Sweep::kDown);
        subtractMultiple(x + runs_[r].first, entry, value, runs_[r].length);
      }
    }
  }

 private:
  struct Run {
    int first, length;
  };

  static void subtractMultiple(T* __restrict target, const T* __restrict entry, T value,
                               int length) {
    for (int k = 0; k < length; ++k) target[k] -= entry[k] * value;
  }

  std::unique_ptr<T[]> values_;
  std::vector<size_t> lineStart_, firstRun_;
  std::vector<Run> runs_;
};

}  // namespace resolvent
