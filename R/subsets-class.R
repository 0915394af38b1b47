# A "subsets" object is a list of label vectors, so loops, lapply() and unlist() see the sets.
# The ground set, the weights (NULL when all are 1) and the format version are attributes.
new_subsets <- function(sets, items, weights = NULL) {
  structure(
    sets,
    items = items, weights = weights, format_version = FORMAT_VERSION, class = "subsets"
  )
}

# The form that the core reads: `positions` of all sets end to end, `sizes`, `weights`, `n_items`.
# `x` is a "subsets", a list of label vectors, one such vector, or any input of as_subsets(); it
# is matched by label to `items`.
compress_sets <- function(x, items = item_names(x), unknown = "error", name = "x") {
  force(items)
  by_position <- !inherits(x, "subsets")
  if (is.null(x) || (is.atomic(x) && is.null(dim(x)))) x <- list(x)
  sets <- unclass(x)
  labels <- unlist(sets, use.names = FALSE)
  positions <- find_items(labels, items, by_position)
  if (anyNA(positions)) abort_unknown_items(labels[is.na(positions)], name, can_drop = TRUE)
  list(
    positions = positions, sizes = lengths(sets, use.names = FALSE),
    weights = attr(x, "weights"), n_items = length(items)
  )
}

# From the core's form back to labels.
expand_sets <- function(compressed, items) {
  owner <- factor(rep(seq_along(compressed$sizes), compressed$sizes), seq_along(compressed$sizes))
  weights <- if (any(compressed$weights != 1)) compressed$weights
  new_subsets(unname(split(items[compressed$positions], owner)), items, weights)
}
