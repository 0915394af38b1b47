// Bindings between lists of labels and sets in compressed form.

#include <algorithm>
#include <climits>

#include "binding.h"
#include "core/sets/grouping.h"

using namespace dppkit;

namespace {

// The positions of a ground set's labels. R keeps one copy of each string, so text is looked up by
// address; the same text in another encoding is a miss, which the R code then resolves.
class LabelIndex {
 public:
  explicit LabelIndex(SEXP items) : is_text_(TYPEOF(items) == STRSXP) {
    const R_xlen_t count = Rf_xlength(items);
    while ((R_xlen_t{1} << bits_) < 4 * count) ++bits_;
    slots_.resize(std::size_t{1} << bits_);
    for (R_xlen_t i = 0; i < count; ++i) {
      if (is_text_ ? STRING_ELT(items, i) == NA_STRING : INTEGER(items)[i] == NA_INTEGER) continue;
      const std::uint64_t key = is_text_ ? key_of(STRING_ELT(items, i)) : key_of(INTEGER(items)[i]);
      slots_[slot_of(key)] = {key, static_cast<int>(i + 1)};
    }
  }

  // Appends the positions of the labels, 0 where there is none. False for a type that is left to R.
  bool append(SEXP set, std::vector<int>& positions) const {
    if (Rf_isNull(set)) return true;
    if (Rf_isObject(set)) return false;
    const int type = TYPEOF(set);
    if (type == STRSXP && is_text_) {
      append_all(STRING_PTR_RO(set), XLENGTH(set), positions);
    } else if (type == INTSXP && !is_text_) {
      append_all(INTEGER(set), XLENGTH(set), positions);
    } else if (type == REALSXP && !is_text_) {
      append_all(REAL(set), XLENGTH(set), positions);
    } else {
      return false;
    }
    return true;
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    int position = 0;
  };

  static std::uint64_t key_of(SEXP text) { return reinterpret_cast<std::uintptr_t>(text); }
  static std::uint64_t key_of(int number) { return static_cast<std::uint32_t>(number); }
  static std::uint64_t key_of(double number) {
    const bool whole = number > INT_MIN && number <= INT_MAX && number == static_cast<int>(number);
    return key_of(whole ? static_cast<int>(number) : NA_INTEGER);
  }

  std::size_t slot_of(std::uint64_t key) const {
    std::size_t slot = (key * 0x9e3779b97f4a7c15ULL) >> (64 - bits_);
    while (slots_[slot].position != 0 && slots_[slot].key != key) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }

  template <class Label>
  void append_all(const Label* labels, R_xlen_t count, std::vector<int>& positions) const {
    for (R_xlen_t k = 0; k < count; ++k) {
      positions.push_back(slots_[slot_of(key_of(labels[k]))].position);
    }
  }

  bool is_text_;
  int bits_ = 4;
  std::vector<Slot> slots_;
};

void require_labels(SEXP items) {
  require(TYPEOF(items) == INTSXP || TYPEOF(items) == STRSXP, "object",
          "The labels of the items must be integers or text.");
}

}  // namespace

// The positions and sizes of plain sets whose labels are all known and distinct; else NULL.
// [[Rcpp::export(rng = false)]]
SEXP core_match_sets(SEXP sets, SEXP items) {
  return guarded([&]() -> SEXP {
    require(TYPEOF(sets) == VECSXP, "object", "The sets are not a list.");
    require_labels(items);
    const LabelIndex index(items);
    const R_xlen_t count = XLENGTH(sets);
    Rcpp::IntegerVector sizes = Rcpp::no_init(count);
    std::vector<int> positions;
    positions.reserve(4 * count);
    std::vector<R_xlen_t> last_set(XLENGTH(items) + 1, -1);
    for (R_xlen_t s = 0; s < count; ++s) {
      const std::size_t start = positions.size();
      if (!index.append(VECTOR_ELT(sets, s), positions)) return R_NilValue;
      for (std::size_t k = start; k < positions.size(); ++k) {
        if (positions[k] == 0 || last_set[positions[k]] == s) return R_NilValue;
        last_set[positions[k]] = s;
      }
      sizes.begin()[s] = static_cast<int>(positions.size() - start);
    }
    return Rcpp::List::create(Rcpp::Named("positions") = positions, Rcpp::Named("sizes") = sizes);
  });
}

