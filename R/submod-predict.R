#' Probabilities and draws from a log-submodular model
#'
#' `predict()` has the types and shapes of [predict.dpp_kernel()], and `"value"` for `F(A)` itself.
#' `"next"` and `"value"` are always exact. `"logprob"` takes `log(Z)` from [log_partition()], and
#' says so in a message of class `dppkit_message_approximate` if that is an estimate.
#'
#' `simulate()` runs up to 16 Gibbs samplers, which also swap items, and takes their draws in
#' turn. The draws are approximate: raise `burn_in` and `thin` for a model with strong interactions.
#'
#' [dpp_recommend()], [dpp_evaluate()] and [dpp_select()] take a model too.
#'
#' @inheritParams predict.dpp_kernel
#' @param object A [submod] model or a [flid_fit()].
#' @param method For `"inclusion"`: `"exact"`, `"gibbs"` (an average over 2,000 sweeps) or
#'   `"mean_field"`. `"auto"` is exact when that is cheap and otherwise samples, with a message.
#' @param nsim The number of sets.
#' @param seed If given, a seed for this call alone.
#' @param given,exclude Labels of items that every set must hold and lack.
#' @param burn_in,thin The number of sweeps over the items before a sampler's first draw, and
#'   between its draws.
#' @return From `predict()`, one number for each set for `"logprob"` and `"value"`; otherwise a
#'   matrix of sets by items or, without `newdata`, a named vector. From `simulate()`, `subsets`.
#' @examples
#' drinks <- submod_flid(c(tea = 0.5, coffee = 1, milk = 0), W = c(3, 3, 0))
#' predict(drinks)
#' predict(drinks, list("tea", "milk"), type = "next")
#' simulate(drinks, 5, seed = 1, given = "milk")
#' @export
predict.submod <- function(object, newdata = NULL,
                           type = c("inclusion", "next", "logprob", "value"),
                           method = c("auto", "exact", "gibbs", "mean_field"),
                           unknown = c("error", "drop"), ...) {
  check_no_dots(...)
  model <- check_submod(object)
  type <- check_choice(type, c("inclusion", "next", "logprob", "value"))
  method <- check_choice(method, c("auto", "exact", "gibbs", "mean_field"))
  if (method != "auto" && type != "inclusion") {
    abort("argument", "`method` is only for `type = \"inclusion\"`.")
  }
  predict_for_sets(model$items, newdata, type, unknown, function(sets) {
    switch(type,
      inclusion = rows_for_sets(sets, inclusion_rule(model, method)),
      "next" = next_item_chances(model, sets),
      logprob = pmin(core_submod_values(submod_for_core(model), sets) - submod_log_z(model), 0),
      value = core_submod_values(submod_for_core(model), sets)
    )
  })
}

# Reads `newdata`, and labels what `compute` makes of the compressed sets as for a kernel.
predict_for_sets <- function(items, newdata, type, unknown, compute) {
  unknown <- check_choice(unknown, c("error", "drop"))
  per_item <- type %in% c("inclusion", "next")
  if (is.null(newdata) && !per_item) {
    abort("argument", "`type = \"%s\"` needs sets in `newdata`.", type)
  }
  sets <- compress_sets(newdata %||% list(items[0]), items, unknown, "newdata")
  if (per_item) check_memory(32 * length(sets$sizes) * length(items), "A matrix of sets by items")
  result <- compute(sets)
  if (is.null(newdata)) return(stats::setNames(as.vector(result), items))
  set_names <- if (is.list(newdata) && !is.data.frame(newdata)) names(newdata)
  if (!per_item) return(stats::setNames(result, set_names))
  dimnames(result) <- list(set_names, as.character(items))
  result
}

positions_by_set <- function(sets) {
  numbers <- seq_along(sets$sizes)
  unname(split(sets$positions, factor(rep(numbers, sets$sizes), numbers)))
}

# A list of `rule(positions)` for each set, computed once for equal sets.
for_distinct_sets <- function(sets, rule) {
  given <- positions_by_set(sets)
  keys <- vapply(given, paste, "", collapse = " ")
  distinct <- which(!duplicated(keys))
  on.exit(close_progress())
  results <- lapply(distinct, function(s) {
    update_progress("Predicting", s - 1, length(given))
    rule(given[[s]])
  })
  results[match(keys, keys[distinct])]
}

# The same as a matrix of probabilities, sets by items.
rows_for_sets <- function(sets, rule) {
  chances <- as.double(unlist(for_distinct_sets(sets, rule), use.names = FALSE))
  matrix(pmin(pmax(chances, 0), 1), ncol = sets$n_items, byrow = TRUE)
}

inclusion_rule <- function(model, method) {
  route <- if (method %in% c("auto", "exact")) exact_route(model)
  if (method == "exact" || (method == "auto" && route$work <= CHEAP_EXACT_WORK)) {
    check_exact_route(route, "Use `method = \"gibbs\"` or \"mean_field\".")
    return(function(given) route$moments(given)$marginals)
  }
  if (method == "mean_field") {
    return(function(given) mean_field(model, given = model$items[given])$marginals)
  }
  if (method == "auto") inform("approximate", "The probabilities are estimated by Gibbs sampling.")
  core <- submod_for_core(model)
  function(given) {
    core_submod_gibbs(core, list(given = given, draws = 2000L, burn_in = 50L, thin = 1L), TRUE)
  }
}

next_item_chances <- function(model, sets) {
  report_impossible(sets$sizes < sets$n_items, "next", "newdata", "Their rows are zero.")
  core_submod_next(submod_for_core(model), sets)
}

submod_log_z <- function(model) {
  route <- exact_route(model)
  if (route$work <= CHEAP_EXACT_WORK) return(route$moments(integer())$log_z)
  log_z <- with_seed(1, log_partition(model, "ais")) # so that separate calls can be compared
  inform(
    "approximate", "log Z is estimated by sampling: each log-probability has standard error %.2g.",
    log_z$se
  )
  log_z$estimate
}

#' @rdname predict.submod
#' @export
simulate.submod <- function(object, nsim = 1, seed = NULL, given = NULL, exclude = NULL,
                            burn_in = 200, thin = 10, ...) {
  check_no_dots(...)
  model <- check_submod(object)
  plan <- c(match_fixed_items(given, exclude, model$items), list(
    draws = check_count(nsim), burn_in = check_count(burn_in), thin = check_count(thin, 1)
  ))
  check_memory(nsim * (200 + 8 * length(model$items)), "The sample", "Use a smaller `nsim`.")
  expand_sets(with_seed(seed, core_submod_gibbs(submod_for_core(model), plan, FALSE)), model$items)
}
