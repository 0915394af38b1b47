SAMPLING_METHODS <- c("auto", "spectral", "cholesky", "intermediate", "mcmc")

#' Draw random subsets from a DPP
#'
#' Draws sets in which similar items are unlikely to appear together. Every method but `"mcmc"` is
#' exact, and its draws are independent. What a method prepares is kept with the kernel, so later
#' calls are much quicker than the first. One call for many draws is quicker still.
#'
#' With N items, r factors and k items in a draw:
#'
#' | `method` | prepares in | draws in | suits |
#' | --- | --- | --- | --- |
#' | `"spectral"` | \eqn{N^3} or \eqn{N r^2} | \eqn{k^3} | many draws |
#' | `"cholesky"` | \eqn{N^3 / 3} or \eqn{N r^2} | \eqn{N k^2} or \eqn{k r^3 \log N} | few draws |
#' | `"intermediate"` | a few passes over the items | \eqn{k^6} | very many points, k up to 150 |
#' | `"mcmc"` | nothing | \eqn{k^2} a step | what nothing exact can reach |
#'
#' `"cholesky"` finds no eigenvectors of a dense kernel, and also copes with strong attraction. Its
#' draws take \eqn{N^3} if that kernel is nonsymmetric or has forced directions. `"intermediate"`
#' never forms the kernel, which must be symmetric.
#'
#' `"auto"` takes the exact method that it expects to be quickest for this one call, preparation
#' included. In a long loop of small calls, `"spectral"` can be quicker overall. `"auto"` turns
#' to `"mcmc"`, with a warning, only for over 100 items from more points than a full matrix allows,
#' or for a size that a nonsymmetric kernel all but rules out.
#'
#' @param kernel,object A kernel or a fit.
#' @param n,nsim The number of draws.
#' @param size The number of items in every draw, the `given` ones included, or `NULL` to leave it
#'   to chance. At a fixed size the scale of the kernel does not matter.
#' @param given Labels of items that are in every draw.
#' @param exclude Labels of items that are in none.
#' @param method The sampler; see Details.
#' @param burn_in,thin For `"mcmc"`: the steps that are discarded at the start, and the steps for
#'   each draw. By default `thin` is the number of items, kept between 200 and 10,000, or
#'   `20 * size` if that is more, and `burn_in` is 20 times `thin`.
#' @param seed A seed for this call alone, or `NULL` to use the current state of R's generator.
#' @param ... Passed on to `dpp_sample()`.
#' @return The draws as `subsets`: a list of label vectors. The attribute `"sampler"` is a list with
#'   the `method` used and whether it is `exact`; for `"mcmc"` also the `acceptance` rate, `burn_in`
#'   and `thin`.
#' @seealso [dpp_select()] for the single most diverse subset, [dpp_rescale()] to set the expected
#'   size, and [predict.dpp_kernel()] for probabilities.
#' @examples
#' kernel <- dpp_from_points(quakes[1:200, c("long", "lat")], lengthscale = 3)
#' dpp_sample(kernel, n = 3, size = 5)
#' dpp_sample(kernel, size = 5, given = 1, exclude = 2:100)
#' dpp_sample(kernel, n = 3, size = 5, method = "mcmc")
#' simulate(kernel, nsim = 2, seed = 1)
#' @export
dpp_sample <- function(kernel, n = 1, size = NULL, given = NULL, exclude = NULL, method = "auto",
                       burn_in = NULL, thin = NULL) {
  check_required("kernel")
  kernel <- check_kernel(kernel)
  n <- check_count(n)
  method <- check_choice(method, SAMPLING_METHODS)
  if (!is.null(size)) size <- check_count(size)
  if (method != "mcmc" && !is.null(c(burn_in, thin))) {
    abort("argument", "`burn_in` and `thin` apply only to `method = \"mcmc\"`.")
  }
  if (!is.null(burn_in)) burn_in <- check_count(burn_in)
  if (!is.null(thin)) thin <- check_count(thin, min = 1)

  draw <- function(kernel, size) draw_compressed(kernel, n, size, method, burn_in, thin)
  draws <- if (length(given) + length(exclude) == 0) {
    draw(kernel, size)
  } else {
    conditional_draws(kernel, size, match_condition(kernel, given, exclude), draw)
  }
  result <- expand_sets(draws, kernel$items)
  attr(result, "sampler") <- draws$details
  if (!draws$details$exact) class(result) <- c("dpp_chain", class(result))
  result
}

