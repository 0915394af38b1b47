#include "core/sets/grouping.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/monitor.h"

namespace dppkit {

Grouped group_members(const int* members, const int* owners, std::ptrdiff_t count, int n_groups) {
  require(n_groups >= 0, "object", "The number of sets is negative.");
  std::vector<std::ptrdiff_t> next(static_cast<std::size_t>(n_groups) + 1, 0);
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    require(owners[k] >= 1 && owners[k] <= n_groups, "object", "An item belongs to no set.");
    if (members[k] > 0) ++next[owners[k]];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());

  Grouped result;
  result.members.resize(next.back());
  result.sizes.resize(n_groups);
  int* const all = result.members.data();
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    if (members[k] > 0) all[next[owners[k] - 1]++] = members[k];
  }

  // next[g] is now the end of group g.
  std::ptrdiff_t kept = 0;
  for (int g = 0; g < n_groups; ++g) {
    if (g % 4096 == 4095) check_interrupt();
    int* const first = all + (g == 0 ? 0 : next[g - 1]);
    int* const last = all + next[g];
    std::sort(first, last);
    const int* const distinct_end = std::unique(first, last);
    if (distinct_end != last && result.repeats == 0) result.first_repeat = g;
    result.repeats += last - distinct_end;
    result.sizes[g] = static_cast<int>(distinct_end - first);
    for (const int* member = first; member != distinct_end; ++member) all[kept++] = *member;
  }
  result.members.resize(kept);
  return result;
}

}  // namespace dppkit
