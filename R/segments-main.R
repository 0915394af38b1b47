#' Find segments and pairs that can go into a report
#'
#' Sorts baskets, playlists or answers into a few kinds, and finds the pairs of items that go
#' together, or replace each other, within those kinds. It reports only what the data supports:
#' independent items give one segment and no pair. Neither the seed nor the order of the sets
#' changes the result. [dpp_mixture()] prints the same segments, and also predicts.
#'
#' @section Segments:
#' Within a segment items are independent, *given the size of the set* (Rost 1990). Sets that differ
#' only in size therefore share a segment, and dropping small or empty sets makes no new one.
#'
#' The sets are halved at random, twice, and segments are grown in each half on its own. A split
#' counts only if it predicts the other half clearly better. It makes no segment if it is all about
#' one pair of items, or about the size of the sets. Where the gains end abruptly, the data has
#' that many kinds. More often tastes vary by degrees, and no count is the true one. The count that
#' recurs best between the halves is then shown, the print says that it is a choice, and `segments`
#' gives any other.
#'
#' A segment's *stability* is the correlation to expect between its memberships and those of its
#' match in another sample of the same size. Above 0.9 you would find it again almost unchanged, and
#' below 0.6 you should not rely on it. An item is *distinctive* if the segment holds it at least
#' 1.2 times as often as other sets do, both outright and for its size, and beyond chance at a level
#' of 1% for all items together.
#'
#' @section Pairs:
#' A pair's *lift* is how often it occurs, over how often it is expected given the segments and the
#' sizes of the sets. All pairs are examined, in any catalogue. One is listed if its lift is at
#' least 5% from 1, and beyond chance at a level of 1% for all pairs together. It must also stand
#' out from how its two items meet all others. Each has a 95% interval. A pair that only just made
#' the list was more likely lucky than not, so its true lift tends to be nearer to 1.
#'
#' @section Customers:
#' With `customer`, the customers are segmented instead of the sets, and each counts once however
#' often they came. A customer is described by the items in up to six of their sets, which are
#' spread evenly from the smallest to the largest. Shares, sizes and chances then refer to customers
#' and those items. The pairs are still items that meet in one set, and all sets are examined. Their
#' tests and intervals allow for customers who return to their favourites, so the habits of a few
#' make no pair. Relabelling the customers changes nothing. The result holds their ids and their
#' purchases, so share it only as you would share the data.
#'
#' @inheritParams dpp_mixture
#' @param x Sets, as for [dpp_mixture()], or a mixture that was fitted to some.
#' @param segments The number of segments, up to 64. By default the data decides, or a mixture gives
#'   its own.
#' @param customer The name of a column of [set_data()] that says whose each set is. By default a
#'   mixture gives its own. A set whose customer is missing or blank is a customer of its own. The
#'   sets must have no weights, and `repeats` has no effect.
#' @param ... Must be empty.
#' @return A list of class `dpp_segments`, with the methods in [summary.dpp_segments()]. Its part
#'   `search` has a row for each count of `segments` that was tried, with the held-out `gain` in
#'   log-likelihood over the row before and its standard `error`, the `recurrence` between halves of
#'   the least stable segment, the squared distance `gap` between the nearest two, the `shared_gap`
#'   on which the halves agree, and whether one `has_pair` as all that it favours.
#' @references Rost, J. (1990). Rasch models in latent classes: an integration of two approaches to
#'   item analysis. *Applied Psychological Measurement*, 14(3), 271-282.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' segments <- dpp_segments(baskets)
#' segments
#' plot(segments)
#' dpp_segments(baskets, segments = 2)
#'
#' # Made-up customers, each with five baskets of one segment.
#' set_data(baskets)$card <- (rank(augment(segments)$.segment, ties.method = "first") - 1) %/% 5
#' head(augment(dpp_segments(baskets, customer = "card")))
#'
#' # Five letters at random have nothing to find.
#' dpp_segments(lapply(1:500, function(i) sample(letters, 5)))
#' @export
dpp_segments <- function(x, segments = NULL, customer = NULL, ...,
                         repeats = c("auto", "counts", "weights", "copies")) {
  check_required("x")
  check_no_dots(...)
  if (!is.null(segments)) segments <- check_count(segments, 1, MOST_SEGMENTS)
  source <- segment_source(x)
  sets <- source$sets
  if (missing(repeats)) repeats <- source$repeats %||% "auto"
  own <- source$segments
  customer <- customer %||% own[["customer"]]
  is_own <- is.null(segments) && identical(repeats, source$repeats) &&
    identical(customer, own[["customer"]])
  if (!any(sets$sizes > 0 & (sets$weights %||% 1) > 0)) {
    abort("data", "There is nothing to segment: `x` has no set that holds an item.")
  }
  found <- if (is_own && !is.null(own)) {
    own
  } else if (is.null(customer)) {
    find_segments(counted_sets(sets, repeats), source$items, segments)
  } else {
    check_choice(repeats, REPEATS)
    find_customer_segments(sets, customer_numbers(source, customer), source$items, segments)
  }
  found$customer <- customer
  found$sets <- sets
  found
}