#' @rdname dpp_sample
#' @export
simulate.dpp_kernel <- function(object, nsim = 1, seed = NULL, ...) {
  unknown <- setdiff(...names(), c(names(formals(dpp_sample))[-(1:2)], "", NA))
  if (length(unknown) > 0) abort("argument", "Unknown argument: %s.", list_labels(unknown))
  with_seed(seed, dpp_sample(check_kernel(object), n = check_count(nsim), ...))
}

# Draws the rest of each set from the conditioned kernel, and adds the given items.
conditional_draws <- function(kernel, size, condition, draw) {
  given <- condition$given
  if (!is.null(size) && size < length(given)) {
    abort(
      "argument", "`size` counts the given items, so it must be at least %s.",
      format_count(length(given))
    )
  }
  rest <- cached_latest(
    kernel, "sample_condition", condition, condition_kernel(kernel, given, condition$exclude)
  )
  wanted <- if (!is.null(size)) size - length(given)
  explain <- function(error) {
    context <- sprintf("After `given` and `exclude`, a draw must add %s.", count_of(wanted, "item"))
    error$message <- paste(context, error$message)
    stop(error)
  }
  draws <- withCallingHandlers(
    draw(rest, wanted),
    dppkit_error_rank = explain, dppkit_error_impossible = explain
  )
  n <- length(draws$sizes)
  check_draw_memory(n, length(given))
  kept <- remaining_positions(kernel, c(given, condition$exclude))
  positions <- c(kept[draws$positions], rep.int(given, n))
  owners <- c(rep.int(seq_len(n), draws$sizes), rep(seq_len(n), each = length(given)))
  draws$positions <- positions[order(owners, positions)]
  draws$sizes <- draws$sizes + length(given)
  draws
}

check_draw_memory <- function(n, mean_size) {
  check_memory(
    n * (100 + 24 * mean_size), sprintf("A list of %s", count_of(n, "draw")), "Draw fewer at once."
  )
}

# Draws in the core's form, with `details` on how they were made.
draw_compressed <- function(kernel, n, size, method, burn_in, thin) {
  n_items <- length(kernel$items)
  if (n > 1) check_draw_memory(n, min(size %||% 0, n_items))
  if (!is.null(size)) {
    check_forced_size(kernel, size)
    if (size > n_items) {
      abort("rank", "The kernel has only %s. Lower `size`.", count_of(n_items, "item"))
    }
  }
  if (n_items == 0 || identical(size, 0L)) {
    details <- list(method = "none", exact = TRUE)
    return(list(positions = integer(), sizes = integer(n), details = details))
  }
  if (method == "auto") {
    method <- choose_sampler(kernel, n, size)
    if (method == "mcmc") {
      warn(
        "inexact", "No exact sampler can draw %s from this kernel in reasonable time. %s",
        count_of(size, "item"), "The draws are approximate. Accept that with `method = \"mcmc\"`."
      )
    }
  }
  draws <- switch(method,
    mcmc = chain_draws(kernel, n, size, burn_in, thin),
    intermediate = intermediate_draws(kernel, n, size),
    planned_draws(kernel, n, size, method)
  )
  draws$details <- c(list(method = method, exact = method != "mcmc"), draws$details)
  draws
}

planned_draws <- function(kernel, n, size, method) {
  plan <- check_plan_rates(exact_plan(kernel, method, size))
  if (n > 1) check_draw_memory(n, plan$mean)
  core_sample_plan(plan, length(kernel$items), n)
}

intermediate_draws <- function(kernel, n, size) {
  sketch <- intermediate_plan(kernel, size)
  check_draw_memory(n, sketch$size)
  core_sample_intermediate(kernel, sketch, n, size)
}
