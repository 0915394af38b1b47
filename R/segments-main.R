dpp_segments <- function(x, segments = NULL) {
  x <- as_training_sets(x)
  find_segments(suppressWarnings(counted_sets(compress_sets(x))), item_names(x), segments)
}

# The segments of the `counted` sets: `wanted` of them, or as many as the sets support.
find_segments <- function(counted, items, wanted = NULL) {
  on.exit(close_progress())
  problem <- if (!identical(wanted, 1)) segment_problem(counted)
  found <- if (is.null(problem)) {
    count <- wanted %||% 1
    list(stability = rep(as.double(count == 1), count), is_choice = FALSE)
  } else {
    search <- grow_segments(problem, wanted)
    chosen <- list(row = nrow(search$table), is_choice = TRUE)
    if (is.null(wanted)) chosen <- choose_segments(search)
    c(
      finish_segments(problem, search$steps[[chosen$row]], search$table$segments[chosen$row]),
      list(is_choice = chosen$is_choice, search = search$table)
    )
  }
  classes <- class_memberships(found, counted$sets)
  memberships <- segment_memberships(found, counted$sets)
  structure(c(
    list(format_version = FORMAT_VERSION, items = items),
    profile_segments(counted, memberships, found$stability), found,
    list(is_given = !is.null(wanted), pairs = find_pairs(counted, classes), n = counted$n)
  ), class = "dpp_segments")
}

# Classes by sets. With too little data there are no classes, and the segments are all alike.
class_memberships <- function(segments, sets) {
  classes <- segments$classes
  count <- length(segments$stability)
  if (is.null(classes)) return(matrix(1 / count, count, length(sets$sizes)))
  core_segments_assign(sets, classes, size_basis(classes$scale, max(sets$sizes, 1)))
}

segment_memberships <- function(segments, sets) {
  classes <- class_memberships(segments, sets)
  unname(grouped_memberships(classes, segments$classes$segment %||% seq_len(nrow(classes))))
}
