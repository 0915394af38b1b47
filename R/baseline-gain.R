# A model's gain over the baseline on sets that it was not fitted to.

# This many draws find the optimism of a choice to about 2% of a standard error.
OPTIMISM_DRAWS <- 2000

# `gains` has a row for each held-out set and a column for each candidate. A row's `squares` is the
# sum of the squared weights of its observations. The same sets picked the candidate `chosen`, which
# flatters it. So the scores are redrawn from their normal law, and the mean luck of each draw's
# winner is taken off, as in Efron's bootstrap of optimism.
estimate_gain <- function(gains, chosen, weights, squares) {
  shares <- proportions(weights)
  means <- colSums(shares * gains)
  residuals <- (gains - rep(means, each = nrow(gains))) * sqrt(squares) / sum(weights)
  # One observation shows no spread, and a few show too little.
  freedom <- 1 - sum(squares) / sum(weights)^2
  if (freedom < ACCURACY) return(c(gain = means[[chosen]], se = NA))
  covariance <- crossprod(residuals) / freedom
  spectrum <- core_symmetric_eigen(covariance)
  root <- scale_columns(spectrum$vectors, sqrt(pmax(spectrum$values, 0)))
  normal <- with_seed(1, stats::rnorm(length(means) * OPTIMISM_DRAWS / 2))
  luck <- root %*% matrix(c(normal, -normal), length(means))
  winners <- max.col(t(means + luck), "first")
  optimism <- mean(luck[cbind(winners, seq_along(winners))])
  c(gain = means[[chosen]] - optimism, se = sqrt(covariance[chosen, chosen]))
}

# Results saved without a standard error have none to print.
describe_held_out_gain <- function(gain, se, baseline) {
  sprintf(
    "Held-out gain %.3f per set%s over %s.", round(gain, 3) + 0,
    if (isTRUE(se >= 0)) sprintf(" (standard error %.3f)", se) else "", baseline
  )
}
