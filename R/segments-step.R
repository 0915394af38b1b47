# A *step* of the search: classes fitted to each half of the sets, and what the other halves say
# about them. A segment is one class, or several whose sets differ only in size.

SEGMENT_STEP <- list(
  margin = 2, # a gain is clear at this many standard errors
  other_splits = 5, # that a half tries when its first one fails
  first_splits = 2, # and that every half tries for the first, which is the most often reported
  size_slope = 2, # of the shares' logits, for each standard deviation of size, in a split by size
  least_gap = 0.75, # closer classes have one taste: a set tells them apart under 2 in 3 times
  pair_share = 0.85, # a split is about a few items if they hold this much of what it tells,
  telling_items = 8, # summed over this many items, since the rest is noise
  minor_item = 0.1, # an item has no part in it if it tells under this share of what the first does
  noise_deviance = 2, # of an item in a class that does not favour it
  noise_rise = 6, # and what the luckiest items seem to tell about a split that ignores them
  exclusive_lift = 0.25 # items exclude each other below this
)

# The `fits` to all halves, with the `feature` that they see, their number of `tastes`, and each
# one's `logs` of the sets.
new_step <- function(problem, fits) {
  held_out <- problem$weights[, other_halves(problem)]
  best <- which.max(add_up(Map(function(fit, j) held_out[, j] %*% fit$logs, fits, seq_along(fits))))
  tastes <- vapply(fits, function(fit) max(group_classes(fit, h = SEGMENT_STEP$least_gap)), 0)
  list(
    fits = fits, feature = problem$feature, tastes = floor(stats::median(tastes)),
    logs = vapply(fits, function(fit) fit$logs[, best], held_out[, 1])
  )
}

refitted_step <- function(problem, starts) {
  new_step(problem, core_segments_fit(problem, starts, 0, 0))
}

# The step with `extra` more classes, and its gain. Where one half gains clearly and another loses,
# noise has led that one to the wrong split. It then tries others, and keeps its best fit.
next_step <- function(problem, last, extra) {
  with_gain <- function(step) c(step, step_gain(problem, step, last))
  step <- with_gain(new_step(problem, core_segments_fit(problem, last$fits, extra, 0)))
  is_first <- nrow(last$fits[[1]]$gaps) == 1
  if (is_first && !is_clear_step(step$gain, step$error)) {
    by_size <- with_gain(refitted_step(problem, lapply(last$fits, split_by_size)))
    if (by_size$gain > max(step$gain, 0)) return(by_size)
  }
  lost <- which(step$each < 0 | is_first)
  if (length(lost) == 0 || !is_clear_step(max(step$each), step$error)) return(step)
  fits <- step$fits
  again <- replace(problem, "weights", list(problem$weights[, lost, drop = FALSE]))
  for (attempt in seq_len(if (is_first) SEGMENT_STEP$first_splits else SEGMENT_STEP$other_splits)) {
    tried <- core_segments_fit(again, last$fits[lost], extra, attempt)
    is_better <- field_of(tried, "objective") > field_of(fits[lost], "objective")
    fits[lost[is_better]] <- tried[is_better]
  }
  with_gain(new_step(problem, fits))
}

# One class as two, for the small sets and the large. Where those differ much, the noise of the
# large ones hides the taste of the small from the usual split.
split_by_size <- function(fit) {
  slope <- SEGMENT_STEP$size_slope
  list(
    log_quality = fit$log_quality[c(1, 1), ], share_terms = cbind(0, c(slope, -slope), 0),
    centre = fit$centre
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
  if (anyDuplicated(group)) return(unname(rowsum(memberships, group)))
  if (is.unsorted(group)) memberships[order(group), , drop = FALSE] else memberships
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

worst_match <- function(a, b, sets) {
  matches <- correlate_memberships(a, b, sets)
  min(apply(matches, 1, max), apply(matches, 2, max))
}

# For each fit, the part of its gaps that is noise: half the squared distance between a difference
# of two classes and that of their matches in the other half. Among few sets it is enough to make
# two sizes of one taste look like two tastes.
gap_noises <- function(step, problem) {
  sets <- problem$sets
  is_seen <- step$feature > 0
  counts <- c(rowsum(core_count_sets(sets)$items[is_seen], step$feature[is_seen]))
  chances <- pmin(counts / sum(sets$weights), 1)
  variances <- chances * (1 - chances) + NEGLIGIBLE
  Map(function(fit, other) {
    matched <- max.col(correlate_memberships(fit$memberships, other$memberships, sets), "first")
    errors <- fit$log_quality - other$log_quality[matched, ]
    errors <- errors - c(errors %*% proportions(variances))
    unname(as.matrix(stats::dist(scale_columns(errors, sqrt(variances)))))^2 / 2
  }, step$fits, step$fits[other_halves(problem)])
}

# Of `count` segments: the `recurrence` of the one that is matched worst in the other half, the
# `gap` between the tastes of the nearest two, the `shared_gap` that is left of it without the
# noise, and whether one `has_pair` as all that it favours.
judge_step <- function(step, count, problem) {
  groups <- lapply(step$fits, group_classes, count)
  halves <- Map(function(fit, group) grouped_memberships(fit$memberships, group), step$fits, groups)
  recurrences <- vapply(seq(1, length(halves), 2), function(j) {
    worst_match(halves[[j]], halves[[j + 1]], problem$sets)
  }, 0)
  nearest <- function(gaps, group) min(gaps[outer(group, group, "!=")])
  gaps <- lapply(step$fits, `[[`, "gaps")
  shared <- Map(`-`, gaps, gap_noises(step, problem))
  narrowness <- mapply(function(fit, group) {
    favour <- rowsum(pmax(fit$deviances - SEGMENT_STEP$noise_deviance, 0), group)
    max(apply(favour, 1, function(x) sum(-sort(-x, partial = 2)[1:2]) / (sum(x) + ACCURACY)))
  }, step$fits, groups)
  list(
    recurrence = mean(recurrences), gap = mean(mapply(nearest, gaps, groups)),
    shared_gap = mean(mapply(nearest, shared, groups)),
    has_pair = stats::median(narrowness) > SEGMENT_STEP$pair_share
  )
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
  told <- function(fit) colSums(abs(fit$deviances))
  rises <- Map(function(new, old) told(new) - told(old), fits, previous)
  tops <- lapply(rises, function(rise) utils::head(order(-rise), SEGMENT_STEP$telling_items))
  telling <- unique(unlist(tops))
  together <- core_pair_counts(problem$sets, match(telling, problem$feature))
  lifts <- together * sum(problem$sets$weights) / tcrossprod(diag(together))
  Map(function(rise, top) {
    share <- proportions(pmax(rise[top] - SEGMENT_STEP$noise_rise, ACCURACY))
    major <- which(share >= SEGMENT_STEP$minor_item * share[1])
    are_exclusive <- lifts[match(top, telling), match(top, telling)] < SEGMENT_STEP$exclusive_lift
    alternatives <- Reduce(function(kept, j) c(kept, j[all(are_exclusive[kept, j])]), major)
    if (sum(share[alternatives]) > SEGMENT_STEP$pair_share) return(top[alternatives])
    few <- if (share[1] > 1 / 2) 1:3 else 1:2
    if (sum(share[few]) > SEGMENT_STEP$pair_share) top[intersect(1:2, major)]
  }, rises, tops)
}