// What each element of a list holds: 0 nothing, 1 numbers, 2 text, 3 a factor, 4 anything else.
// [[Rcpp::export(rng = false)]]
SEXP core_set_kinds(SEXP sets) {
  return guarded([&] {
    require(TYPEOF(sets) == VECSXP, "object", "The sets are not a list.");
    Rcpp::IntegerVector kinds = Rcpp::no_init(XLENGTH(sets));
    for (R_xlen_t s = 0; s < XLENGTH(sets); ++s) {
      SEXP set = VECTOR_ELT(sets, s);
      const bool numbers = !Rf_isObject(set) && (TYPEOF(set) == INTSXP || TYPEOF(set) == REALSXP);
      int kind = numbers ? 1 : TYPEOF(set) == STRSXP ? 2 : Rf_isFactor(set) ? 3 : 4;
      if (Rf_xlength(set) == 0) kind = 0;
      kinds.begin()[s] = kind;
    }
    return kinds;
  });
}

// Sorted sets from pairs of a position and a set. Missing positions are left out.
// [[Rcpp::export(rng = false)]]
SEXP core_group_sets(SEXP positions, SEXP owners, int n_sets) {
  return guarded([&] {
    require(TYPEOF(positions) == INTSXP && TYPEOF(owners) == INTSXP &&
                XLENGTH(positions) == XLENGTH(owners),
            "object", "Every item needs one set.");
    const Grouped grouped =
        group_members(INTEGER(positions), INTEGER(owners), XLENGTH(owners), n_sets);
    return Rcpp::List::create(
        Rcpp::Named("positions") = grouped.members, Rcpp::Named("sizes") = grouped.sizes,
        Rcpp::Named("repeats") = static_cast<double>(grouped.repeats),
        Rcpp::Named("first_repeat") = static_cast<double>(grouped.first_repeat + 1));
  });
}

// A list of label vectors. Sets of one item or none share their vector, which R copies on change.
// [[Rcpp::export(rng = false)]]
SEXP core_split_sets(SEXP positions, SEXP sizes, SEXP items) {
  return guarded([&] {
    require_labels(items);
    require(TYPEOF(positions) == INTSXP && TYPEOF(sizes) == INTSXP, "object",
            "Item positions and set sizes must be integers.");
    const R_xlen_t count = XLENGTH(sizes);
    const R_xlen_t n_items = XLENGTH(items);
    const int* size = INTEGER(sizes);
    const int* position = INTEGER(positions);
    const int* const end = position + XLENGTH(positions);
    require(std::all_of(position, end, [&](int p) { return p >= 1 && p <= n_items; }), "object",
            "An item is outside the ground set.");

    const bool is_text = TYPEOF(items) == STRSXP;
    const int* numbers = is_text ? nullptr : INTEGER(items);
    const Rcpp::Shield<SEXP> sets(Rf_allocVector(VECSXP, count));
    std::vector<SEXP> shared(count >= n_items ? n_items + 1 : 0, nullptr);  // protected by `sets`
    for (R_xlen_t s = 0; s < count; position += size[s++]) {
      require(size[s] >= 0 && size[s] <= end - position, "object",
              "The sizes of the sets do not match their items.");
      SEXP* known = size[s] <= 1 && !shared.empty() ? &shared[size[s] ? *position : 0] : nullptr;
      if (known && *known) {
        MARK_NOT_MUTABLE(*known);
        SET_VECTOR_ELT(sets, s, *known);
        continue;
      }
      SEXP set = SET_VECTOR_ELT(sets, s, Rf_allocVector(TYPEOF(items), size[s]));
      if (known) *known = set;
      if (is_text) {
        for (int k = 0; k < size[s]; ++k)
          SET_STRING_ELT(set, k, STRING_ELT(items, position[k] - 1));
      } else {
        std::transform(position, position + size[s], INTEGER(set),
                       [&](int p) { return numbers[p - 1]; });
      }
    }
    return static_cast<SEXP>(sets);
  });
}
