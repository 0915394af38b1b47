#pragma once

#include <cstddef>
#include <vector>

namespace dppkit {

struct Grouped {
  std::vector<int> members;  // of all groups end to end, each group ascending and without repeats
  std::vector<int> sizes;
  std::ptrdiff_t repeats = 0;
  std::ptrdiff_t first_repeat = -1;  // the first group that had one
};

// Collects members[k] into the group owners[k], which counts from 1. Members below 1 are left out.
Grouped group_members(const int* members, const int* owners, std::ptrdiff_t count, int n_groups);

}  // namespace dppkit
