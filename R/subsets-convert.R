#' Convert data to sets
#'
#' Turns the usual ways of holding baskets in R into a `subsets` object. A repeated item counts
#' once, and is reported. To read a file, use [read_subsets()].
#'
#' @param x One of:
#'   * a list of vectors of labels (numbers, text or factors), one for each set;
#'   * a logical or 0/1 matrix, dense or from the Matrix package, with a row for each set and a
#'     column for each item;
#'   * a data frame in one of the layouts of [read_subsets()]: long (a basket id and an item in each
#'     row), basket (a set in each row, padded with `NA` or `""`) or incidence;
#'   * `transactions` from the arules package, which need not be installed;
#'   * a `subsets` object, to change its items or weights.
#' @param items The ground set, in the order to keep. It may hold items that no set has. By default
#'   the columns of a matrix, or else the labels that occur, sorted. When `items` is text, numbers
#'   in `x` are positions in it.
#' @param weights A non-negative weight for each set, such as the number of times it was seen.
#' @param format The layout of a data frame or matrix. It is detected by default.
#' @param cols The columns of a data frame to use, by name or number. For the long layout these are
#'   the basket id and the item.
#' @param ... Not used.
#' @return A `subsets` object: a list with a vector of labels for each set, in the order of the
#'   ground set. See [subsets-methods] for what it can do.
#' @examples
#' as_subsets(list(c("tea", "milk"), "coffee", character()), weights = c(3, 2, 1))
#' as_subsets(rbind(c(tea = 1, milk = 1, coffee = 0), c(0, 0, 1)))
#' as_subsets(data.frame(order = c(1, 1, 2), product = c("tea", "milk", "coffee")))
#' @export
as_subsets <- function(x, items = NULL, weights = NULL, ...) {
  check_required("x")
  if (is_transactions(x)) return(as_subsets.default(x, items, weights, ...))
  UseMethod("as_subsets")
}

#' @rdname as_subsets
#' @export
as_subsets.default <- function(x, items = NULL, weights = NULL, ...,
                               format = c("auto", "basket", "long", "incidence"), cols = NULL) {
  check_no_dots(...)
  format <- check_choice(format, SET_FORMATS)
  if (!is.null(items)) items <- check_items(items)
  if (!is.null(cols) && (isS4(x) || length(dim(x)) != 2)) {
    abort("argument", "`cols` applies only to a data frame or a dense matrix.")
  }
  entries <- set_entries(x, items, "x", format, cols)
  entries_to_subsets(entries, items, weights %||% entries$weights, "x")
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
  entries <- list_entries(x, "x")
  entries$numbers <- if (is.integer(item_names(x))) "either" else "labels"
  entries_to_subsets(entries, check_items(items), weights, "x")
}

SET_FORMATS <- c("auto", "basket", "long", "incidence")

#' @param sparse Whether to return a sparse pattern matrix from the Matrix package.
#' @rdname subsets-methods
#' @export
as.matrix.subsets <- function(x, sparse = FALSE, ...) {
  sets <- compress_sets(x)
  dims <- c(length(x), sets$n_items)
  labels <- list(names(x), label_text(item_names(x)))
  if (check_flag(sparse)) {
    return(Matrix::sparseMatrix(
      set_owners(sets$sizes), sets$positions, dims = dims, dimnames = labels
    ))
  }
  check_memory(4 * prod(dims), "A dense matrix of these sets", "Use `sparse = TRUE`.")
  result <- matrix(FALSE, dims[1], dims[2], dimnames = labels)
  result[cbind(set_owners(sets$sizes), sets$positions)] <- TRUE
  result
}

#' @param row.names,optional Not used.
#' @rdname subsets-methods
#' @export
as.data.frame.subsets <- function(x, row.names = NULL, # nolint: object_name_linter.
                                  optional = FALSE, ...) {
  sets <- compress_sets(x)
  rows <- long_rows(sets)
  result <- data.frame(set = set_ids(x)[rows$owners], item = item_names(x)[rows$positions])
  result$weight <- sets$weights[rows$owners]
  result
}

# The set and the position in each row of the long layout. An empty set has one row, with NA.
long_rows <- function(sets) {
  owners <- set_owners(pmax(sets$sizes, 1L))
  positions <- rep(NA_integer_, length(owners))
  positions[sets$sizes[owners] > 0] <- sets$positions
  list(owners = owners, positions = positions)
}

# The names of the sets where they tell all sets apart, else their numbers.
set_ids <- function(x) {
  ids <- names(x)
  if (is.null(ids) || anyNA(ids) || !all(nzchar(ids)) || anyDuplicated(ids)) seq_along(x) else ids
}

#' @rdname subsets-methods
#' @export
as.list.subsets <- function(x, ...) {
  attributes(x) <- list(names = names(x))
  x
}

#' @rdname subsets-methods
#' @export
tidy.subsets <- function(x, ...) {
  check_no_dots(...)
  as.data.frame(x)
}
