random_system <- function(d, ridge = 0.2) random_psd(d) + diag(ridge, d)

subsets_of_rows <- function(M) all_subsets(nrow(M))

# The probability of each subset under the L-ensemble M / alpha, by enumeration.
block_probabilities <- function(M, alpha) {
  weights <- vapply(subsets_of_rows(M), function(s) det(M[s, s, drop = FALSE] / alpha), 0)
  weights / sum(weights)
}

padded_inverse <- function(M, set) {
  result <- 0 * M
  if (length(set) > 0) result[set, set] <- solve(M[set, set, drop = FALSE])
  result
}

# E[pad(M_S^-1)], by enumeration.
expected_inverse <- function(M, alpha) {
  inverses <- lapply(subsets_of_rows(M), padded_inverse, M = M)
  Reduce(`+`, Map(`*`, inverses, block_probabilities(M, alpha)))
}

# A list of blocks from a prepared sampler.
draw_blocks <- function(system, sampler, count) {
  drawn <- core_rnm_draw(system, sampler, count)
  unname(split(drawn$positions, factor(rep(seq_len(count), drawn$sizes), seq_len(count))))
}

prepared_blocks <- function(system, ...) {
  choose_blocks(system, solver_options("newton", ...), system_block_cost(system))
}

# The p-value of a chi-squared test of blocks against the probabilities of all subsets.
block_fit <- function(blocks, probabilities) {
  counts <- tabulate(1 + vapply(blocks, function(s) sum(2^(s - 1)), 0), length(probabilities))
  expected <- probabilities * length(blocks)
  if (any(counts[expected == 0] > 0)) return(0)
  cell <- ifelse(expected < 5, 0, seq_along(expected))[expected > 0]
  counts <- tapply(counts[expected > 0], cell, sum)
  expected <- tapply(expected[expected > 0], cell, sum)
  stats::pchisq(sum((counts - expected)^2 / expected), length(counts) - 1, lower.tail = FALSE)
}

unconverged <- function(code) suppressWarnings(code, classes = "dppkit_warning_convergence")

SAMPLINGS <- c("dpp", "leverage", "uniform", "list", "diagonal")

tridiagonal_system <- function(d, centre) {
  Matrix::bandSparse(d, k = 0:1, diagonals = list(rep(centre, d), rep(-1, d)), symmetric = TRUE)
}
