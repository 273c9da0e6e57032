// Shares the nodes of an elimination tree among threads.
#pragma once

#include <algorithm>
#include <functional>
#include <set>
#include <vector>

#include "kernels/threads.h"

namespace resolvent {

// How many threads should solve with a triangular factor of this many entries. A solve is bound by
// memory, which more than eight only queue for.
inline int solveTeams(size_t entries) {
  return entries < 1000000 ? 1 : std::clamp(threadBudget(), 1, 8);
}

// The nodes from `first` to `root` of a tree in postorder.
struct Subtree {
  int first, root;
};

// Teams of subtrees that do not depend on each other, and the nodes above them, ascending.
struct TreePartition {
  std::vector<std::vector<Subtree>> teams;
  std::vector<int> top;
};

using WeighedRoots = std::set<std::pair<double, int>, std::greater<>>;

// What giving each subtree to the idlest team is sure to achieve. The heaviest are dealt out, and
// the others can raise a team above the mean by no more than one of them.
inline double busiestLoad(const WeighedRoots& subtrees, double total, int teamCount) {
  std::vector<double> load(teamCount);
  auto next = subtrees.begin();
  for (int dealt = 0; next != subtrees.end() && dealt < 4 * teamCount; ++dealt, ++next)
    *std::min_element(load.begin(), load.end()) += next->first;
  const double bound = total / teamCount + (next == subtrees.end() ? 0 : next->first);
  return std::max(bound, *std::max_element(load.begin(), load.end()));
}

// The tree must be in postorder, with parent −1 at a root. The heaviest subtree is opened again and
// again, and the stage is kept at which the top and the busiest team take the least time together.
inline TreePartition partitionTree(const std::vector<int>& parent, const std::vector<double>& work,
                                   int teamCount) {
  const int count = static_cast<int>(parent.size());
  std::vector<double> weight = work;
  std::vector<int> first(count);
  for (int s = 0; s < count; ++s) first[s] = s;
  WeighedRoots open;
  double below = 0;
  for (int s = 0; s < count; ++s) {
    below += work[s];
    if (parent[s] < 0) {
      open.insert({weight[s], s});
    } else {
      weight[parent[s]] += weight[s];
      first[parent[s]] = std::min(first[parent[s]], first[s]);
    }
  }
  TreePartition partition{std::vector<std::vector<Subtree>>(teamCount), {}};
  size_t kept = 0;
  for (double above = 0, least = 2 * below; !open.empty() && above < least;) {
    const auto [heaviest, root] = *open.begin();
    const double time = above + busiestLoad(open, below, teamCount);
    if (time < least) least = time, kept = partition.top.size();
    if (heaviest < 0.02 * below / teamCount) break;
    open.erase(open.begin());
    partition.top.push_back(root);
    above += work[root];
    below -= work[root];
    for (int child = root - 1; child >= first[root]; child = first[child] - 1)
      open.insert({weight[child], child});
  }
  partition.top.resize(kept);
  std::sort(partition.top.begin(), partition.top.end());

  std::vector<bool> isTop(count);
  for (int s : partition.top) isTop[s] = true;
  std::vector<int> roots;
  for (int s = 0; s < count; ++s) {
    if (!isTop[s] && (parent[s] < 0 || isTop[parent[s]])) roots.push_back(s);
  }
  std::stable_sort(roots.begin(), roots.end(), [&](int p, int q) { return weight[p] > weight[q]; });
  std::vector<double> load(teamCount);
  for (int root : roots) {
    const size_t idlest = std::min_element(load.begin(), load.end()) - load.begin();
    load[idlest] += weight[root];
    partition.teams[idlest].push_back({first[root], root});
  }
  return partition;
}

}  // namespace resolvent
