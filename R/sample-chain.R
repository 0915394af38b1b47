# Draws from a Markov chain, which say so wherever they are shown.

# The compressed sets, with what the chain reports in `details`.
chain_draws <- function(kernel, n, size, burn_in, thin) {
  thin <- thin %||% as.integer(max(200, min(length(kernel$items), 1e4), 20 * (size %||% 0)))
  burn_in <- burn_in %||% as.integer(min(20 * thin, 1e6))
  check_set_sizes(size %||% 0, kernel)
  start <- if (!kernel$symmetric && !is.null(size)) nonsymmetric_start(kernel, size)
  max_size <- as.integer(min(sqrt(memory_budget() / 64), length(kernel$items)))
  chain <- core_run_chain(kernel, n, size, burn_in, thin, max_size, start)
  details <- list(acceptance = chain$accepted / max(chain$steps, 1), burn_in = burn_in, thin = thin)
  c(chain$sets, list(details = details))
}

# Adding one item at a time can end in a set of probability zero when items are bound in pairs, so
# the chain starts from the exact draw, out of a few, that is nearest in size.
nonsymmetric_start <- function(kernel, size) {
  plan <- exact_plan(kernel, "cholesky", size)
  plan$size <- NULL
  draws <- core_sample_plan(plan, length(kernel$items), 8L)
  best <- which.min(abs(draws$sizes - size))
  draws$positions[sum(draws$sizes[seq_len(best - 1)]) + seq_len(draws$sizes[best])]
}

#' @export
print.dpp_chain <- function(x, ...) {
  NextMethod()
  sampler <- attr(x, "sampler")
  if (is_number(sampler$acceptance)) {
    say(
      "From a Markov chain: approximate and not independent. %.3g%% of its moves were accepted.",
      100 * sampler$acceptance
    )
  }
  invisible(x)
}
