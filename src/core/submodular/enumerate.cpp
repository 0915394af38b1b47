#include "core/submodular/enumerate.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/submodular/logistic.h"
#include "core/submodular/long_tasks.h"

namespace dppkit {
namespace {

constexpr int kMaxEnumeratedItems = 30;
constexpr int kItemsPerTable = 14;

// Moments over the cursor's set joined with each subset of `items`.
ExactMoments table_moments(Cursor& cursor, ItemSpan items) {
  Doubles mass = tabulate(cursor, items);
  const double peak = *std::max_element(mass.begin(), mass.end());
  for (double& entry : mass) entry = std::exp(entry - peak);
  Doubles marginals(items.size);
  for (int i = items.size - 1; i >= 0; --i) {
    for (int k = 0; k < 1 << i; ++k) {
      marginals[i] += mass[k + (1 << i)];
      mass[k] += mass[k + (1 << i)];
    }
  }
  for (double& marginal : marginals) marginal /= mass[0];
  return {peak + std::log(mass[0]), marginals};
}

// By how much F(S + i + j) + F(S) exceeds F(S + i) + F(S + j), or 0 if rounding explains it.
double excess_of(double neither, double first, double second, double both) {
  const double excess = both + neither - first - second;
  const double scale = std::abs(neither) + std::abs(first) + std::abs(second) + std::abs(both);
  return excess > 1e-9 * scale + 1e-12 ? excess : 0;
}

Violation search_every_case(const SetFunction& f) {
  const int n = f.size();
  require(n <= kItemsPerTable, "limit", "There are too many items to check every set.");
  const Doubles values = tabulate(*f.cursor(), other_items(n, {}));
  for (int mask = 0; mask < 1 << n; ++mask) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < i; ++j) {
        const int pair = 1 << i | 1 << j;
        if ((mask & pair) != 0) continue;
        const double excess = excess_of(values[mask], values[mask | 1 << i], values[mask | 1 << j],
                                        values[mask | pair]);
        if (excess == 0) continue;
        Violation found{{}, i, j, excess};
        for (int k = 0; k < n; ++k) {
          if ((mask >> k & 1) != 0) found.set.push_back(k);
        }
        return found;
      }
    }
  }
  return {};
}

}  // namespace

std::vector<int> other_items(int n_items, ItemSpan fixed) {
  std::vector<char> is_fixed(n_items);
  for (const int i : fixed) is_fixed[i] = 1;
  std::vector<int> others;
  for (int i = 0; i < n_items; ++i) {
    if (is_fixed[i] == 0) others.push_back(i);
  }
  return others;
}

// In Gray code order each set differs from the last by one item.
Doubles tabulate(Cursor& cursor, ItemSpan items) {
  Doubles values(std::size_t{1} << items.size);
  values[0] = cursor.value();
  for (int step = 1; step < 1 << items.size; ++step) {
    if (step % 256 == 0) check_interrupt();
    cursor.flip(items[__builtin_ctz(step)]);
    values[step ^ (step >> 1)] = cursor.value();
  }
  if (items.size > 0) cursor.flip(items[items.size - 1]);
  return values;
}

ExactMoments enumerate_moments(const SetFunction& f, ItemSpan given) {
  const std::vector<int> items = other_items(f.size(), given);
  const int count = static_cast<int>(items.size());
  require(count <= kMaxEnumeratedItems, "limit", "There are too many items to enumerate.");
  const int inner = std::min(count, kItemsPerTable);
  std::vector<ExactMoments> parts(std::size_t{1} << (count - inner));
  LongTasks tasks("Enumerating sets");
  tasks.run(static_cast<std::ptrdiff_t>(parts.size()), f.thread_safe(), [&](std::ptrdiff_t task) {
    const auto cursor = f.cursor();
    cursor->assign(given);
    for (int k = inner; k < count; ++k) cursor->set(items[k], (task >> (k - inner) & 1) != 0);
    parts[task] = table_moments(*cursor, {items.data(), inner});
    for (int k = inner; k < count; ++k) parts[task].marginals.push_back(cursor->contains(items[k]));
  });
  ExactMoments total{-std::numeric_limits<double>::infinity(), Doubles(f.size())};
  for (const ExactMoments& part : parts) total.log_z = log_of_sum(total.log_z, part.log_z);
  for (const ExactMoments& part : parts) {
    const double share = std::exp(part.log_z - total.log_z);
    for (int k = 0; k < count; ++k) total.marginals[items[k]] += share * part.marginals[k];
  }
  for (const int i : given) total.marginals[i] = 1;
  return total;
}

Violation find_violation(const SetFunction& f, int trials) {
  const int n = f.size();
  if (trials == 0 || n < 2) return search_every_case(f);
  const auto cursor = f.cursor();
  Random random(0);
  for (int trial = 0; trial < trials; ++trial) {
    report_progress("Checking submodularity", trial, trials);
    const int i = random.below(n);
    const int j = (i + 1 + random.below(n - 1)) % n;
    // Small sets and sets of any size take turns.
    const double density = random.uniform() * (trial % 2 == 0 ? 1 : 4.0 / n);
    for (int k = 0; k < n; ++k) cursor->set(k, k != i && k != j && random.uniform() < density);
    const Doubles values = tabulate(*cursor, std::vector<int>{i, j});
    const double excess = excess_of(values[0], values[1], values[2], values[3]);
    if (excess > 0) return {cursor->members(), i, j, excess};
  }
  return {};
}

}  // namespace dppkit
