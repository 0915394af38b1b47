#include "core/submodular/gains.h"

#include <algorithm>
#include <cmath>

#include "core/submodular/enumerate.h"
#include "core/submodular/long_tasks.h"

namespace dppkit {
namespace {

// Calls visit(s, cursor) with the cursor on each set.
void visit_sets(const SetFunction& f, const Sets& sets,
                const std::function<void(std::ptrdiff_t, Cursor&)>& visit) {
  constexpr std::ptrdiff_t kSetsPerTask = 512;
  LongTasks tasks("Scoring sets");
  tasks.run((sets.count() + kSetsPerTask - 1) / kSetsPerTask, f.thread_safe(),
            [&](std::ptrdiff_t task) {
              const auto cursor = f.cursor();
              const std::ptrdiff_t end = std::min(sets.count(), (task + 1) * kSetsPerTask);
              for (std::ptrdiff_t s = task * kSetsPerTask; s < end; ++s) {
                tasks.tick();
                cursor->assign(sets[s]);
                visit(s, *cursor);
              }
            });
}

struct Offer {
  double gain;
  int item;
  int round;  // when the gain was computed

  bool operator<(const Offer& other) const {
    return gain != other.gain ? gain < other.gain : item > other.item;
  }
};

}  // namespace

Doubles set_values(const SetFunction& f, const Sets& sets) {
  Doubles values(sets.count());
  visit_sets(f, sets, [&](std::ptrdiff_t s, Cursor& cursor) { values[s] = cursor.value(); });
  return values;
}

void next_item_probabilities(const SetFunction& f, const Sets& sets, double* out) {
  visit_sets(f, sets, [&](std::ptrdiff_t s, Cursor& cursor) {
    Doubles row(f.size());
    for (int i = 0; i < f.size(); ++i) row[i] = cursor.contains(i) ? -HUGE_VAL : cursor.gain(i);
    const double peak = *std::max_element(row.begin(), row.end());
    double total = 0;
    for (double& entry : row) {
      entry = std::isinf(entry) ? 0 : std::exp(entry - peak);
      total += entry;
    }
    for (int i = 0; i < f.size(); ++i) out[s + sets.count() * i] = total > 0 ? row[i] / total : 0;
  });
}

GreedyPicks pick_greedily(const SetFunction& f, int size, ItemSpan given, ItemSpan exclude,
                          bool lazy) {
  const auto cursor = f.cursor();
  cursor->assign(given);
  std::vector<Offer> heap;
  for (const int i : other_items(f.size(), exclude)) {
    if (!cursor->contains(i)) heap.push_back({0, i, -1});
  }
  GreedyPicks picks;
  for (int round = 0; round != size && !heap.empty(); ++round) {
    const auto refresh = [&](Offer& offer) {
      report_progress("Selecting", round, size < 0 ? f.size() : size);
      offer = {cursor->gain(offer.item), offer.item, round};
    };
    if (round == 0 || !lazy) {
      std::for_each(heap.begin(), heap.end(), refresh);
      std::make_heap(heap.begin(), heap.end());
    }
    std::pop_heap(heap.begin(), heap.end());
    while (heap.back().round != round) {
      refresh(heap.back());
      std::push_heap(heap.begin(), heap.end());
      std::pop_heap(heap.begin(), heap.end());
    }
    const Offer best = heap.back();
    if (size < 0 && best.gain <= 0) break;
    heap.pop_back();
    cursor->flip(best.item);
    picks.items.push_back(best.item);
    picks.gains.push_back(best.gain);
  }
  return picks;
}

}  // namespace dppkit
