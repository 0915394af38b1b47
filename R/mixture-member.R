# Fitting one member: components that share a similarity. A `recipe` holds the `components`, `rank`
# and `skew_rank` (Inf: every pair of a block is free), and the penalties `shrinkage`, `repulsion`
# and `attraction`; an infinite one leaves its part out.

# The blocks of S hold about `entries`, so that up to its root items are one block; but any block
# may have `least` items. Each component inverts each block, so the search makes do with smaller
# ones.
BLOCK_LIMITS <- list(
  all = c(entries = 360^2, least = 24), training = c(entries = 128^2, least = 12)
)

# An item seen fewer times than this says too little about its pairs to be in a block.
LEAST_SIGHTINGS <- 3

# Non-empty, merged sets with their total weight `n` and each item's smoothed `frequency`, and the
# `ties` among their listed `pairs`.
mixture_data <- function(sets, limits = BLOCK_LIMITS$all, pairs = NULL) {
  counted <- core_count_sets(sets)
  n <- sum(counted$sizes)
  is_paired <- counted$items >= LEAST_SIGHTINGS
  list(
    sets = counted$merged, n = n, counts = counted$items,
    frequency = (counted$items + 0.5) / (n + 1), is_paired = is_paired,
    largest_block = largest_block(sum(is_paired), limits), ties = strong_ties(pairs, counted$items)
  )
}

recipe_shape <- function(recipe) {
  attracts <- is.finite(recipe$attraction)
  is_free <- is.infinite(recipe$skew_rank)
  list(
    components = recipe$components, tastes = min(MIXTURE_PRIOR$tastes, recipe$components - 1),
    rank = if (is.finite(recipe$repulsion)) recipe$rank else 0,
    pairs = if (attracts && !is_free) recipe$skew_rank / 2 else 0,
    free_skew = as.integer(attracts && is_free)
  )
}

has_interactions <- function(shape) shape$rank + shape$pairs + shape$free_skew > 0

largest_block <- function(n_items, limits = BLOCK_LIMITS$all) {
  min(max(limits[["entries"]] %/% max(n_items, 1), limits[["least"]]), n_items)
}

# What fitting takes: L-BFGS's history and copies, and each component's inverse of each block.
member_bytes <- function(recipe, n_items) {
  shape <- recipe_shape(recipe)
  columns <- shape$components + shape$rank + 2 * shape$pairs
  8 * n_items * (40 * columns + 2 * shape$components * largest_block(n_items))
}

similarity_blocks <- function(data, start, shape) {
  if (!has_interactions(shape) || data$largest_block < 2) return(integer(length(data$counts)))
  if (data$largest_block == sum(data$is_paired)) return(as.integer(data$is_paired))
  tied <- c(rbind(data$ties$a, data$ties$b))
  core_mixture_blocks(data$sets, start$counts, start$totals, data$largest_block, tied)
}

# A candidate's state as a start on `data`, whose blocks may differ.
state_for <- function(data, state) {
  if (is.null(state$block) || identical(state$block, as.integer(data$is_paired))) return(state)
  state$values[c("repulsion", "factors", "skew")] <- NULL
  state[c("start", "values")]
}

# The parts of the parameters, starting from the `values` of an earlier state where it has them.
member_parts <- function(data, start, recipe, block, from) {
  shape <- recipe_shape(recipe)
  parts <- c(
    quality_parts(data, start, shape, recipe$shrinkage),
    similarity_parts(data, start, shape, recipe, block)
  )
  parts <- Filter(function(part) length(part$start) > 0, parts)
  ties <- data$ties
  parts$base$start <- parts$base$start + shape$free_skew * complement_offsets(ties, length(block))
  for (name in intersect(names(parts), names(from$values))) {
    parts[[name]]$start <- from$values[[name]]
  }
  ties$is_new <- !ties$key %in% from$ties
  if (!is.null(parts$skew)) parts$skew <- with_complements(parts$skew, ties, block)
  if (!is.null(parts$repulsion)) {
    parts$repulsion$start <- with_substitutes(parts$repulsion$start, ties[ties$is_new, ], block)
  }
  parts
}

