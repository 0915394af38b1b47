#' Draw random subsets from a DPP
#'
#' @param kernel,object A kernel or a fit.
#' @param n,nsim The number of draws.
#' @param size The number of items in every draw, or `NULL` to leave it to chance.
#' @param seed A seed for this call alone, or `NULL`.
#' @param ... Passed on to `dpp_sample()`.
#' @return The draws, as sets.
#' @examples
#' dpp_sample(dpp_kernel(L = diag(5) + 0.5), n = 3)
#' @export
dpp_sample <- function(kernel, n = 1, size = NULL) {
  kernel <- check_kernel(kernel)
  n <- check_count(n)
  size <- if (is.null(size)) -1L else check_count(size)
  plan <- cached(kernel, "sample_spectral", spectral_plan(kernel))
  expand_sets(core_sample_spectral(plan, n, size), kernel$items)
}

#' @rdname dpp_sample
#' @export
simulate.dpp_kernel <- function(object, nsim = 1, seed = NULL, ...) {
  with_seed(seed, dpp_sample(object, n = check_count(nsim), ...))
}

spectral_plan <- function(kernel) {
  V <- kernel$forced
  L <- kernel$L - V %*% crossprod(V, kernel$L)
  spectrum <- core_sample_eigen(L - tcrossprod(L %*% V, V), TRUE)
  keep <- spectrum$values > nrow(L) * .Machine$double.eps * max(spectrum$values, diag(kernel$L))
  rows <- t(cbind(spectrum$vectors[, keep, drop = FALSE], V))
  list(values = c(spectrum$values[keep], rep(Inf, ncol(V))), rows = rows, mass = core_running_mass(rows))
}