# The number of the customer of each of the `source`'s sets.
customer_numbers <- function(source, name) {
  ids <- customer_column(fitted_sets(source), name)
  if (any(source$sets$weights != 1)) {
    abort("argument", paste(
      "Weighted sets cannot be segmented by `customer`, since each customer counts once. Leave out",
      "`customer`, or drop the weights with `as_subsets(x, weights = rep(1, length(x)))`."
    ))
  }
  report_missing_customers(ids)
  number_customers(ids)$number
}

# The `items` and kept `sets` of `x`; and from a fit, its `repeats` and its own `segments`.
segment_source <- function(x) UseMethod("segment_source")

#' @export
segment_source.default <- function(x) {
  x <- as_training_sets(x)
  list(items = item_names(x), sets = kept_sets(x))
}

# The segments of the `counted` sets: `wanted` of them, or as many as the sets support.
# `pairs(found)` may give the pairs within the classes that were found, in place of the sets' own.
find_segments <- function(counted, items, wanted = NULL, pairs = NULL) {
  on.exit(close_progress())
  problem <- if (!isTRUE(wanted == 1)) segment_problem(counted)
  found <- if (is.null(problem)) {
    count <- wanted %||% 1
    list(stability = rep(as.double(count == 1), count), is_choice = FALSE)
  } else {
    search <- grow_segments(problem, wanted)
    chosen <- list(row = nrow(search$table), is_choice = TRUE)
    if (is.null(wanted)) chosen <- choose_segments(search$table)
    # Kinds are fitted with the pairs that later splits found, or they would absorb some of those.
    # In a continuum those pairs come and go with the sample, and would unsettle the segments.
    step <- search$steps[[chosen$row]]
    if (!chosen$is_choice) step <- step$joined %||% step
    c(
      finish_segments(problem, step, search$table$segments[chosen$row]),
      list(is_choice = chosen$is_choice, search = search$table)
    )
  }
  classes <- class_memberships(found, counted$sets)
  new_dpp_segments(items, c(
    profile_segments(counted, as_segments(found, classes), found$stability), found,
    list(
      is_given = !is.null(wanted),
      pairs = if (is.null(pairs)) find_pairs(counted, classes) else pairs(found),
      data = with_sample_sizes(list(), counted)
    )
  ))
}

# The same for the customers of unweighted `sets`, whom `customer` numbers from 1. The caller names
# their column as `$customer`.
find_customer_segments <- function(sets, customer, items, wanted = NULL) {
  unions <- customer_unions(sets, match(customer, unique(customer)))
  find_segments(counted_sets(unions, "counts"), items, wanted, function(found) {
    customer_pairs(found, sets, customer)
  })
}
