# What is selling now. An item's share of all sales is foretold as a blend of its share in the
# mixture and its shares lately and this season, and its quality is scaled until it has that share.

TREND <- list(
  em_steps = 50, # that weigh the blend
  least_weight = 0.02, # of the mixture's own share, which keeps every item possible
  scaling_steps = c(0.8, 0.7, 0.7) # complements rise together, so a full step overshoots
)

# Of each item, in a set that is not empty. Members agree on that, so the first stands for all.
members_chances <- function(members) {
  c(proportions(members[[1]]$weights) %*% member_chances(members[[1]]))
}

# Items by the parts of the blend. With no sales yet, all are the mixture's.
sales_shares <- function(chances, market) {
  sales <- market$sales[, c("lately", "this_season"), drop = FALSE]
  if (sum(sales) == 0) sales[] <- chances
  proportions(cbind(mixture = chances, sales), 2)
}

# The weights of the blend that best foretell the sets at `rows`, by EM; NULL if it gains nothing
# clear. The members must not have been fitted to those sets.
fit_trend <- function(index, members, rows) {
  chances <- members_chances(members)
  visits <- take_visits(index, rows)
  batches <- visit_batches(visits, Inf)
  shares <- do.call(rbind, lapply(batches, function(batch) {
    market <- market_at(index, visits$period[batch[1]])
    sold <- take_compressed(index$sets, rows[batch])$positions
    sales_shares(chances, market)[sold, , drop = FALSE]
  }))
  blend <- rep(1 / ncol(shares), ncol(shares))
  for (step in seq_len(TREND$em_steps)) {
    blend <- blend * colMeans(shares / c(shares %*% blend))
    blend <- proportions(replace(blend, 1, max(blend[1], TREND$least_weight)))
  }
  sets <- take_compressed(index$sets, rows[unlist(batches)])
  gains <- sum_within_sets(log(c(shares %*% blend) / shares[, 1]), sets)
  if (is_clear_gain(gains, 0, rep(1, length(rows)), margin = 2)) blend
}

# The members under the `blend` for that `market`. `chances` are theirs as they stand.
with_trend <- function(members, blend, market, chances) {
  if (is.null(blend)) return(members)
  log_odds <- function(p) stats::qlogis(pmin(pmax(p, NEGLIGIBLE), 1 - ACCURACY))
  wanted <- sum(chances) * c(sales_shares(chances, market) %*% blend)
  wanted <- log_odds(pmin(wanted, (1 + chances) / 2))
  shifted <- function(member, shift) {
    member$log_quality <- member$log_quality + rep(shift, each = length(member$weights))
    member
  }
  shift <- 0
  for (step in TREND$scaling_steps) {
    if (!identical(shift, 0)) chances <- members_chances(list(shifted(members[[1]], shift)))
    shift <- shift + step * (wanted - log_odds(chances))
  }
  lapply(members, shifted, shift)
}
