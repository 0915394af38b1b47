# Whether sets look repulsive, from the frequencies that describe_data() keeps.

ATTRACTION_ADVICE <- paste(
  "A symmetric DPP cannot express attraction; a skew-symmetric part can.",
  "Try dpp_cv(x, skew_rank = c(0, 8, 32))."
)

# A pair's count is compared with independence by the signed root of a Poisson deviance, which
# holds for rare pairs too, at a 5% level for all pairs together. Every symmetric DPP has a size
# variance of at most that of independent items.
dependence_evidence <- function(description, items) {
  f <- description$frequency[description$pair_items]
  upper <- which(upper.tri(description$pairs), arr.ind = TRUE)
  observed <- description$n * description$pairs[upper]
  expected <- description$n * f[upper[, 1]] * f[upper[, 2]]
  freedom <- (1 - f[upper[, 1]]) * (1 - f[upper[, 2]])
  tested <- expected > 0 & freedom > 1e-12
  surprise <- ifelse(observed > 0, observed * log(observed / expected), 0)
  deviance <- 2 * (surprise - observed + expected)
  labels <- items[description$pair_items]
  pairs <- data.frame(
    item_a = labels[upper[, 1]], item_b = labels[upper[, 2]], observed = observed,
    expected = expected, z = sign(observed - expected) * sqrt(pmax(deviance, 0) / freedom)
  )[tested, ]
  pairs <- pairs[abs(pairs$z) > stats::qnorm(1 - 0.025 / max(sum(tested), 1)), ]
  pairs <- pairs[order(-abs(pairs$z)), ]
  rownames(pairs) <- NULL

  sizes <- seq_along(description$sizes) - 1
  mean <- sum(description$sizes * sizes)
  moment <- function(power) sum(description$sizes * (sizes - mean)^power)
  independent <- sum(description$frequency * (1 - description$frequency))
  error <- sqrt(max(moment(4) - moment(2)^2, 0) / description$n) + 1e-9
  list(
    size_mean = mean, size_variance = moment(2), independent_variance = independent,
    dispersion = if (abs(moment(2) - independent) > 3 * error + independent / description$n) {
      sign(moment(2) - independent)
    } else {
      0
    },
    pairs_tested = sum(tested), repelling = pairs[pairs$z < 0, ], attracting = pairs[pairs$z > 0, ]
  )
}

shows_attraction <- function(evidence) evidence$dispersion > 0 || nrow(evidence$attracting) > 0

shows_repulsion <- function(evidence) evidence$dispersion < 0 || nrow(evidence$repelling) > 0

describe_attraction <- function(evidence) {
  signs <- c(
    if (nrow(evidence$attracting) > 0) {
      paste(count_of(nrow(evidence$attracting), "pair occurs", "pairs occur"), "clearly more often")
    },
    if (evidence$dispersion > 0) "the set size varies more"
  )
  sprintf(
    "The data shows attraction: %s than for independent items.", paste(signs, collapse = " and ")
  )
}
