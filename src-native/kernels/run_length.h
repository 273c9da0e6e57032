// A triangular factor whose lines are stored as runs of adjacent entries. After nested dissection
// the runs are long, so a solve reads almost no indices and its loops vectorize. Threads share the
// unknowns by subtrees, and each holds the entries at the indices of its own unknowns.
#pragma once

#include <memory>

#include "kernels/prefetch.h"
#include "kernels/subtrees.h"
#include "kernels/threads.h"
#include "kernels/views.h"

namespace resolvent {

template <class T>
class RunLengthFactor {
 public:
  // From compressed lines with ascending indices. The last entry of each is its diagonal.
  template <class Index>
  RunLengthFactor(const std::vector<Index>& starts, std::unique_ptr<Index[]> indices,
                  std::unique_ptr<T[]> values)
      : diagonal_(starts.size() - 1), owner_(diagonal_.size()) {
    shareUnknowns(starts, indices.get());
    std::vector<std::vector<Index>> sources(parts_.size());
    for (int line = 0; line < static_cast<int>(diagonal_.size()); ++line) {
      const Index last = starts[line + 1] - 1;
      diagonal_[line] = values[last];
      parts_[owner_[line]].open(line);
      for (Index p = starts[line]; p < last; ++p) {
        const int index = static_cast<int>(indices[p]);
        if (parts_[owner_[index]].append(line, index)) sources[owner_[index]].push_back(p);
      }
    }
    indices.reset();
    for (size_t k = 0; k < parts_.size(); ++k) parts_[k].gather(values.get(), sources[k]);
  }

  // The lines are the rows of a unit lower triangular matrix.
  void solveLower(T* x) const {
    // Several teams add to one row of the top, so their sums wait until all have finished.
    std::vector<std::vector<std::pair<int, T>>> waiting(parts_.size());
    auto solvePart = [&](size_t k) {
      const Part& part = parts_[k];
      const T* entry = part.values.data();
      const Run* run = part.runs.data();
      for (const auto [line, runCount] : part.pieces) {
        T sums[4] = {};
        for (const Run* end = run + runCount; run < end; entry += run++->length) {
          prefetchBeyond(entry, run->length, Sweep::kUp);
          addProducts(sums, entry, x + run->first, run->length);
        }
        const T sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        if (owner_[line] == k) {
          x[line] -= sum;
        } else {
          waiting[k].push_back({line, sum});
        }
      }
    };
    forEachTeam(solvePart);
    for (const auto& sums : waiting) {
      for (const auto& [line, sum] : sums) x[line] -= sum;
    }
    solvePart(kTop);
  }

  // The lines are the columns of an upper triangular matrix.
  void solveUpper(T* x) const {
    // Taking the runs backwards too makes a part one descending sweep of memory.
    auto solvePart = [&](size_t k) {
      const Part& part = parts_[k];
      const T* entry = part.values.data() + part.values.size();
      const Run* run = part.runs.data() + part.runs.size();
      for (size_t p = part.pieces.size(); p-- > 0;) {
        const auto [line, runCount] = part.pieces[p];
        if (owner_[line] == k) x[line] /= diagonal_[line];
        const T value = x[line];
        for (const Run* end = run - runCount; run > end;) {
          entry -= (--run)->length;
          prefetchBeyond(entry, run->length, Sweep::kDown);
          subtractMultiple(x + run->first, entry, value, run->length);
        }
      }
    };
    solvePart(kTop);
    forEachTeam(solvePart);
  }

 private:
  // Part 0 has the unknowns above all subtrees, and each other part has those of one team.
  static constexpr size_t kTop = 0;

  struct Run {
    int first, length;
  };
  // What a part holds of one line.
  struct Piece {
    int line, runCount;
  };

  struct Part {
    void open(int line) {
      if (pieces.empty() || pieces.back().line != line) pieces.push_back({line, 0});
    }

    // True if the entry starts a run.
    bool append(int line, int index) {
      open(line);
      const bool isNew = !pieces.back().runCount || runs.back().first + runs.back().length != index;
      if (isNew) runs.push_back({index, 0}), ++pieces.back().runCount;
      ++runs.back().length;
      return isNew;
    }

    template <class Index>
    void gather(const T* all, const std::vector<Index>& sources) {
      size_t count = 0;
      for (const Run& run : runs) count += run.length;
      values.reserve(count);
      for (size_t r = 0; r < runs.size(); ++r)
        values.insert(values.end(), all + sources[r], all + sources[r] + runs[r].length);
    }

    std::vector<Piece> pieces;
    std::vector<Run> runs;
    std::vector<T> values;
  };

  // Each line adopts the trees that its indices reach. Whatever the pivots were, that gives a tree
  // in postorder in which no line has an index outside its own subtree.
  template <class Index>
  void shareUnknowns(const std::vector<Index>& starts, const Index* indices) {
    const int teams = solveTeams(starts.back()), n = static_cast<int>(owner_.size());
    parts_.resize(teams > 1 ? 1 + teams : 1);
    if (teams == 1) return;
    std::vector<int> parent(n, -1), roots;
    std::vector<double> work(n, 4);
    for (int line = 0; line < n; ++line) {
      for (Index p = starts[line]; p < starts[line + 1]; ++p) ++work[indices[p]];
      for (; !roots.empty() && roots.back() >= indices[starts[line]]; roots.pop_back())
        parent[roots.back()] = line;
      roots.push_back(line);
    }
    const TreePartition partition = partitionTree(parent, work, teams);
    for (int team = 0; team < teams; ++team) {
      for (const auto [first, root] : partition.teams[team])
        std::fill(owner_.begin() + first, owner_.begin() + root + 1, 1 + team);
    }
  }

  template <class Work>
  void forEachTeam(Work work) const {
    if (parts_.size() > 1) parallelFor(parts_.size() - 1, [&](size_t team) { work(1 + team); });
  }

  static void addProducts(T (&sums)[4], const T* entry, const T* known, int length) {
    int k = 0;
    for (; k + 4 <= length; k += 4) {
      for (int lane = 0; lane < 4; ++lane) sums[lane] += entry[k + lane] * known[k + lane];
    }
    for (; k < length; ++k) sums[0] += entry[k] * known[k];
  }

  static void subtractMultiple(T* __restrict target, const T* __restrict entry, T value,
                               int length) {
    for (int k = 0; k < length; ++k) target[k] -= entry[k] * value;
  }

  std::vector<T> diagonal_;
  std::vector<uint8_t> owner_;
  std::vector<Part> parts_;
};

}  // namespace resolvent