# list(member, trace, status, state). A later fit can go on `from` that state, or from a part of
# one: the independent `start`, the `block` of each item, and the `values` of the parameters by
# part with the `ties` that they know. Without a start, `chances` guesses each component's items.
fit_member <- function(data, recipe, settings, from = NULL) {
  check_memory(
    member_bytes(recipe, length(data$counts)), "This mixture", "Use fewer `components` or items."
  )
  shape <- recipe_shape(recipe)
  start <- from$start %||%
    independent_start(data, shape$components, from$chances %||% few_kinds(data, shape$components))
  has_blocks <- any(from$block > 0) && has_interactions(shape)
  block <- if (has_blocks) from$block else similarity_blocks(data, start, shape)
  data$ties <- member_ties(data, start, block)
  parts <- member_parts(data, start, recipe, block, from)
  sizes <- lengths(lapply(parts, `[[`, "start"))
  join <- function(name) unlist(Map(rep_len, lapply(parts, `[[`, name), sizes), FALSE, FALSE)
  ridge <- join("ridge")
  repulsion <- if (shape$rank > 0) recipe$repulsion else 0
  run <- core_mixture_optimize(data$sets, list(
    shape = shape, block = block, start = join("start"), ridge = ridge,
    metric = data$n / (join("curvature") + 2 * ridge), centre = stats::qlogis(data$frequency),
    pseudo_count = MIXTURE_PRIOR$pseudo_count, discount = MIXTURE_PRIOR$discount,
    own = recipe$shrinkage * MIXTURE_PRIOR$own,
    repulsion = repulsion_weights(repulsion, data$ties, length(block))
  ), settings)
  if (run$status == "impossible") abort("numerical", "A mixture's start rules out a set.")
  values <- Map(function(size, end) run$iterate[(end - size + 1):end], sizes, cumsum(sizes))
  by_share <- order(values$share, decreasing = TRUE)
  list(
    member = list(
      log_quality = run$components$log_quality[by_share, , drop = FALSE],
      weights = proportions(exp(values$share[by_share] - max(values$share))), block = block,
      similarity = run$components$similarity
    ),
    trace = run$trace, status = run$status,
    state = list(start = start, block = block, values = values, ties = data$ties$key)
  )
}

member_chances <- function(member) with_members(list(member), nonempty_moments)$inclusion

# Ward's clustering of components into `count` groups, by the Hellinger distance of their chances.
group_components <- function(chances, weights, count) {
  gram <- core_product(sqrt(chances), sqrt(chances), transpose_b = TRUE)
  distances <- pmax(outer(diag(gram), diag(gram), "+") - 2 * gram, 0)
  costs <- distances * tcrossprod(weights) / outer(weights, weights, "+")
  unname(stats::cutree(stats::hclust(stats::as.dist(costs), "ward.D", members = weights), count))
}

merged_chances <- function(chances, weights, count) {
  groups <- group_components(chances, weights, count)
  unname(rowsum(weights * chances, groups) / c(rowsum(weights, groups)))
}

# Up to this many components are few: each count is tried, and a random start is not trusted.
FEW_COMPONENTS <- 8

# A random start with few components often misses a kind, which merging many does not.
few_kinds <- function(data, count) {
  if (!count %in% 2:FEW_COMPONENTS) return(NULL)
  many <- independent_start(data, 4 * count)
  weights <- many$totals + MIXTURE_PRIOR$pseudo_count
  merged_chances(many$counts / weights, weights, count)
}

# The state of a stored member, as far as that can be told from it.
member_state <- function(member) {
  skew <- upper_triangles(lapply(member$similarity, function(S) (S - t(S)) / 2))
  list(chances = member_chances(member), block = member$block, values = list(skew = skew))
}
