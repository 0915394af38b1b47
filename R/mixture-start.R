# Where a member's fit starts. Each part of its parameters has a `start`, a `ridge`, and the
# likelihood's rough `curvature`; src/core/mixture/objective.h gives their order.

# A zero in the similarity is a stationary point, so its parts start with some noise.
MIXTURE_START <- list(
  em_steps = 15, merged_em_steps = 2, spread = 0.5, repulsion_spread = 0.05, factor_spread = 0.2,
  skew_spread = 0.35
)

normal_matrix <- function(rows, columns, sd) {
  matrix(stats::rnorm(rows * columns, 0, sd), rows, columns)
}

# A mixture of independent items, by EM from `chances` (components by items) or else at random:
# its `log_quality`, and the expected `counts` of items and `totals` of sets in each component.
independent_start <- function(data, count, chances = NULL) {
  if (!is.null(chances)) {
    guess <- stats::qlogis(pmin(pmax(chances, NEGLIGIBLE), 0.99))
    return(core_mixture_em(data$sets, guess, data$frequency, 1, MIXTURE_START$merged_em_steps))
  }
  spread <- MIXTURE_START$spread
  guess <- normal_matrix(count, length(data$counts), spread) + stats::rnorm(count, 0, spread) +
    rep(stats::qlogis(data$frequency), each = count)
  core_mixture_em(data$sets, guess, data$frequency, 1, MIXTURE_START$em_steps)
}

parameter_part <- function(start, ridge, curvature) {
  list(start = start, ridge = ridge, curvature = curvature)
}

quality_parts <- function(data, start, shape, shrinkage) {
  prior <- MIXTURE_PRIOR
  counts <- start$counts
  base <- stats::qlogis(data$frequency)
  scale <- log(rowSums(exp(start$log_quality)) / sum(exp(base)))
  excess <- start$log_quality - rep(base, each = nrow(counts)) - scale
  spectrum <- core_symmetric_eigen(core_product(excess, excess, transpose_b = TRUE))
  leading <- order(spectrum$values, decreasing = TRUE)[seq_len(shape$tastes)]
  balance <- pmax(spectrum$values[leading], ACCURACY)^0.25
  scores <- scale_columns(spectrum$vectors[, leading, drop = FALSE], balance)
  loadings <- crossprod(scores, excess) / balance^2
  list(
    base = parameter_part(base, prior$base, data$counts + 1),
    scale = parameter_part(scale, prior$scale, rowSums(counts) + 2),
    share = parameter_part(log(start$totals + prior$pseudo_count), 0, start$totals + 1),
    own = parameter_part(
      excess - scores %*% loadings, 0, counts + 0.5 + 2 * shrinkage * prior$own
    ),
    scores = parameter_part(scores, shrinkage * prior$taste, tcrossprod(counts, loadings^2) + 1),
    loadings = parameter_part(loadings, shrinkage * prior$taste, crossprod(scores^2, counts) + 0.5)
  )
}

similarity_parts <- function(data, start, shape, recipe, block) {
  pairs <- if (shape$rank + shape$free_skew > 0) block_pairs(data, start, block)
  curvature <- data$counts / 16 + 1
  list(
    repulsion = parameter_part(
      repulsion_start(pairs, length(block), shape$rank) * (recipe$repulsion < MIXTURE_TIES$only), 0,
      curvature + 2 * repulsion_weights(recipe$repulsion, data$ties, length(block))
    ),
    factors = parameter_part(
      normal_matrix(length(block), 2 * shape$pairs, MIXTURE_START$factor_spread),
      MIXTURE_PRIOR$skew_factors * recipe$attraction, curvature
    ),
    skew = if (shape$free_skew) free_skew_part(pairs, recipe$attraction)
  )
}

upper_triangles <- function(blocks) {
  as.double(unlist(lapply(blocks, function(x) x[upper.tri(x)]), FALSE, FALSE))
}

# The `items` of each block, and end to end, how often its pairs are `seen` and `expected`.
block_pairs <- function(data, start, block) {
  chances <- start$counts / sqrt(start$totals + MIXTURE_PRIOR$pseudo_count)
  items <- split(seq_along(block), factor(block, seq_len(max(block))))
  expected <- lapply(items, function(own) crossprod(chances[, own, drop = FALSE]))
  list(
    items = items, seen = core_mixture_pair_counts(data$sets, block),
    expected = upper_triangles(expected)
  )
}

# A pair's count is about 1 - S_ij^2 times what the components expect. Only a shortfall beyond two
# standard deviations counts, since a pair that starts near zero stays there.
repulsion_start <- function(pairs, n_items, rank) {
  U <- normal_matrix(n_items, rank, MIXTURE_START$repulsion_spread)
  if (rank == 0) return(U)
  is_short <- pairs$seen < pairs$expected - 2 * sqrt(pairs$expected) - 1
  similar <- ifelse(is_short, sqrt(abs(1 - pairs$seen / pairs$expected)), 0)
  owner <- rep(seq_along(pairs$items), choose(lengths(pairs$items), 2))
  for (b in unique(owner[is_short])) {
    items <- pairs$items[[b]]
    S <- matrix(0, length(items), length(items))
    S[upper.tri(S)] <- similar[owner == b]
    S <- S + t(S)
    diag(S) <- apply(S, 1, max)
    spectrum <- core_symmetric_eigen(S)
    leading <- utils::head(order(spectrum$values, decreasing = TRUE), rank)
    rows <- scale_columns(
      spectrum$vectors[, leading, drop = FALSE], sqrt(pmax(spectrum$values[leading], 0))
    )
    columns <- seq_along(leading)
    U[items, columns] <- U[items, columns] + rows / sqrt(pmax(1 - rowSums(rows^2), 0.2))
  }
  U
}

# Likewise it is about 1 + K_ij^2 times as much. Random signs make members differ, which is what
# averaging them gains from.
free_skew_part <- function(pairs, ridge) {
  discount <- MIXTURE_PRIOR$discount
  excess <- pmax((pairs$seen - discount) / (pairs$expected + ridge) - 1, 0)
  noise <- stats::rnorm(length(excess), 0, MIXTURE_START$skew_spread)
  curvature <- ((pairs$expected + ridge) * (1 + 3 * excess) + discount) / (1 + excess)
  parameter_part(sign(noise) * sqrt(noise^2 + excess), ridge, curvature - ridge)
}
