#' Convert data to sets
#'
#' Turns the usual ways of holding baskets in R into a `subsets` object. A repeated item counts
#' once, and is reported. To read a file, use [read_subsets()].
#'
#' @param x One of:
#'   * a list of vectors of labels (numbers, text or factors), one for each set;
#'   * a logical or 0/1 matrix, dense or from the Matrix package, with a row for each set and a
#'     column for each item; with `threshold`, a matrix of counts or ratings;
#'   * a data frame or tibble in one of the layouts of [subsets-files], which is judged and warned
#'     about as a file is, or one with a list column that holds the sets;
#'   * text such as `c("tea, jam", "milk")`, with `split`;
#'   * `transactions` from the arules package, which need not be installed;
#'   * a `subsets` object, to change its items or weights.
#' @param items The ground set, in the order to keep. It may hold items that no set has. By default
#'   the columns of a matrix, or else the labels that occur, sorted. When `items` is text, numbers
#'   in `x` are positions in it.
#' @param weights A non-negative weight for each set, such as the number of times it was seen.
#' @param empty Whether to `"skip"` or `"keep"` sets without an item. By default they are kept, with
#'   a warning if `threshold` leaves baskets of a long table empty, as it does cancelled orders.
#' @inheritParams read_subsets
#' @param ... Not used.
#' @return A `subsets` object: a list with a vector of labels for each set, in the order of the
#'   ground set. See [subsets-methods] for what it can do.
#' @examples
#' as_subsets(list(c("tea", "milk"), "coffee", character()), weights = c(3, 2, 1))
#' as_subsets(rbind(c(tea = 1, milk = 1, coffee = 0), c(0, 0, 1)))
#' as_subsets(data.frame(order = c(1, 1, 2), product = c("tea", "milk", "coffee")))
#' as_subsets(data.frame(order = 1:3, items = c("tea, milk", "milk", "coffee, tea")))
#' as_subsets(data.frame(age = c("low", "high"), income = "high"), format = "attributes")
#'
#' # A ledger, in which invoice C3 is a return
#' ledger <- data.frame(
#'   invoice = c("1", "1", "2", "C3"), item = c("tea", "jam", "tea", "jam"),
#'   quantity = c(2, 1, 6, -1), customer = c("ann", "ann", NA, "ann")
#' )
#' as_subsets(ledger, cols = c("invoice", "item"), keep = "customer", threshold = 0, empty = "skip")
#' @export
as_subsets <- function(x, items = NULL, weights = NULL, ...) {
  check_required("x")
  if (is_transactions(x)) return(as_subsets.default(x, items, weights, ...))
  UseMethod("as_subsets")
}

#' @rdname as_subsets
#' @export
as_subsets.default <- function(x, items = NULL, weights = NULL, ...,
                               format = c("auto", "basket", "long", "incidence", "attributes"),
                               cols = NULL, split = NULL, threshold = NULL, na = NULL,
                               keep = FALSE, empty = NULL) {
  check_no_dots(...)
  if (!is.null(items)) items <- check_items(items)
  how <- new_request(
    "x", format, cols, split, threshold, na, keep, items = items, weights = weights
  )
  check_table_arguments(x, names(how$given))
  if (!is.null(empty)) how$given$empty <- check_choice(empty, c("skip", "keep"))
  entries <- set_entries(x, items, how)
  entries$weights <- check_set_weights(weights %||% entries$weights, entries$n_sets)
  if (identical(how$given$empty, "skip")) {
    entries <- skip_empty_sets(entries, "empty set", function(k) paste("set", format_count(k)))
  } else if (is.null(empty) && !is.null(threshold) && !is.null(entries$layout$amount)) {
    warn_emptied_sets(entries, how)
  }
  entries_to_subsets(entries, items, entries$weights, "x")
}

# In a ledger these are cancelled orders, but in a melted table they may be real observations.
warn_emptied_sets <- function(entries, how) {
  count <- sum(tabulate(entries$owners, entries$n_sets) == 0)
  if (count > 0) {
    warn(
      "empty", paste(
        "No item is above `threshold` in %s, as in a cancelled order. Empty sets change a fit. To",
        "leave them out, use %s; if they are real, use `empty = \"keep\"`."
      ), count_of(count, "set"), remedy(how, empty = "skip")
    )
  }
}

