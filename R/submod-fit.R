#' Learn a FLID model from sets
#'
#' Learns which items are popular and which stand in for each other, as the utilities `u` and
#' weights `W` of a facility location diversity model, [submod_flid()]. Each column of `W` comes to
#' stand for a kind of item of which a set tends to hold just one.
#'
#' `"exact"` maximises the likelihood itself, at about `(N / dims)^dims` steps an iteration.
#' `"nce"`, noise-contrastive estimation, needs no normaliser and so suits any `dims`: it learns to
#' tell the sets from sets of independent items. `"auto"` is exact when that is cheap, as it is at
#' the default `dims`.
#'
#' So that no set is ruled out, an item that never occurs counts as half a set on its own, and
#' there is half an empty set more than observed. The likelihood has local maxima, and the start is
#' random.
#'
#' @param x Sets: a `subsets` object or anything that [as_subsets()] takes.
#' @param dims The number of dimensions. By default the most, up to 4, at which the exact
#'   normaliser is cheap: 4 up to 126 items, 3 up to 300, 2 up to 2,000, and 1 beyond.
#' @param method How to learn.
#' @param lambda The penalty `lambda / 2 * sum(W^2)`, which weighs against the mean log-likelihood.
#'   The default is 1 over the number of sets. A constant added to the first column, which only
#'   makes the empty set rarer, is not penalised.
#' @param noise For `"nce"`, the number of noise sets for each set.
#' @param tol,max_iter The step length halves when 15 iterations gain at most `tol`. The sixth
#'   halving is convergence; reaching `max_iter` first draws a warning.
#' @return A model of class `c("flid_fit", "submod")`, which also holds the `method`, `lambda`, the
#'   `trace` of the objective, the `status`, `loglik` (the mean over the sets; `NA` if the exact
#'   normaliser is not cheap), and `data`: the total weight `n`, each item's `frequency`, and the
#'   shares of the `sizes` 0, 1, and so on. `fitted()` gives each item's probability of being in a
#'   set, and `residuals()` its frequency less that.
#' @references Tschiatschek, Djolonga and Krause (2016). Learning probabilistic submodular
#'   diversity models via noise contrastive estimation. AISTATS.
#' @seealso [predict.submod()] and [print.flid_fit()] for the methods; [dpp_evaluate()] to compare
#'   the fit with a DPP.
#' @examples
#' truth <- submod_flid(c(tea = 1, coffee = 1, milk = 0, jam = -1), W = c(3, 3, 0, 0))
#' fit <- flid_fit(simulate(truth, 1000, seed = 1), dims = 1)
#' fit
#' coef(fit)
#' @export
flid_fit <- function(x, dims = NULL, method = c("auto", "exact", "nce"), lambda = NULL, noise = 10,
                     tol = 1e-4, max_iter = 2000) {
  check_required("x")
  x <- as_subsets(x)
  items <- item_names(x)
  sets <- compress_sets(x, items)
  data <- describe_flid_data(sets)
  n <- length(items)
  dims <- check_count(dims %||% default_flid_dims(n), 1, 1000, "dims")
  noise <- check_number(noise, 0.01, 1e4)
  count <- length(sets$sizes)
  check_memory(120 * n * dims, "The fit", "Use fewer `dims`.")
  chances <- (data$frequency * count + 0.5) / (count + 1)
  start <- list(u = stats::qlogis(chances), W = matrix(stats::runif(n * dims, 0, 1 / dims), n))
  method <- choose_flid_method(method, start)
  plan <- list(
    lambda = check_number(lambda %||% (1 / data$effective_n), 0, 1e100, name = "lambda"),
    noise = if (method == "nce") noise else 0, count = count, step = 0.2,
    tol = check_number(tol, 0), max_iter = check_count(max_iter, 1)
  )
  check_memory(
    plan$noise * (100 * count + 20 * length(sets$positions)), "The noise", "Use less `noise`."
  )
  found <- core_submod_learn_flid(start, c(plan, smooth_flid_data(sets, data)))
  if (!found$converged) {
    warn("convergence", "The fit did not converge in %d iterations. Raise `max_iter`.", max_iter)
  }
  fit <- submod_flid(found$u, matrix(found$W, n), items)
  fit[c("method", "lambda", "trace", "status", "loglik", "data")] <- list(
    method, plan$lambda, found$trace, if (found$converged) "converged" else "max_iter",
    exact_flid_loglik(fit, sets), data
  )
  fit$call <- stored_call(match.call(), "flid_fit")
  class(fit) <- c("flid_fit", "submod")
  fit
}

# The exact normaliser visits about (n / dims)^dims choices of maxima.
default_flid_dims <- function(n) max(1, which((n / 1:4)^(1:4) <= 1e6))

choose_flid_method <- function(method, start) {
  method <- check_choice(method, c("auto", "exact", "nce"))
  if (method == "nce") return(method)
  work <- core_submod_flid_work(start) # of each of some hundred iterations
  if (method == "exact" && work > MOST_EXACT_WORK / 10) {
    abort("limit", "The exact likelihood is out of reach. Use fewer `dims` or `method = \"nce\"`.")
  }
  if (method == "exact" || ncol(start$W) == 1 || work <= CHEAP_EXACT_WORK / 10) "exact" else "nce"
}

describe_flid_data <- function(sets) {
  weights <- sets$weights %||% rep(1, length(sets$sizes))
  if (sum(weights[sets$sizes > 0]) == 0) abort("argument", "`x` has no set with an item in it.")
  share_by <- function(group, levels, weights) {
    as.vector(tapply(weights, factor(group, levels), sum, default = 0))
  }
  shares <- weights / sum(weights)
  c(list(
    n = sum(weights),
    frequency = pmin(share_by(sets$positions, seq_len(sets$n_items), rep(shares, sets$sizes)), 1),
    sizes = share_by(sets$sizes, 0:max(sets$sizes), shares)
  ), sample_sizes(list(weight_tally(sets))))
}

# Adds the half sets, and makes the weights shares. Weights that sum to less than the number of
# sets are taken as relative.
smooth_flid_data <- function(sets, data) {
  unseen <- which(data$frequency == 0)
  half <- 0.5 * min(1, data$n / length(sets$sizes))
  weights <- c(sets$weights %||% rep(1, length(sets$sizes)), rep(half, length(unseen) + 1))
  sets$positions <- c(sets$positions, unseen)
  sets$sizes <- c(sets$sizes, rep(1L, length(unseen)), 0L)
  sets$weights <- weights / sum(weights)
  list(sets = sets, empty = min(max(sum(sets$weights[sets$sizes == 0]), 1e-15), 1 - 1e-15))
}

exact_flid_loglik <- function(model, sets) {
  route <- exact_route(model)
  if (route$work > CHEAP_EXACT_WORK) return(NA_real_)
  values <- core_submod_values(submod_for_core(model), sets)
  stats::weighted.mean(values, sets$weights %||% rep(1, length(values))) -
    route$moments(integer())$log_z
}
