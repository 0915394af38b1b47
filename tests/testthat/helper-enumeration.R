# Slow plain-R references that share no code with the package.

# All subsets of 1:n; subset k holds the set bits of k - 1.
all_subsets <- function(n) {
  lapply(seq_len(2^n) - 1, function(mask) which(bitwAnd(mask, 2^(seq_len(n) - 1)) > 0))
}

# K = I - G + G V (V' G V)^-1 V' G, with G = (L + I)^-1.
reference_marginal <- function(L, V = NULL) {
  G <- solve(L + diag(nrow(L)))
  K <- diag(nrow(L)) - G
  if (length(V) == 0) K else K + G %*% V %*% solve(t(V) %*% G %*% V, t(V) %*% G)
}

# P(X) = |det(K - I_{not X})|
reference_probabilities <- function(K, sets = all_subsets(nrow(K))) {
  n <- nrow(K)
  vapply(sets, function(set) abs(det(K - diag(as.numeric(!seq_len(n) %in% set), n))), 0)
}

random_psd <- function(n, rank = n) {
  tcrossprod(matrix(stats::rnorm(n * rank), n)) / rank
}

# Draws a plot on a null device and returns its value.
draws <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  code
}