check_table_arguments <- function(x, given) {
  unused <- setdiff(given, c("items", "weights", "format"))
  if (isS4(x)) {
    if (!is_transactions(x)) unused <- setdiff(unused, "threshold")
  } else if (any(length(dim(x)) == 2, is.character(x), is.factor(x))) {
    unused <- NULL
  }
  if (length(unused) > 0) {
    abort("argument", "`%s` applies only to a data frame or another table.", unused[1])
  }
}

#' @export
as_subsets.subsets <- function(x, items = NULL, weights = NULL, ...) {
  check_no_dots(...)
  check_subsets(x)
  weights <- check_set_weights(weights, length(x)) %||% attr(x, "weights")
  if (is.null(items)) {
    if (!is.null(core_match_sets(x, item_names(x)))) {
      attr(x, "weights") <- if (any(weights != 1)) weights
      return(x)
    }
    items <- item_names(x)
  }
  entries <- c(list_entries(x, "x"), list(data = attr(x, "set_data")))
  entries$numbers <- if (is.integer(item_names(x))) "either" else "labels"
  entries_to_subsets(entries, check_items(items), weights, "x")
}

set_entries <- function(x, items, how) {
  if (is_transactions(x)) return(transaction_entries(x, how$name))
  if (inherits(x, "Matrix")) return(sparse_entries(x, items, how))
  if (is.atomic(x)) x <- atomic_as_frame(x, how) %||% x
  if (is.data.frame(x)) return(announced(frame_entries(x, how), how$name))
  if (is.list(x)) return(list_entries(x, how$name))
  if (is.matrix(x)) return(matrix_entries(x, items, how))
  expected <- "a list of sets, a 0/1 matrix, a data frame, transactions, or text with `split`"
  abort_argument(how$name, expected, x)
}

# A matrix that is more than marks or counts, or text to be split, as a data frame; else NULL.
atomic_as_frame <- function(x, how) {
  if (is.matrix(x)) {
    is_table <- any(
      is.character(x), !how$format %in% c("auto", "incidence"),
      c("cols", "keep", "na", "split") %in% names(how$given)
    )
    if (is_table) as.data.frame(unclass(x))
  } else if (is.character(how$split)) {
    data.frame(items = as.character(x), row.names = if (!anyDuplicated(names(x))) names(x))
  }
}

# A data frame is converted in silence, unless its cells had to be interpreted.
announced <- function(entries, name) {
  if (length(entries$notes) > 0) inform("read", "Read `%s` with %s.", name, toString(entries$notes))
  entries
}

# The form that the core reads: `positions` of all sets end to end, `sizes`, `weights`, `n_items`.
# `x` is a "subsets", a list of label vectors, one such vector, or any input of as_subsets(); it
# is matched by label to `items`. No set repeats a position; their order within a set is not fixed.
compress_sets <- function(x, items = item_names(x), unknown = "error", name = "x") {
  unknown <- check_choice(unknown, c("error", "drop"))
  x <- as_set_input(x)
  is_subsets <- inherits(x, "subsets")
  if (is_subsets) check_subsets(x, name)
  force(items)
  sets <- if (is.list(x) && !is.data.frame(x)) core_match_sets(x, items)
  weights <- if (is_subsets) attr(x, "weights")
  if (is.null(sets)) {
    entries <- set_entries(x, items, new_request(name))
    if (is_subsets) entries$numbers <- "labels"
    sets <- place_entries(entries, items, name, unknown)
    weights <- weights %||% entries$weights
  }
  list(
    positions = sets$positions, sizes = sets$sizes,
    weights = if (!is.null(weights)) as.double(weights), n_items = length(items)
  )
}

# One vector of labels is one set.
as_set_input <- function(x) {
  if (is_transactions(x)) return(as_subsets(x))
  if (is.null(x) || (is.atomic(x) && length(dim(x)) < 2)) list(x) else x
}
