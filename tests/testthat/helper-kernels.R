# Small kernels of every kind, each with its L, its V and its law found by enumeration.

kernel_case <- function(kernel, L, V = NULL) {
  K <- reference_marginal(L, V)
  law <- reference_probabilities(K)
  list(kernel = kernel, L = L, V = V, K = K, law = ifelse(law < 1e-13, 0, law))
}

skew_core <- function(rank, skew_rank) {
  core <- diag(rep(c(1, 0), c(rank, skew_rank)), rank + skew_rank)
  first <- rank + seq(1, by = 2, length.out = skew_rank / 2)
  core[cbind(first, first + 1)] <- 1
  core[cbind(first + 1, first)] <- -1
  core
}

structured_kernel <- function(n, rank, skew_rank, forced = 1, diagonal = stats::runif(n, 0.1, 1),
                              scale = 0.6) {
  factors <- matrix(stats::rnorm(n * (rank + skew_rank)), n) * scale
  new_dpp_kernel(
    "factored", seq_len(n),
    diagonal = diagonal, factors = factors, core = skew_core(rank, skew_rank),
    forced = if (forced > 0) qr.Q(qr(matrix(stats::runif(n * forced), n))),
    symmetric = skew_rank == 0
  )
}

factored_matrix <- function(kernel) {
  low_rank <- kernel$factors %*% kernel$core %*% t(kernel$factors)
  if (is.null(kernel$diagonal)) low_rank else low_rank + diag(kernel$diagonal)
}

kernel_cases <- function(n = 6) {
  normal <- function(columns) matrix(stats::rnorm(n * columns), n)
  dense <- function(L, V = NULL) kernel_case(dpp_kernel(L = L, forced = V), L, V)
  features <- function(B, V = NULL) {
    kernel_case(dpp_kernel(features = B, forced = V), tcrossprod(B), V)
  }
  structured <- function(...) {
    kernel <- structured_kernel(n, ...)
    kernel_case(kernel, factored_matrix(kernel), kernel$forced)
  }
  skew <- normal(n)
  skew <- (skew - t(skew)) / 2
  fitted <- random_psd(n)
  fitted[1:2, ] <- fitted[, 1:2] <- 0
  points <- normal(2)
  V <- normal(2)
  list(
    dense = dense(random_psd(n)),
    singular = dense(random_psd(n, 3)),
    forced = dense(random_psd(n), normal(2)),
    singular_forced = dense(random_psd(n, 2), normal(1)),
    always_and_never = dense(fitted, cbind(diag(n)[, 1], c(0, 0, stats::runif(n - 2)))),
    projection = kernel_case(dpp_kernel(forced = V), matrix(0, n, n), V),
    nonsymmetric = dense(random_psd(n) + skew),
    nonsymmetric_forced = dense(random_psd(n, 1) + skew, normal(1)),
    skew = dense(skew),
    features = features(normal(3)),
    twins = features(normal(4)[c(1, seq_len(n - 1)), ]),
    features_forced = features(normal(2), normal(2)),
    structured = structured(1, 2),
    structured_symmetric = structured(2, 0),
    structured_singular = structured(1, 2, forced = 0, diagonal = NULL),
    points = kernel_case(
      dpp_from_points(points, lengthscale = 1, quality = 1.5),
      2.25 * unname(exp(-as.matrix(stats::dist(points))^2 / 2))
    )
  )
}

# Which items each of all_subsets(n) holds, as a matrix of sets by items.
subset_incidence <- function(n) {
  do.call(rbind, lapply(all_subsets(n), function(set) seq_len(n) %in% set))
}

subset_number <- function(set) sum(2^(set - 1)) + 1

# P(Y = A + i) for each item i outside A.
completion_weights <- function(law, set, n) {
  vapply(seq_len(n), function(i) if (i %in% set) 0 else law[subset_number(c(set, i))], 0)
}

# P(i in Y, A within Y) for each item i.
joint_inclusion <- function(law, set, n) {
  incidence <- subset_incidence(n)
  holds <- rowSums(incidence[, set, drop = FALSE]) == length(set)
  colSums(incidence * law * holds)
}
