# Choosing segments. Each half of the sets grows classes of its own, one split at a time. The other
# half tells whether a split gains, and whether the segments recur.

# Beyond this the halves take long, and nobody reads the result.
MOST_SEGMENTS <- 64

SEGMENT_SEARCH <- list(
  patience = 2, # the search ends after this many splits in a row that are not promising
  fading = 0.4, # a split must keep this share of the best gain since the segments last recurred
  recurring = 0.85, # segments recur well if each one's match in the other half correlates so much,
  barely_recurring = 0.5, # and under this they do not recur at all
  abrupt = 0.25, # a split may be the last true one if no later split has this share of its gain
  distinct_gap = 6, # tastes that are nearer than this may be parts of a continuum
  fair = 0.2, # that split must have this share of the best gain, if its tastes are distinct,
  strong = 0.35, # and else this
  parsimony = 0.08, # more segments must recur better, by this times the log of their count
  returning = 0.6, # classes have come back without a pair if they correlate this much
  most_retries = 40, # splits that find a pair or a difference in size, and so add no segment
  single_steps = 16 # a larger count that was asked for is reached by several splits at once
)

# list(table, steps), with a row and a step for each count of segments that was reached: up to
# `wanted`, or for as long as that is promising.
grow_segments <- function(problem, wanted = NULL) {
  last <- refitted_step(problem, vector("list", ncol(problem$weights)))
  table <- list(
    segments = 1L, gain = 0, error = 0, recurrence = 1, gap = Inf, shared_gap = Inf,
    has_pair = FALSE
  )
  steps <- list(kept_step(last))
  retries <- SEGMENT_SEARCH$most_retries
  step <- NULL
  while (max(table$segments) < (wanted %||% MOST_SEGMENTS)) {
    if (is.null(wanted) && !(is_promising(table) && retries > 0)) break
    count <- max(table$segments)
    extra <- min(max(count - SEGMENT_SEARCH$single_steps, 1), (wanted %||% (count + 1)) - count)
    step <- step %||% next_step(problem, last, extra)
    is_checked <- retries > 0 && is_clear_step(step$gain, step$error)
    redone <- if (is_checked) without_pairs(problem, last, step, extra)
    if (!is.null(redone)) {
      problem$feature <- redone$last$feature
      steps[[length(steps)]]$joined <- kept_step(redone$last)
      retries <- retries - 1
    } else if (is_checked && step$tastes <= count) { # the new class differs only in size
      steps[[length(steps)]] <- kept_step(step)
      retries <- retries - 1
    } else {
      count <- as.integer(min(max(count + extra, step$tastes), wanted))
      table <- Map(c, table, c(count, step[c("gain", "error")], judge_step(step, count, problem)))
      steps <- c(steps, list(kept_step(step)))
    }
    last <- redone$last %||% step
    step <- redone$step
  }
  list(table = list2DF(table), steps = steps)
}

# If the split from `last` to `step` has found a pair: those two steps again, with the pair as one
# feature. But if the same classes then come back, they did not hang on the pair.
without_pairs <- function(problem, last, step, extra) {
  gaining <- which(step$each > 0)
  pairs <- features_behind(problem, step$fits[gaining], last$fits[gaining])
  feature <- join_features(problem$feature, pairs)
  if (identical(feature, problem$feature) || max(feature) < 2) return(NULL)
  starts <- lapply(last$fits, recoded_start, problem$feature, feature)
  problem$feature <- feature
  last <- refitted_step(problem, starts)
  again <- next_step(problem, last, extra)
  has_returned <- vapply(gaining[lengths(pairs) > 0], function(j) {
    match <- worst_match(step$fits[[j]]$memberships, again$fits[[j]]$memberships, problem$sets)
    match >= SEGMENT_SEARCH$returning && again$each[j] >= SEGMENT_SEARCH$abrupt * step$each[j]
  }, NA)
  if (!all(has_returned)) list(last = last, step = again)
}

