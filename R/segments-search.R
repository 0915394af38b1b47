# Choosing segments. Each half of the sets grows classes of its own, one split at a time. The other
# half tells whether a split gains, and whether the segments recur.

SEGMENT_SEARCH <- list(
  patience = 2, # the search ends after this many splits in a row that are not promising
  fading = 0.4, # a split must keep this share of the best gain since the segments last recurred
  recurring = 0.85, # segments recur if each one's match in the other half correlates this much,
  barely_recurring = 0.5, # but this will do for kinds, or where nothing recurs better
  as_stable = 0.02, # a count recurs as well as another if it falls short by no more
  faint = 0.2, # a last split with under this share of the best gain has only cut a continuum,
  distinct_gap = 6, # unless all tastes are this far apart
  most_retries = 40, # splits that find a pair or a difference in size, and so add no segment
  single_steps = 16 # a larger count that was asked for is reached by several splits at once
)

# list(table, steps), with a row and a step for each count of segments that was reached: up to
# `wanted`, or for as long as that is promising.
grow_segments <- function(problem, wanted = NULL) {
  last <- fit_step(problem, vector("list", ncol(problem$weights)), 0)
  table <- list(segments = 1, gain = 0, error = 0, recurrence = 1)
  steps <- list(kept_step(last))
  retries <- 0
  while (if (is.null(wanted)) is_promising(table) else max(table$segments) < wanted) {
    count <- max(table$segments)
    extra <- if (is.null(wanted)) 1 else min(max(count - SEGMENT_SEARCH$single_steps, 1), wanted - count)
    step <- fit_step(problem, last$fits, extra)
    found <- step_gain(problem, step, last)
    is_clear <- is_clear_step(found$gain, found$error)
    few <- if (is_clear) features_behind(problem, step$fits[found$each > 0], last$fits[found$each > 0])
    feature <- join_features(problem$feature, few)
    is_no_taste <- is_clear && (length(unlist(few)) > 0 || step$tastes <= count)
    if (is_no_taste) {
      retries <- retries + 1
      is_stuck <- retries > SEGMENT_SEARCH$most_retries || max(feature) < 3
      if (is_stuck && is.null(wanted)) break
      is_no_taste <- !is_stuck
    }
    if (is_no_taste) {
      if (length(unlist(few)) > 0) {
        starts <- lapply(last$fits, recoded_start, problem$feature, feature)
        problem$feature <- feature
        step <- fit_step(problem, starts, 0)
      } else steps[[length(steps)]] <- kept_step(step)
    } else {
      count <- min(max(count + extra, step$tastes), wanted)
      row <- list(count, found$gain, found$error, step_recurrence(step, count, problem$sets))
      table <- Map(c, table, row)
      steps <- c(steps, list(kept_step(step)))
    }
    last <- step
  }
  list(table = list2DF(table), steps = steps)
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
  is_good <- is_clear_step(table$gain, table$error) & table$gain >= SEGMENT_SEARCH$fading * best_since
  any(utils::tail(c(TRUE, is_good[-1]), SEGMENT_SEARCH$patience))
}

# The `row` of the search to describe, and whether its count `is_choice`: one of several that would
# do. There are distinct kinds if the gains end abruptly, with segments that recur. Otherwise the
# most segments that recur well are taken.
choose_segments <- function(search) {
  table <- search$table
  best <- 1
  for (row in seq_len(nrow(table))[-1]) {
    since <- (best + 1):row
    if (is_clear_step(sum(table$gain[since]), sqrt(sum(table$error[since]^2)))) best <- row
  }
  if (best == 1) return(list(row = 1, is_choice = FALSE))
  gap <- mean(vapply(search$steps[[best]]$fits, function(fit) {
    group <- group_classes(fit, table$segments[best])
    min(fit$gaps[outer(group, group, "!=")])
  }, 0))
  is_abrupt <- best < nrow(table) &&
    (table$gain[best] >= SEGMENT_SEARCH$faint * max(table$gain) || gap >= SEGMENT_SEARCH$distinct_gap)
  if (is_abrupt && table$recurrence[best] >= SEGMENT_SEARCH$barely_recurring) {
    return(list(row = best, is_choice = FALSE))
  }
  rows <- seq_len(best)
  recurrence <- c(SEGMENT_SEARCH$barely_recurring, table$recurrence[rows[-1]])
  is_elbow <- c(table$gain[-1], Inf)[rows] < SEGMENT_SEARCH$faint * table$gain[rows]
  is_sound <- recurrence >= max(recurrence) - SEGMENT_SEARCH$as_stable |
    is_elbow & recurrence >= SEGMENT_SEARCH$recurring
  list(row = max(which(is_sound)), is_choice = TRUE)
}

# The best of the halves' classes once they are fitted to all sets, with each one's `segment` from
# the largest down, and each segment's `stability`.
finish_segments <- function(problem, step, count) {
  sets <- problem$sets
  problem[c("feature", "shrinkages")] <- list(step$feature, 1)
  problem$weights[] <- sets$weights
  fits <- core_segments_fit(problem, step$fits, 0)
  fit <- fits[[which.max(field_of(fits, "objective"))]]
  group <- group_classes(fit, count)
  segment <- match(group, order(-rowsum(fit$memberships %*% sets$weights, group)))
  halves <- lapply(step$fits, function(half) {
    memberships <- core_segments_assign(sets, c(half, problem["feature"]), problem$basis)
    grouped_memberships(memberships, group_classes(half, count))
  })
  list(
    classes = c(fit[c("log_quality", "share_terms")], problem[c("feature", "scale")], list(segment = segment)),
    stability = segment_stability(grouped_memberships(fit$memberships, segment), halves, sets)
  )
}

# The correlation between a segment's matches in two independent halves. Spearman and Brown's
# formula takes it from half of the data to all.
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
