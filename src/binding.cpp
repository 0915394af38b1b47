#include "binding.h"

#include <cstring>
#include <new>
#include <stdexcept>
#include <string>

#include "core/base/monitor.h"
#include "core/base/threads.h"
#include "core/linalg/simd.h"

namespace dppkit {
namespace {

constexpr int kMaxThreads = 256;
constexpr const char* kOutOfMemory =
    "There is not enough memory for this computation. Use fewer items or a lower rank.";

Rcpp::Function package_function(const char* name) {
  return Rcpp::Environment::namespace_env("dppkit")[name];
}

// R leaves by a long jump, which unwindProtect turns into an exception that runs destructors.
void interrupt_hook() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

bool bar_is_open = false;

void progress_hook(const char* label, double done, double total) {
  bar_is_open = true;
  package_function("update_progress")(label, done, total, true);
}

// R callbacks may re-enter the core; the bar belongs to the outermost call.
class ProgressScope {
 public:
  ProgressScope() { ++depth_; }
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;
  ~ProgressScope() {
    if (--depth_ > 0 || !bar_is_open) return;
    bar_is_open = false;
    R_ToplevelExec(close_bar, nullptr);
  }

 private:
  static void close_bar(void*) {
    SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("dppkit"))));
    Rf_eval(PROTECT(Rf_lang2(Rf_install("close_progress"), Rf_ScalarLogical(TRUE))), package);
    UNPROTECT(3);
  }
  static inline int depth_ = 0;
};

int count_option(const char* name, int fallback, int largest) {
  SEXP value = Rf_GetOption1(Rf_install(name));
  if (Rf_isNull(value)) return fallback;
  const bool is_number = (Rf_isReal(value) || Rf_isInteger(value)) && Rf_xlength(value) == 1;
  const double count = is_number ? Rf_asReal(value) : 0;
  if (!(count >= 1 && count <= largest) || count != static_cast<int>(count)) {
    throw Error("argument", std::string("The option `") + name +
                                "` must be a whole number from 1 to " + std::to_string(largest) +
                                ".");
  }
  return static_cast<int>(count);
}

void require_doubles(SEXP x) {
  require(TYPEOF(x) == REALSXP, "object", "An array of the object does not hold doubles.");
}

}  // namespace

SEXP guarded(const std::function<SEXP()>& body) {
  std::string kind;
  std::string message;
  try {
    set_thread_count(count_option("dppkit.threads", 2, kMaxThreads));
    limit_simd_lanes(count_option("dppkit.simd_lanes", 8, 8));
    install_hooks({interrupt_hook, progress_hook});
    Rcpp::RObject result;  // protects the value while the bar closes
    {
      const ProgressScope progress;
      result = body();
    }
    return result;
  } catch (const Error& error) {
    kind = error.kind();
    message = error.what();
  } catch (const Rcpp::not_compatible& error) {
    kind = "object";
    message = std::string("An object has a part of the wrong type. ") + error.what();
  } catch (const std::bad_alloc&) {
    kind = "limit";
    message = kOutOfMemory;
  } catch (const std::length_error&) {
    kind = "limit";
    message = kOutOfMemory;
  }
  return package_function("abort")(kind, "%s", message);
}

std::uint64_t draw_seed() {
  GetRNGstate();
  const auto high = static_cast<std::uint64_t>(unif_rand() * 0x1p32);
  const auto low = static_cast<std::uint64_t>(unif_rand() * 0x1p32);
  PutRNGstate();
  return high << 32 | low;
}

SEXP field(SEXP list, const char* name) {
  require(TYPEOF(list) == VECSXP, "object", "A part of the object is not a list.");
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

double number_in(SEXP list, const char* name) { return Rcpp::as<double>(field(list, name)); }
int count_in(SEXP list, const char* name) { return Rcpp::as<int>(field(list, name)); }

ConstMatrixMap view_matrix(SEXP x) {
  if (Rf_isNull(x)) return {nullptr, 0, 0};
  require_doubles(x);
  if (Rf_isMatrix(x)) return {REAL(x), Rf_nrows(x), Rf_ncols(x)};
  return {REAL(x), Rf_xlength(x), 1};
}

ConstVectorMap view_vector(SEXP x) {
  if (Rf_isNull(x)) return {nullptr, 0};
  require_doubles(x);
  return {REAL(x), Rf_xlength(x)};
}

std::vector<int> read_positions(SEXP positions, int n_items) {
  if (Rf_isNull(positions)) return {};
  require(TYPEOF(positions) == INTSXP, "object", "Item positions must be integers.");
  std::vector<int> result(INTEGER(positions), INTEGER(positions) + Rf_xlength(positions));
  for (int& position : result) {
    require(position >= 1 && position <= n_items, "object", "An item is outside the ground set.");
    --position;
  }
  return result;
}

Sets read_sets(SEXP compressed) {
  const int n_items = count_in(compressed, "n_items");
  const std::vector<int> positions = read_positions(field(compressed, "positions"), n_items);
  const Rcpp::IntegerVector sizes(field(compressed, "sizes"));
  const ConstVectorMap weights = view_vector(field(compressed, "weights"));
  const R_xlen_t count = sizes.size();
  const auto total = static_cast<std::ptrdiff_t>(positions.size());
  require(n_items >= 0 && (weights.size() == 0 || weights.size() == count), "object",
          "The sets and their weights differ in number.");
  Sets sets(n_items);
  sets.reserve(count, total);
  for (R_xlen_t s = 0; s < count; ++s) {
    const int size = sizes.begin()[s];
    require(size >= 0 && sets.total_size() + size <= total, "object",
            "The sizes of the sets do not match their items.");
    sets.add({positions.data() + sets.total_size(), size}, weights.size() > 0 ? weights[s] : 1);
  }
  return sets;
}

Rcpp::List write_sets(const Sets& sets) {
  Rcpp::IntegerVector positions = Rcpp::no_init(sets.total_size());
  Rcpp::IntegerVector sizes = Rcpp::no_init(sets.count());
  Rcpp::NumericVector weights = Rcpp::no_init(sets.count());
  int* next = positions.begin();
  for (std::ptrdiff_t s = 0; s < sets.count(); ++s) {
    for (const int item : sets[s]) *next++ = item + 1;
    sizes.begin()[s] = sets[s].size;
    weights.begin()[s] = sets.weight(s);
  }
  return Rcpp::List::create(Rcpp::Named("positions") = positions, Rcpp::Named("sizes") = sizes,
                            Rcpp::Named("weights") = weights,
                            Rcpp::Named("n_items") = sets.n_items());
}

Rcpp::NumericMatrix write_matrix(const ConstMatrixRef& x) {
  Rcpp::NumericMatrix result = Rcpp::no_init(x.rows(), x.cols());
  MatrixMap(result.begin(), x.rows(), x.cols()) = x;
  return result;
}

Rcpp::NumericVector write_vector(const ConstVectorRef& x) {
  return {x.data(), x.data() + x.size()};
}

}  // namespace dppkit
