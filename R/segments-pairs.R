# The pairs that remain within segments. core/segments/pairs.h finds them.

# A pair whose lift is nearer than this to 1 is not worth listing, however sure.
LEAST_LIFT <- 0.05

# The pairs of the `counted` sets, the strongest first, with the items as positions. `memberships`
# is classes by sets. Bonferroni's bound covers every pair of items that were seen. `counted` may
# number each set's `customer`, in rising order.
find_pairs <- function(counted, memberships) {
  # An item alone meets nothing, and how often it is alone should not decide what is expected.
  is_larger <- counted$sets$sizes > 1
  sets <- take_compressed(counted$sets, which(is_larger))
  examined <- choose(sum(tabulate(sets$positions) > 0), 2)
  memberships <- memberships[, is_larger, drop = FALSE]
  customer <- as.integer(counted[["customer"]][is_larger])
  found <- if (examined == 0) matrix(0, 0, 6) else core_segments_pairs(
    sets, memberships, stats::qchisq(EVIDENCE_LEVEL / examined, 1, lower.tail = FALSE), LEAST_LIFT,
    counted$are_counts, customer, item_loyalty(sets, memberships, customer)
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

# Customers return to their favourites, so two favourites of one customer meet again and again by
# chance. If an item's residuals correlate by rho between the sets of a customer, and a set has m
# others of its customer, the variance of the item's count grows by the factor 1 + m rho, and that
# of a pair's by 1 + m rho_a rho_b (Moulton 1986). An item's loyalty is sqrt(m) rho.
item_loyalty <- function(sets, memberships, customer) {
  if (!anyDuplicated(customer)) return(numeric(sets$n_items))
  customer <- number_runs(customer)
  others <- mean(tabulate(customer)[customer]) - 1
  bought <- Matrix::sparseMatrix(
    rep(customer, sets$sizes), sets$positions, x = 1, dims = c(max(customer), sets$n_items)
  )
  # A customer is expected to buy `places %*% rates`, which is too large a matrix to form.
  shares <- t(memberships[, !duplicated(customer), drop = FALSE])
  places <- shares * c(rowsum(sets$sizes, customer))
  by_class <- function(x) as.matrix(Matrix::crossprod(x, bought))
  rates <- by_class(shares) / (colSums(places) + NEGLIGIBLE)
  squares <- Matrix::colSums(bought^2) +
    colSums(rates * (crossprod(places) %*% rates - 2 * by_class(places)))
  counts <- Matrix::colSums(bought)
  factor <- squares / (counts * (1 - counts / length(customer)) + NEGLIGIBLE)
  sqrt(others) * pmin(pmax((factor - 1) / others, 0), 1)
}

labelled_pairs <- function(pairs, items) {
  pairs[c("item_a", "item_b")] <- lapply(pairs[c("item_a", "item_b")], function(at) items[at])
  pairs
}
