# Segments describe the non-empty sets. Their parts:
#   share, stability  of each segment, from the largest down
#   chance            that a set of the segment holds the item, as segments by items
#   distinctive       for each segment, the positions of such items
#   pairs             as find_pairs() gives them
#   classes           the model of core/segments/classes.h, with each item's `feature`, the `scale`
#                     of the sizes and each class's `segment`; NULL if there was nothing to fit
#   is_given, is_choice  whether the user gave the count, and whether another would do as well
#   search, data, sets   what was tried, how many sets there were, and those sets
#   customer          the column of the sets' data, if it is their customers that were segmented
new_dpp_segments <- function(items, parts) {
  structure(c(list(format_version = FORMAT_VERSION, items = items), parts), class = "dpp_segments")
}

check_segments <- function(x, name = deparse(substitute(x))) {
  check_object(x, "dpp_segments", name)
  count <- length(x[["share"]])
  n <- length(x[["items"]])
  are_items <- function(at) is.numeric(at) && all(at %in% seq_len(n))
  sound <- c(
    items = is_ground_set(x[["items"]]), share = count > 0 && is_finite_array(x[["share"]], count),
    stability = is_finite_array(x[["stability"]], count),
    chance = is_finite_array(x[["chance"]], c(count, n)),
    distinctive = length(x[["distinctive"]]) == count && all(vapply(x$distinctive, are_items, NA)),
    pairs = is.data.frame(x[["pairs"]]) && are_items(c(x$pairs$item_a, x$pairs$item_b)),
    customer = is.null(x[["customer"]]) || is.character(x$customer) && length(x$customer) == 1,
    classes = is.null(x[["classes"]]) || are_sound_classes(x$classes, count, n)
  )
  if (!all(sound)) {
    abort(
      "object", "`%s` is not valid: `$%s` of its segments has the wrong type, shape or values. %s",
      name, names(sound)[!sound][1], "Fit it again."
    )
  }
  x
}

are_sound_classes <- function(classes, count, n_items) {
  if (!is.list(classes) || !is_numbering(classes[["feature"]], n_items, 0)) return(FALSE)
  rows <- length(classes[["segment"]])
  all(
    is_numbering(classes$segment, rows, 1), max(classes$segment, 0) == count,
    is_finite_array(classes[["log_quality"]], c(rows, max(classes$feature))),
    is_finite_array(classes[["share_terms"]], c(rows, 3)),
    is_finite_array(unlist(classes[["scale"]], use.names = FALSE), 4)
  )
}

# Classes by sets. With too little data there are no classes, and the segments are all alike.
class_memberships <- function(segments, sets) {
  classes <- segments[["classes"]]
  count <- length(classes$segment %||% segments$stability)
  check_memory(
    32 * count * length(sets$sizes), "A matrix of sets by segments", "Use fewer sets or segments."
  )
  if (is.null(classes)) return(matrix(1 / count, count, length(sets$sizes)))
  core_segments_assign(sets, classes, size_basis(classes$scale, max(sets$sizes, 1)))
}

as_segments <- function(segments, memberships) {
  grouped_memberships(memberships, segments[["classes"]]$segment %||% seq_len(nrow(memberships)))
}

# Sets by segments. An empty set shows no taste, and gets the shares.
segment_chances <- function(segments, sets) {
  memberships <- as_segments(segments, class_memberships(segments, sets))
  memberships[, sets$sizes == 0] <- segments$share
  structure(t(memberships), dimnames = list(NULL, seq_along(segments$share)))
}
