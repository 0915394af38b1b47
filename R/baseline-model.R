# The baseline of every comparison: independent items, with a chance of their own for the empty set.
# Without that, a model would be credited just for knowing how often a set is empty.
#   P(Y) = (1 - empty) / reach * prod(chance[Y]) * prod(1 - chance[-Y]),   P({}) = empty,
# where reach = 1 - prod(1 - chance). Plain independent items have empty = 1 - reach.

# When every set has one item the chances tend to 0. They stop at this multiple of the frequencies.
SMALLEST_REACH <- 1e-12

# How many independent sets `data` is worth. Older results kept only their total weight.
effective_size <- function(data) data[["effective_n"]] %||% data[["n"]]

# The maximum-likelihood baseline of `data`: list(n, frequency, sizes), as a fit keeps it, of which
# `sizes[1]` is the share of empty sets. `smoothing` is a pseudo-count for and against each item and
# the empty set. Without `nonempty` it is plain independent items, which a kernel can express.
fit_baseline <- function(data, items = seq_along(data$frequency), smoothing = 0, nonempty = TRUE) {
  n <- effective_size(data)
  smoothed <- function(share, of) pmin((n * share + smoothing) / (of + 2 * smoothing), 1)
  filled <- n * (1 - data$sizes[1])
  if (!nonempty || filled <= 0) return(new_baseline(items, smoothed(data$frequency, n)))
  chance <- unconditioned_chances(smoothed(data$frequency, filled))
  new_baseline(items, chance, smoothed(data$sizes[1], n))
}

new_baseline <- function(items, chance, empty = NULL) {
  structure(
    list(
      format_version = FORMAT_VERSION, items = items, chance = chance, reach = reach_of(chance),
      empty = empty %||% exp(sum(log1p(-chance))), nonempty = !is.null(empty)
    ),
    class = "baseline"
  )
}

reach_of <- function(chance) -expm1(sum(log1p(-chance)))

# Solves chance = frequency * reach_of(chance). The ratio of the two sides falls as the reach grows.
unconditioned_chances <- function(frequency) {
  excess <- function(log_reach) log(reach_of(frequency * exp(log_reach))) - log_reach
  lowest <- log(SMALLEST_REACH)
  if (excess(lowest) <= 0) return(frequency * SMALLEST_REACH)
  frequency * exp(stats::uniroot(excess, c(lowest, 0), tol = 1e-13)$root)
}

# The factor by which the baseline makes each non-empty set likelier than its chances alone would.
baseline_scale <- function(baseline) {
  if (baseline$nonempty) (1 - baseline$empty) / baseline$reach else 1
}

baseline_name <- function(data) {
  if (data$sizes[1] == 0) return("independent items given a non-empty set")
  "independent items with the same share of empty sets"
}

# A result saved without this field was compared with plain independent items.
stored_baseline_name <- function(result) result[["baseline"]] %||% "independent items"

# The mean log-likelihood of the sets that `data` describes; it depends on nothing else about them.
baseline_loglik <- function(data, baseline = fit_baseline(data)) {
  term <- function(share, log_chance) sum((share * log_chance)[share > 1e-13])
  empty <- data$sizes[1]
  filled <- 1 - empty
  term(empty, log(baseline$empty)) + term(filled, log(baseline_scale(baseline))) +
    term(data$frequency, log(baseline$chance)) +
    term(filled - data$frequency, log1p(-baseline$chance))
}

baseline_inclusion <- function(baseline) pmin(baseline$chance * baseline_scale(baseline), 1)

# Of compressed sets.
baseline_log_probabilities <- function(baseline, sets) {
  within <- function(values) sum_within_sets(values[sets$positions], sets)
  always <- baseline$chance >= 1
  absent <- ifelse(always, 0, log1p(-baseline$chance))
  result <- log(baseline_scale(baseline)) + sum(absent) + within(log(baseline$chance) - absent)
  if (any(always)) result[within(always) < sum(always)] <- -Inf
  replace(result, sets$sizes == 0, log(baseline$empty))
}

# The probability of each pair of the items at `positions`.
baseline_pairs <- function(baseline, positions) {
  tcrossprod(baseline$chance[positions]) * baseline_scale(baseline)
}

# The probabilities of the sizes from 0 to `largest`.
baseline_sizes <- function(baseline, largest) {
  sizes <- c(1, numeric(largest))
  for (p in baseline$chance) sizes <- (1 - p) * sizes + p * c(0, sizes[-length(sizes)])
  c(baseline$empty, sizes[-1] * baseline_scale(baseline))
}

# The means of the size to the powers 1 to 4, from the cumulants `k` of a sum of independent bits.
baseline_size_moments <- function(baseline) {
  p <- baseline$chance
  v <- p * (1 - p)
  k <- c(sum(p), sum(v), sum(v * (1 - 2 * p)), sum(v * (1 - 6 * v)))
  baseline_scale(baseline) * c(
    k[1], k[2] + k[1]^2, k[3] + 3 * k[2] * k[1] + k[1]^3,
    k[4] + 4 * k[3] * k[1] + 3 * k[2]^2 + 6 * k[2] * k[1]^2 + k[1]^4
  )
}
