#' Distance between two DPPs
#'
#' * `"tv"`: the total variation distance, half the sum over all sets of `|P_a - P_b|`.
#' * `"kl"`: the Kullback-Leibler divergence, the mean of `log(P_a / P_b)` under `a`, in nats. It is
#'   `Inf` when `a` can give a set that `b` cannot.
#' * `"von_neumann"`: `tr(A log A - A log B - A + B)` for the symmetric matrices `A` of `a` and `B`
#'   of `b`. It is `Inf` when `B` is singular in a direction where `A` is not.
#'
#' Flipping the sign of an item's row and column leaves a DPP unchanged. The first two compare laws,
#' and are blind to such flips. The von Neumann divergence compares matrices and **is not**: two
#' kernels of one law can be far apart, unless `align_signs` is set.
#'
#' @param a,b Kernels or fits on the same items, in any order.
#' @param type Which distance.
#' @param method For `"tv"` and `"kl"`: `"exact"` sums over all sets, for up to 30 items, and
#'   `"monte_carlo"` draws sets from `a`. `"auto"` is exact for up to 24 items.
#' @param n The number of draws for `"monte_carlo"`.
#' @param on For `"von_neumann"`: the matrices to compare. Forced directions leave only `"K"`.
#' @param align_signs For `"von_neumann"`: whether to flip signs first, by a local search for the
#'   smallest divergence.
#' @return One number. A Monte Carlo estimate has its standard error in the attribute `std_error`.
#' @examples
#' a <- dpp_kernel(L = matrix(c(1, 0.5, 0.5, 1), 2))
#' flipped <- dpp_kernel(L = matrix(c(1, -0.5, -0.5, 1), 2))
#' dpp_distance(a, dpp_kernel(L = diag(2)), "kl")
#' dpp_distance(a, flipped)
#' dpp_distance(a, flipped, "von_neumann")
#' @export
dpp_distance <- function(a, b, type = c("tv", "kl", "von_neumann"),
                         method = c("auto", "exact", "monte_carlo"), n = 10000, on = c("L", "K"),
                         align_signs = FALSE) {
  check_required("a", "b")
  a <- check_kernel(a)
  b <- check_kernel(b)
  type <- check_choice(type, c("tv", "kl", "von_neumann"))
  method <- check_choice(method, c("auto", "exact", "monte_carlo"))
  n <- check_count(n, min = 2)
  on <- check_choice(on, c("L", "K"))
  align_signs <- check_flag(align_signs)
  in_b <- match_ground_sets(a$items, b$items)
  if (length(in_b) == 0) return(0)
  if (type == "von_neumann") {
    A <- divergence_matrix(a, seq_along(in_b), on, "a")
    return(von_neumann_divergence(A, divergence_matrix(b, in_b, on, "b"), align_signs))
  }
  if (method == "auto") method <- if (length(in_b) <= 24) "exact" else "monte_carlo"
  if (method == "exact") exact_distance(a, b, in_b, type) else sampled_distance(a, b, in_b, type, n)
}

match_ground_sets <- function(a, b) {
  in_b <- find_items(a, b, by_position = FALSE)
  if (anyNA(in_b) || length(a) != length(b)) {
    abort(
      "item", "`a` and `b` must have the same items, but only one has %s.",
      list_labels(c(a[is.na(in_b)], b[!seq_along(b) %in% in_b]))
    )
  }
  in_b
}

exact_distance <- function(a, b, in_b, type) {
  if (length(in_b) > 30) {
    abort(
      "limit", "An exact distance takes at most 30 items, not %s. Use `method = \"monte_carlo\"`.",
      format_count(length(in_b))
    )
  }
  both <- core_law_distance(marginal_block(a, seq_along(in_b)), marginal_block(b, in_b))
  if (type == "tv") min(both[1], 1) else max(both[2], 0)
}

# TV is the mean of max(1 - P_b / P_a, 0) under a.
sampled_distance <- function(a, b, in_b, type, n) {
  marginal_form(a) # refuses an oversized kernel before any draw
  marginal_form(b)
  sets <- compress_sets(dpp_sample(a, n), a$items)
  own <- set_log_probabilities(a, sets)
  sets$positions <- in_b[sets$positions]
  log_ratio <- (own - set_log_probabilities(b, sets))[own > -Inf]
  if (length(log_ratio) < 2) abort_unstable_kernel()
  terms <- if (type == "tv") pmax(-expm1(-log_ratio), 0) else log_ratio
  error <- if (all(is.finite(terms))) stats::sd(terms) / sqrt(length(terms)) else 0
  structure(max(mean(terms), 0), std_error = error)
}

divergence_matrix <- function(kernel, positions, on, name) {
  if (!kernel$symmetric) {
    abort("argument", "`%s` must be symmetric for this divergence. Use \"tv\" or \"kl\".", name)
  }
  check_memory(64 * length(positions)^2, "The von Neumann divergence", "Use \"tv\" or \"kl\".")
  if (on == "K") return(marginal_block(kernel, positions))
  if (ncol(kernel$forced) > 0) {
    abort(
      "forced", "`%s` has forced directions, so no finite L exists. %s", name,
      "Use `on = \"K\"`, or the types \"tv\" and \"kl\"."
    )
  }
  core_kernel_block(kernel, positions)
}

von_neumann_divergence <- function(A, B, align_signs) {
  own <- core_symmetric_eigen(A, with_vectors = FALSE)$values
  own <- own[own > 0]
  other <- core_symmetric_eigen(B)
  floor <- max(nrow(B) * .Machine$double.eps * other$values[1], .Machine$double.xmin)
  logs <- log(pmax(other$values, floor))
  if (align_signs) A <- A * tcrossprod(best_signs(A * from_eigen(other$vectors, logs)))
  mass <- colSums(other$vectors * core_product(A, other$vectors))
  if (sum(mass[other$values <= floor]) > 1e-9 * sum(own)) return(Inf)
  max(sum(own * log(own)) - sum(mass * logs) - sum(own) + sum(diag(B)), 0)
}

# Signs s for a large s' W s. They spread along the strongest links first, which is exact when one
# choice suits all links, and are then improved by single flips.
best_signs <- function(W) {
  diag(W) <- 0
  signs <- numeric(nrow(W))
  pull <- numeric(nrow(W))
  for (step in seq_along(signs)) {
    item <- which.max(ifelse(signs == 0, abs(pull), -1))
    signs[item] <- if (pull[item] < 0) -1 else 1
    pull <- pull + signs[item] * W[, item]
  }
  negligible <- 1e-12 * max(abs(W))
  while (min(signs * pull) < -negligible) {
    item <- which.min(signs * pull)
    signs[item] <- -signs[item]
    pull <- pull + 2 * signs[item] * W[, item]
  }
  # The local search must not end below leaving the signs alone.
  if (sum(signs * pull) >= sum(W)) signs else abs(signs)
}
