# The tables and the print of segments. Groups of a mixture's components have them too, but no
# `stability`, and their items are not tested.

SHOWN_SEGMENTS <- 12

segment_table <- function(segments, n) {
  names_of <- function(positions) paste(segments$items[positions], collapse = ", ")
  data.frame(
    segment = seq_along(segments$share), share = segments$share, size = rowSums(segments$chance),
    items = vapply(leading_items(segments, n), names_of, ""),
    stability = segments[["stability"]] %||% NA_real_
  )
}

segment_item_table <- function(segments) {
  count <- length(segments$share)
  is_listed <- lapply(segments$distinctive, function(at) seq_along(segments$items) %in% at)
  data.frame(
    segment = rep(seq_len(count), each = length(segments$items)), item = rep(segments$items, count),
    probability = c(t(segments$chance)), lift = c(t(segment_lifts(segments))),
    distinctive = if (is.null(segments[["stability"]])) NA else unlist(is_listed)
  )
}

labelled_chances <- function(segments) {
  `dimnames<-`(segments$chance, list(seq_along(segments$share), as.character(segments$items)))
}

# From sets by segments.
assignment_table <- function(chances, sets) {
  segment <- max.col(chances, "first")
  data.frame(
    set = seq_along(segment), size = sets$sizes, .segment = segment,
    .probability = chances[cbind(seq_along(segment), segment)]
  )
}

# What print_findings() shows, with `n` items of each segment and `n` of the `pairs` of each kind.
segment_summary <- function(segments, n, pairs) {
  list(
    segments = segment_table(segments, n), notes = segment_notes(segments),
    labels = lapply(leading_items(segments, n), function(at) segments$items[at]),
    substitutes = utils::head(pairs[pairs$lift < 1, ], n),
    complements = utils::head(pairs[pairs$lift > 1, ], n), n_pairs = nrow(pairs)
  )
}

segment_notes <- function(segments) {
  count <- length(segments$share)
  if (is.null(segments[["stability"]])) {
    return(paste(
      "These are groups of the mixture's components, and may not recur in other data.",
      "dpp_segments() on the fit finds segments that do."
    ))
  }
  unstable <- which(segments$stability < LEAST_STABILITY)
  c(
    if (!is.null(segments[["customer"]])) {
      sprintf(
        paste(
          "Shares are of %s, where a set with no id counts as one. Size counts the different items",
          "in up to %d sets of each."
        ), count_of(segments$data$n_sets, "customer"), SETS_PER_CUSTOMER
      )
    },
    if (count > 1) "Stability is how well a segment would recur in another sample, from 0 to 1.",
    if (length(unstable) > 0) {
      noun <- if (length(unstable) > 1) "segments" else "segment"
      sprintf("Do not rely on %s %s.", noun, list_labels(unstable))
    },
    if (!segments$is_given) describe_count(segments)
  )
}

segmented_units <- function(segments) if (is.null(segments[["customer"]])) "sets" else "customers"

describe_count <- function(segments) {
  count <- length(segments$share)
  units <- segmented_units(segments)
  if (!segments$is_choice) {
    return(if (count == 1) sprintf("No split of the %s by taste predicts clearly better.", units))
  }
  search <- segments$search
  recurs <- search$recurrence >= SEGMENT_SEARCH$recurring & are_tastes(search)
  others <- setdiff(search$segments[recurs], c(1, count))
  paste0(
    if (count > 1) "Tastes vary by degrees",
    if (count == 1) sprintf("The %s differ, but in no taste that recurs", units),
    ", so the count is a choice. ",
    if (length(others) > 0) sprintf("Other counts that recur well: %s. ", toString(others)),
    sprintf(
      "For another, use dpp_segments(x, segments = %d%s).",
      c(others, if (count < MOST_SEGMENTS) count + 1L else count - 1L)[1],
      if (units == "sets") "" else paste(", customer =", deparse1(segments$customer))
    )
  )
}

print_findings <- function(x, is_brief = FALSE) {
  print_segments(x$segments, x$labels, if (is_brief) SHOWN_SEGMENTS else Inf)
  for (note in x$notes) say("%s", note)
  if (!is.null(x[["by"]])) print_profiles(x$by)
  print_pairs("Substitutes within segments (seldom together)", x$substitutes)
  print_pairs("Complements within segments (often together)", x$complements)
  shown <- nrow(x$substitutes) + nrow(x$complements)
  if (shown == 0) {
    cat("\n")
    say("Within segments, no pair repels or attracts beyond chance.")
  } else if (isTRUE(x$n_pairs > shown)) {
    say("These are %d of %s; tidy(x, \"pairs\") has all.", shown, count_of(x$n_pairs, "pair"))
  }
}

# As many of each segment's `labels` as fit on its line, and at least one.
print_segments <- function(table, labels, most) {
  is_tested <- nrow(table) > 1 && !anyNA(table[["stability"]] %||% NA)
  start <- paste0(
    sprintf("  %7d  %4.0f%%  %4.1f  ", table$segment, 100 * table$share, table$size),
    if (is_tested) sprintf("%9.2f  ", table$stability)
  )
  lines <- vapply(seq_len(min(nrow(table), most)), function(segment) {
    text <- if (length(labels[[segment]]) > 0) short_labels(labels[[segment]]) else "(none clearly)"
    room <- getOption("width") - nchar(start[segment]) + 2
    fits <- cumsum(nchar(text, "width") + 2) <= room | seq_along(text) == 1
    paste0(start[segment], paste(text[fits], collapse = ", "))
  }, "")
  kind <- if (nrow(table) > 1) "favoured" else "commonest"
  if (is_tested) kind <- "stability  distinctive"
  writeLines(c("", "Segments:", sprintf("  segment  share  size  %s items", kind), lines))
  if (nrow(table) > most) say("%d smaller ones are in summary().", nrow(table) - most, indent = 2)
}

print_pairs <- function(title, pairs) {
  in_digits <- function(x) sprintf("%.*f", (x < 10) + (x < 100), x)
  table <- data.frame(pairs[c("item_a", "item_b")], lift = in_digits(pairs$lift))
  if (!is.null(pairs[["conf.low"]])) {
    table[["95% interval"]] <-
      paste(in_digits(pairs$conf.low), in_digits(pairs$conf.high), sep = "-")
    table$seen <- format_count(round(pairs$observed))
  }
  print_kernel_table(title, table)
}
