# The pairs that remain within segments. core/segments/pairs.h finds them.

# A pair whose lift is nearer than this to 1 is not worth listing, however sure.
LEAST_LIFT <- 0.05

# The pairs of the `counted` sets, the strongest first, with the items as positions. `memberships`
# is classes by sets. Bonferroni's bound covers every pair of items that were seen.
find_pairs <- function(counted, memberships) {
  # An item alone meets nothing, and how often it is alone should not decide what is expected.
  is_larger <- counted$sets$sizes > 1
  sets <- take_compressed(counted$sets, which(is_larger))
  examined <- choose(sum(tabulate(sets$positions) > 0), 2)
  found <- if (examined == 0) matrix(0, 0, 6) else core_segments_pairs(
    sets, memberships[, is_larger, drop = FALSE],
    stats::qchisq(EVIDENCE_LEVEL / examined, 1, lower.tail = FALSE), LEAST_LIFT, counted$are_counts
  )
  found <- found[order(-abs(found[, 5])), , drop = FALSE]
  observed <- found[, 3]
  expected <- found[, 4]
  dispersion <- found[, 6]
  # Jeffreys's interval for a Poisson count, in units that have the variance of the lift.
  limit <- function(level) stats::qgamma(level, observed / dispersion + 0.5) * dispersion / expected
  data.frame(
    item_a = as.integer(found[, 1]), item_b = as.integer(found[, 2]), lift = observed / expected,
    correlation = pmin(pmax(found[, 5], -1), 1), observed = observed, expected = expected,
    conf.low = limit(0.025) * (observed > 0), conf.high = limit(0.975)
  )
}

labelled_pairs <- function(pairs, items) {
  pairs[c("item_a", "item_b")] <- lapply(pairs[c("item_a", "item_b")], function(at) items[at])
  pairs
}
