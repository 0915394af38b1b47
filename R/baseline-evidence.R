# Whether sets depart from the baseline by more than chance, from the frequencies that a fit keeps:
# list(n, frequency, sizes, pair_items, pairs).

# The chance of a false finding: once among all the pairs together, and once for the sizes.
EVIDENCE_LEVEL <- 0.01

# The baseline matches the share of empty sets, so only the others can show anything. The moments of
# the size are reported over all sets.
dependence_evidence <- function(data, items) {
  baseline <- fit_baseline(data, items)
  filled <- nonempty_part(data)
  given <- fit_baseline(filled, items)
  observed <- observed_size_moments(data)
  c(list(
    size_mean = observed[1], size_variance = variance_of(observed),
    independent_variance = variance_of(baseline_size_moments(baseline)),
    dispersion = size_dispersion(filled, given)
  ), pair_evidence(filled, given))
}

nonempty_part <- function(data) {
  share <- sum(data$sizes[-1])
  if (share == 0) return(data)
  list(
    n = effective_size(data) * share, frequency = pmin(data$frequency / share, 1),
    sizes = c(0, data$sizes[-1] / share), pair_items = data$pair_items, pairs = data$pairs / share
  )
}

observed_size_moments <- function(data) {
  vapply(1:4, function(power) sum(data$sizes * (seq_along(data$sizes) - 1)^power), 0)
}

variance_of <- function(moments) max(moments[2] - moments[1]^2, 0)

# The mean size is fitted, so the variance is uncertain only by the part of the squared size that
# the size does not explain. That is taken from the data or the baseline, whichever has more.
size_dispersion <- function(data, baseline) {
  observed <- observed_size_moments(data)
  expected <- baseline_size_moments(baseline)
  unexplained <- function(m) m[4] - m[2]^2 - (m[3] - m[2] * m[1])^2 / max(variance_of(m), 1e-9)
  error <- sqrt(max(unexplained(observed), unexplained(expected), 0) / data$n)
  gap <- variance_of(observed) - variance_of(expected)
  step <- (1 + variance_of(expected)) / data$n # one pair more or less, and the bias of the variance
  sign(gap) * (abs(gap) - step > stats::qnorm(1 - EVIDENCE_LEVEL / 2) * error + 1e-9)
}

# The pairs that pass Bonferroni's bound, strongest first.
pair_evidence <- function(data, baseline) {
  upper <- which(upper.tri(data$pairs), arr.ind = TRUE)
  a <- data$pair_items[upper[, 1]]
  b <- data$pair_items[upper[, 2]]
  expected <- baseline_pairs(baseline, data$pair_items)[upper]
  z <- pair_scores(data, baseline, a, b, data$pairs[upper], expected)
  tested <- sum(!is.na(z))
  clear <- which(abs(z) > stats::qnorm(1 - EVIDENCE_LEVEL / 2 / max(tested, 1)))
  clear <- clear[order(-abs(z[clear]))]
  pairs <- data.frame(
    item_a = baseline$items[a[clear]], item_b = baseline$items[b[clear]],
    observed = data$n * data$pairs[upper][clear], expected = data$n * expected[clear], z = z[clear]
  )
  list(pairs_tested = tested, repelling = pairs[pairs$z < 0, ], attracting = pairs[pairs$z > 0, ])
}

# For each pair, the signed root of the deviance of its 2 x 2 table, with Yates's correction so that
# it holds for rare pairs too. It is NA where the frequencies of the items fix that of the pair.
pair_scores <- function(data, baseline, a, b, observed, expected) {
  f <- data$frequency
  table_of <- function(both) {
    pmax(cbind(both, f[a] - both, f[b] - both, 1 - f[a] - f[b] + both, deparse.level = 0), 0)
  }
  gap <- sign(observed - expected) * pmax(abs(observed - expected) - 0.5 / data$n, 0)
  seen <- table_of(expected + gap)
  due <- table_of(expected)
  deviance <- 2 * data$n * rowSums(ifelse(seen > 0, seen * log(seen / due), 0) - seen + due)
  variance <- pair_variances(f, baseline, a, b, expected)
  # The deviance is in units of the variance given two frequencies, not given all of them.
  z <- sign(gap) * sqrt(pmax(deviance / rowSums(1 / due) / variance, 0))
  replace(z, !is.finite(z) | !(variance > 1e-6 * expected) | baseline$reach < 1e-6, NA)
}

# The variance of a pair's indicator, less its regression on the items' indicators. Their covariance
# is diag(f (1 - p)) - lost f f', which Sherman and Morrison's formula inverts.
pair_variances <- function(f, baseline, a, b, expected) {
  p <- baseline$chance
  lost <- if (baseline$nonempty) 1 - baseline$reach else 0
  pull <- if (lost > 0) lost * sum(f / (1 - p)) else 0
  explained <- (1 - p[a]) / f[a] + (1 - p[b]) / f[b] + lost * pull / (1 - pull)
  expected * (1 - expected * (1 + explained))
}

shows_attraction <- function(evidence) evidence$dispersion > 0 || nrow(evidence$attracting) > 0

shows_repulsion <- function(evidence) evidence$dispersion < 0 || nrow(evidence$repelling) > 0

# What to tell a user whose sizes are overdispersed, or of whose pairs some attract; else NULL.
mixture_advice <- function(is_overdispersed, n_attracting, symmetric = TRUE) {
  signs <- c(
    if (is_overdispersed) "the sizes vary too much",
    if (n_attracting > 0) count_of(n_attracting, "pair attracts", "pairs attract")
  )
  if (is.null(signs)) return(NULL)
  paste0(
    if (symmetric) "One symmetric kernel" else "This kernel", " does not fit these sets: ",
    paste(signs, collapse = " and "), ". Try dpp_mixture(x), which allows for that",
    if (symmetric) ", or dpp_cv(x, skew_rank = c(0, 8, 32))", "."
  )
}
