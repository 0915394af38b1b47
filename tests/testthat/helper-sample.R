# Small kernels of every kind, each with its marginal kernel K found in plain R.

sampling_case <- function(ensemble, V, storage, ...) {
  L <- ensemble
  n <- nrow(L)
  V <- if (is.null(V)) matrix(0, n, 0) else qr.Q(qr(V))
  kernel <- new_dpp_kernel(storage, letters[1:n], ..., forced = V, symmetric = isSymmetric(L))
  list(kernel = kernel, L = L, V = V, K = reference_marginal(L, V))
}

dense_case <- function(L, V = NULL) sampling_case(L, V, "dense", L = L)

factored_case <- function(B, d = NULL, C = NULL, V = NULL) {
  L <- B %*% (C %||% diag(ncol(B))) %*% t(B) + diag(d %||% 0, nrow(B))
  sampling_case(L, V, "factored", diagonal = d, factors = B, core = C)
}

points_case <- function(n) {
  x <- matrix(stats::runif(2 * n), n)
  quality <- stats::runif(n, 0.7, 1.5)
  L <- unname(exp(-as.matrix(stats::dist(x))^2 / (2 * 0.3^2))) * tcrossprod(quality)
  kernel <- dpp_from_points(x, lengthscale = 0.3, quality = quality, items = letters[seq_len(n)])
  list(kernel = kernel, L = L, V = matrix(0, n, 0), K = reference_marginal(L))
}

gaussian_matrix <- function(rows, columns) matrix(stats::rnorm(rows * columns), rows) / sqrt(2)

sampling_cases <- function(n = 6) {
  skew <- gaussian_matrix(n, n) / 2
  skew <- skew - t(skew)
  core <- diag(c(1, 1, 0, 0))
  core[3, 4] <- 1
  core[4, 3] <- -1
  d <- c(0, stats::runif(n - 1, 0.1, 0.8))
  B <- gaussian_matrix(n, 4)
  V <- gaussian_matrix(n, 2)
  list(
    dense = dense_case(random_psd(n, 8)),
    singular = dense_case(random_psd(n, 4)),
    forced = dense_case(random_psd(n, 2), V),
    skewed = dense_case(random_psd(n, 3) + skew),
    skewed_forced = dense_case(random_psd(n, 2) + skew, V[, 1]),
    factored = factored_case(B),
    factored_forced = factored_case(B[, 1:3], C = random_psd(3, 5), V = V[, 1]),
    wide = factored_case(gaussian_matrix(n, 9) / 2),
    factored_skewed = factored_case(B, C = core),
    structured = factored_case(B[, 1:2], d),
    structured_forced = factored_case(B[, 1:2], d, V = V),
    structured_skewed = factored_case(B, d, core),
    structured_skewed_forced = factored_case(B, d, core, V[, 1]),
    points = points_case(n)
  )
}

# The law over all_subsets() under the conditions, which are positions.
conditional_law <- function(K, size = NULL, given = NULL, exclude = NULL) {
  allowed <- vapply(all_subsets(nrow(K)), function(set) {
    all(given %in% set) && !any(exclude %in% set) && length(set) == (size %||% length(set))
  }, NA)
  law <- reference_probabilities(K) * allowed
  law[law < 1e-13] <- 0
  law / sum(law)
}

# The p-value of Pearson's test, with rare sets pooled; 0 if an impossible set was drawn.
fit_p_value <- function(draws, law) {
  bits <- 2^(match(unlist(draws), item_names(draws)) - 1)
  masks <- diff(c(0, c(0, cumsum(bits))[cumsum(lengths(draws)) + 1]))
  counts <- tabulate(masks + 1, length(law))
  if (any(counts[law == 0] > 0)) return(0)
  expected <- length(draws) * law
  cell <- ifelse(expected < 10, which.max(expected >= 10), seq_along(law))
  expected <- rowsum(expected, cell)
  statistic <- sum((rowsum(counts, cell) - expected)^2 / expected)
  stats::pchisq(statistic, max(length(expected) - 1, 1), lower.tail = FALSE)
}

# Every combination of a size, a given item and an excluded item.
sampling_conditions <- function() {
  grid <- expand.grid(size = c(FALSE, TRUE), given = c(FALSE, TRUE), exclude = c(FALSE, TRUE))
  lapply(seq_len(nrow(grid)), function(i) {
    list(size = 3, given = 2, exclude = 5)[unlist(grid[i, ])]
  })
}

expect_law <- function(case, name, condition, n, ...) {
  draws <- do.call(dpp_sample, c(list(case$kernel, n, ...), condition))
  law <- do.call(conditional_law, c(list(case$K), condition))
  label <- paste(name, paste(names(condition), collapse = "+"))
  testthat::expect_gt(fit_p_value(draws, law), FIT_LEVEL, label = label)
}

# About 500 tests of fit share this level.
FIT_LEVEL <- 1e-5

exact_methods <- function(kernel) c("spectral", "cholesky", if (kernel$symmetric) "intermediate")
