# A *step* of the search: classes fitted to each half of the sets, and what the other halves say
# about them. A segment is one class, or several whose sets differ only in size.

SEGMENT_STEP <- list(
  margin = 2, # a gain is clear at this many standard errors
  least_gap = 0.75, # closer classes have one taste: a set's items tell them apart under 2 in 3 times
  pair_share = 0.85, # a split is about a few items if they hold this much of what it tells,
  telling_items = 8, # summed over this many items, since the rest is noise
  minor_item = 0.1, # an item has no part in it if it tells under this share of what the first does
  exclusive_lift = 0.25 # items exclude each other below this
)

# The `fits` to all halves after `extra` classes of each start are split, with the `feature` that
# they see, their number of `tastes`, and each one's `logs` of the sets.
fit_step <- function(problem, starts, extra) {
  fits <- core_segments_fit(problem, starts, extra)
  held_out <- problem$weights[, other_halves(problem)]
  best <- which.max(add_up(Map(function(fit, j) held_out[, j] %*% fit$logs, fits, seq_along(fits))))
  tastes <- vapply(fits, function(fit) max(group_classes(fit, h = SEGMENT_STEP$least_gap)), 0)
  list(
    fits = fits, feature = problem$feature, tastes = floor(stats::median(tastes)),
    logs = vapply(fits, function(fit) fit$logs[, best], held_out[, 1])
  )
}

# Each class's segment: `k` of them, or as many as are further apart than `h`.
group_classes <- function(fit, k = NULL, h = NULL) {
  gaps <- fit$gaps
  are_apart <- if (is.null(k)) all(gaps[upper.tri(gaps)] > h) else k == nrow(gaps)
  if (are_apart) return(seq_len(nrow(gaps)))
  stats::cutree(stats::hclust(stats::as.dist(gaps)), k, h)
}

grouped_memberships <- function(memberships, group) {
  if (max(group) == length(group)) memberships[order(group), , drop = FALSE] else rowsum(memberships, group)
}

# Between the segments of two fits, over the sets. One that is the same for all sets has none.
correlate_memberships <- function(a, b, sets) {
  shares <- proportions(sets$weights)
  standardise <- function(x) {
    x <- x - c(x %*% shares)
    x / (sqrt(c(x^2 %*% shares)) + ACCURACY)
  }
  core_product(scale_columns(standardise(a), shares), standardise(b), transpose_b = TRUE)
}

# How well the least stable of `count` segments is matched in the other half.
step_recurrence <- function(step, count, sets) {
  halves <- lapply(step$fits, function(fit) {
    grouped_memberships(fit$memberships, group_classes(fit, count))
  })
  mean(vapply(seq(1, length(halves), 2), function(j) {
    matches <- correlate_memberships(halves[[j]], halves[[j + 1]], sets)
    min(apply(matches, 1, max), apply(matches, 2, max))
  }, 0))
}

# The held-out `gain` of one step over another with its `error`, and the gain of `each` fit.
step_gain <- function(problem, step, previous) {
  weights <- problem$sets$weights
  gains <- (step$logs - previous$logs) * problem$weights[, other_halves(problem)]
  by_set <- rowSums(gains) / (ncol(gains) / 2) / weights
  squares <- if (problem$are_counts) weights else weights^2
  deviations <- by_set - stats::weighted.mean(by_set, weights)
  list(
    gain = sum(weights * by_set), error = sqrt(sum(squares * deviations^2)), each = colSums(gains)
  )
}

is_clear_step <- function(gain, error) gain > SEGMENT_STEP$margin * error + ACCURACY

# For each of `fits`, the features that its split is all about, if they are no taste: one item; a
# pair, perhaps with a second partner of the leading item; or alternatives that exclude each other,
# such as the answers to one question.
features_behind <- function(problem, fits, previous) {
  rises <- Map(function(new, old) pmax(new$deviances - old$deviances, 0), fits, previous)
  tops <- lapply(rises, function(rise) utils::head(order(-rise), SEGMENT_STEP$telling_items))
  telling <- unique(unlist(tops))
  together <- core_pair_counts(problem$sets, match(telling, problem$feature))
  lifts <- together * sum(problem$sets$weights) / tcrossprod(diag(together))
  Map(function(rise, top) {
    share <- proportions(rise[top] + ACCURACY)
    major <- which(share >= SEGMENT_STEP$minor_item * share[1])
    are_exclusive <- lifts[match(top, telling), match(top, telling)] < SEGMENT_STEP$exclusive_lift
    alternatives <- Reduce(function(kept, j) c(kept, j[all(are_exclusive[kept, j])]), major)
    if (sum(share[alternatives]) > SEGMENT_STEP$pair_share) return(top[alternatives])
    few <- if (share[1] > 1 / 2) 1:3 else 1:2
    if (sum(share[few]) > SEGMENT_STEP$pair_share) top[intersect(1:2, major)]
  }, rises, tops)
}