# Without what takes a number for each set.
kept_step <- function(step) {
  fits <- lapply(step$fits, `[`, c("log_quality", "share_terms", "centre", "gaps"))
  list(fits = fits, feature = step$feature)
}

# Too few classes merge true kinds at random, and so do not recur, but each split then gains about
# as much as the last. Where tastes are a continuum, the gains fade.
is_promising <- function(table) {
  has_recurred <- table$recurrence >= SEGMENT_SEARCH$recurring
  best_since <- stats::ave(table$gain, cumsum(has_recurred) - has_recurred, FUN = cummax)
  is_good <- is_clear_step(table$gain, table$error) &
    table$gain >= SEGMENT_SEARCH$fading * best_since
  any(utils::tail(c(TRUE, is_good[-1]), SEGMENT_SEARCH$patience))
}

# For each row of the search, whether its segments differ by more than a pair, size and noise.
are_tastes <- function(table) !table$has_pair & table$shared_gap >= SEGMENT_STEP$least_gap

# The `row` of the search to describe, and whether its count `is_choice`: one of several that would
# do. There are kinds where the gains end abruptly, with segments that recur. Otherwise no count is
# the true one, and that which recurs best is taken.
choose_segments <- function(table) {
  limits <- SEGMENT_SEARCH
  best <- 1
  for (row in seq_len(nrow(table))[-1]) {
    since <- (best + 1):row
    if (is_clear_step(sum(table$gain[since]), sqrt(sum(table$error[since]^2)))) best <- row
  }
  later_gain <- c(rev(cummax(rev(table$gain[-1]))), Inf)
  is_candidate <- seq_len(nrow(table)) %in% seq_len(best)[-1] & are_tastes(table) &
    table$recurrence >= limits$barely_recurring
  is_distinct <- table$gap >= limits$distinct_gap
  strength <- table$gain / max(table$gain, ACCURACY)
  is_last_kind <- is_candidate & later_gain < limits$abrupt * table$gain & ifelse(
    is_distinct, strength >= limits$fair | table$recurrence >= limits$recurring,
    strength >= limits$strong
  )
  if (!any(is_last_kind)) {
    merit <- (table$recurrence - limits$parsimony * log(table$segments)) * is_candidate
    return(list(row = which.max(merit), is_choice = best > 1))
  }
  row <- max(which(is_last_kind))
  list(row = row, is_choice = row < best || !is_distinct[row])
}

# The best of the halves' classes once they are fitted to all sets, with each one's `segment` from
# the largest down, and each segment's `stability`.
finish_segments <- function(problem, step, count) {
  sets <- problem$sets
  problem[c("feature", "shrinkages")] <- list(step$feature, 1)
  problem$weights[] <- sets$weights
  fits <- core_segments_fit(problem, step$fits, 0, 0)
  fit <- fits[[which.max(field_of(fits, "objective"))]]
  group <- group_classes(fit, count)
  segment <- match(group, order(-rowsum(fit$memberships %*% sets$weights, group)))
  halves <- lapply(step$fits, function(half) {
    memberships <- core_segments_assign(sets, c(half, problem["feature"]), problem$basis)
    grouped_memberships(memberships, group_classes(half, count))
  })
  classes <- c(fit[c("log_quality", "share_terms")], problem[c("feature", "scale")])
  list(
    classes = c(classes, list(segment = segment)),
    stability = segment_stability(grouped_memberships(fit$memberships, segment), halves, sets)
  )
}

# The correlation between a segment's matches in two independent halves. All sets together would
# recur better than a half does, but they are also the ones that chose the segment. In simulations
# the two cancel.
segment_stability <- function(memberships, halves, sets) {
  if (nrow(memberships) == 1) return(1)
  matched <- lapply(halves, function(half) {
    max.col(correlate_memberships(memberships, half, sets), "first")
  })
  agreement <- rowMeans(vapply(seq(1, length(halves), 2), function(j) {
    correlate_memberships(halves[[j]], halves[[j + 1]], sets)[cbind(matched[[j]], matched[[j + 1]])]
  }, memberships[, 1]))
  pmax(agreement, 0)
}
