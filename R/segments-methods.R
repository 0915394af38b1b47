#' Describe and assign segments
#'
#' `print()` and `summary()` show each segment with its share of the non-empty sets, their mean
#' size, its stability and its distinctive items, and then the pairs that remain within segments.
#' [dpp_segments()] says what these mean. `predict()` and `augment()` assign sets to the segments.
#'
#' `plot()` draws items by segments. A number is the percentage of the segment's sets that hold the
#' item, and the colour is its lift: red where the segment favours it, blue where it avoids it.
#'
#' `by` profiles the segments by what else is known about the sets. A number gets its mean in each
#' segment. Text, a factor, a number with few values or the month of a date gets the share of each
#' of its eight commonest values. Counting sets under their likeliest segment would blur these,
#' since some are assigned wrongly. They are therefore estimated by regression on the memberships,
#' which is right if the column affects the items only through the segment.
#'
#' If customers were segmented, all of this is about them and not about sets. For `by`, a customer's
#' value is the mean over their sets, so that each customer counts once. `predict()` and `augment()`
#' have a row for each customer, in the order of the ids, and then one for each set without a
#' customer. The customers of `newdata` are judged by their sets there alone. If it lacks their
#' column, each set is a customer of its own.
#'
#' @inheritParams predict.dpp_kernel
#' @param object,x The result of [dpp_segments()].
#' @param by Names of columns of [set_data()], such as a country or a weekday.
#' @param n How many items of each segment, and how many pairs of each kind, to list.
#' @param type Which table to give.
#' @param newdata,data Sets to assign; by default those that were segmented.
#' @param items The items to show. By default the most distinctive ones of the 12 largest segments,
#'   about 30 in all.
#' @param ... For `plot()`, graphical arguments such as `main`. Otherwise not used.
#' @return `tidy()` gives a row for each of the
#' * `"segments"`: its `share`, mean `size`, distinctive `items` and `stability`. A lone segment has
#'   its commonest items instead.
#' * `"items"` in each segment: its `probability`; its `lift`, which is its part of the segment's
#'   items over its part of all; and whether it is `distinctive`.
#' * `"pairs"`, the strongest first: its `lift` from `conf.low` to `conf.high`, its `correlation`
#'   within segments, and its count as `observed` and as `expected`. Under sampling weights these
#'   are scaled to the effective number of sets.
#'
#' `summary()` gives a list with the tables `segments`, `substitutes` and `complements`. With `by`
#' it also has that table: for each `column`, `level` and `segment`, the `estimate` from `conf.low`
#' to `conf.high` (95%), and the same among `all` non-empty sets.
#'
#' `predict()` gives a matrix of sets by segments whose rows sum to 1; an empty set gets the shares.
#' `augment()` gives each set's likeliest `.segment` and its `.probability`. For customers, the
#' matrix has their ids as row names, and the table starts with the `customer` and the number of
#' their `sets`. `coef()` gives the chance of each item in each segment.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set_data(baskets)$day <- rep_len(c("Friday", "Saturday"), length(baskets))
#' segments <- dpp_segments(baskets)
#' summary(segments, by = "day", n = 3) # a made-up column, in which they do not differ
#' head(tidy(segments, "pairs"))
#' round(predict(segments, list(c("beer", "crisps"), "nappies")), 2)
#' @export
summary.dpp_segments <- function(object, by = NULL, n = 8, ...) {
  check_no_dots(...)
  segments <- check_segments(object)
  parts <- segment_summary(segments, check_count(n, min = 1), tidy(segments, "pairs"))
  if (!is.null(by)) {
    parts$by <- profile_by(by, segments, segments, function(sets) segment_chances(segments, sets))
  }
  structure(c(list(report = describe_segments(segments)), parts), class = "summary.dpp_segments")
}

#' @rdname summary.dpp_segments
#' @export
print.dpp_segments <- function(x, ...) {
  say("%s", describe_segments(check_segments(x)))
  print_findings(segment_summary(x, 5, tidy(x, "pairs")), TRUE)
  invisible(x)
}

#' @export
print.summary.dpp_segments <- function(x, ...) {
  say("%s", x$report)
  print_findings(x)
  invisible(x)
}

describe_segments <- function(segments) {
  sets <- if (is.null(segments[["customer"]])) count_of_sets(segments$data) else paste0(
    count_of(segments$data$n_sets, "customer"), ", with ",
    count_of(length(segments$sets$sizes), "set")
  )
  sprintf(
    "%s in %s of %s.", count_of(length(segments$share), "segment"), sets,
    count_of(length(segments$items), "item")
  )
}

#' @rdname summary.dpp_segments
#' @export
tidy.dpp_segments <- function(x, type = c("segments", "items", "pairs"), n = 5, ...) {
  segments <- check_segments(x)
  check_no_dots(...)
  switch(check_choice(type, c("segments", "items", "pairs")),
    segments = segment_table(segments, check_count(n, min = 1)),
    items = segment_item_table(segments),
    pairs = labelled_pairs(segments$pairs, segments$items)
  )
}

#' @rdname summary.dpp_segments
#' @export
glance.dpp_segments <- function(x, ...) {
  check_no_dots(...)
  segments <- check_segments(x)
  data.frame(
    n_items = length(segments$items), segments = length(segments$share),
    is_choice = segments$is_choice, stability = min(segments$stability),
    pairs = nrow(segments$pairs), nobs = segments$data$n_sets
  )
}

#' @rdname summary.dpp_segments
#' @export
predict.dpp_segments <- function(object, newdata = NULL, unknown = c("error", "drop"), ...) {
  check_no_dots(...)
  assigned <- assign_segments(check_segments(object), newdata, unknown)
  ids <- assigned$customers$id
  labels <- if (all(is.na(ids))) assigned$names else replace(label_text(ids), is.na(ids), NA)
  `rownames<-`(assigned$chances, labels)
}

# The `chances` of the segments for the `sets` of `newdata`, which have `names`; or for the unions
# of its `customers`.
assign_segments <- function(segments, newdata, unknown) {
  x <- newdata %||% fitted_sets(segments)
  sets <- compress_sets(x, segments$items, unknown, "newdata")
  customers <- segmented_customers(segments, x, sets, quiet = is.null(newdata))
  sets <- customer_unions(sets, customers$number)
  list(
    chances = segment_chances(segments, sets), sets = sets, customers = customers,
    names = if (all(is.na(customers$id))) set_names(x)
  )
}

#' @rdname summary.dpp_segments
#' @export
augment.dpp_segments <- function(x, data = NULL, newdata = NULL, unknown = c("error", "drop"),
                                 ...) {
  check_no_dots(...)
  assigned <- assign_segments(check_segments(x), newdata %||% data, unknown)
  table <- assignment_table(assigned$chances, assigned$sets)
  customers <- assigned$customers
  if (!is.null(customers)) {
    counts <- tabulate(customers$number, nrow(table))
    table <- data.frame(customer = customers$id, sets = counts, table[-1])
  }
  table$name <- assigned$names
  table
}

#' @rdname summary.dpp_segments
#' @export
coef.dpp_segments <- function(object, ...) {
  check_no_dots(...)
  labelled_chances(check_segments(object))
}
