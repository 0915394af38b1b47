# A mixture as a model of sets. What depends on a fixed size is in mixture-size.R.

#' @export
model_check.dpp_mixture <- function(model, name) {
  mixture <- check_mixture(model, name)
  if (is.null(mixture[["history"]])) mixture else present_mixture(mixture)
}

#' @export
model_log_probabilities.dpp_mixture <- function(model, sets, size = NULL) {
  logs <- core_mixture_log_probabilities(prepared_mixture(model), sets, FALSE)
  if (is.null(size)) return(logs)
  ifelse(sets$sizes == size, pmin(logs - log(sum(size_weights(model, size))), 0), -Inf)
}

#' @export
model_next.dpp_mixture <- function(model, sets) {
  core_mixture_predict(prepared_mixture(model), sets, FALSE)
}

#' @export
model_inclusion.dpp_mixture <- function(model, sets, size = NULL, ...) {
  if (is.null(size)) return(core_mixture_predict(prepared_mixture(model), sets, TRUE))
  chances_by_set(sets, function(given) {
    rest <- if (length(given) <= size) {
      tryCatch(
        inclusion_at_size(condition_mixture(model, given), size - length(given)),
        dppkit_error_impossible = function(error) NULL
      )
    }
    if (!is.null(rest)) replace(rep(1, sets$n_items), remaining_positions(model, given), rest)
  })
}

#' @export
model_top_items.dpp_mixture <- function(model, sets, type, n) {
  core_mixture_top_items(prepared_mixture(model), sets, type == "inclusion", n)
}

#' @export
model_hidden_ranks.dpp_mixture <- function(model, sets) {
  core_mixture_hidden_ranks(prepared_mixture(model), sets)
}

#' @export
model_draws.dpp_mixture <- function(model, n, size, sampler) {
  if (!sampler$method %in% c("auto", "cholesky")) {
    abort("argument", "A mixture has one exact sampler. Leave out `method`.")
  }
  check_draw_memory(n, size %||% sum(model_marginals(model)))
  draws <- if (is.null(size)) {
    core_mixture_draws(prepared_mixture(model), n)
  } else {
    draws_at_size(model, n, size)
  }
  list(
    positions = draws$positions, sizes = draws$sizes,
    details = list(method = "cholesky", exact = TRUE)
  )
}

#' @export
model_condition.dpp_mixture <- function(model, condition) {
  condition_mixture(model, condition$given, condition$exclude)
}

# The likeliest items are picked from a kernel whose qualities are their chances. Two items are
# similar in it as far as the same components buy them, or they substitute for each other.
#' @export
model_select.dpp_mixture <- function(model, size, condition, diversity, refine) {
  rest <- condition_mixture(model, condition$given, condition$exclude)
  kept <- remaining_positions(model, c(condition$given, condition$exclude))
  chances <- model_marginals(rest)
  likeness <- likeness_factors(rest, chances)
  factors <- matrix(0, length(model$items), ncol(likeness$factors))
  factors[kept, ] <- sqrt(chances) * likeness$factors
  diagonal <- replace(rep(1, length(model$items)), kept, chances * likeness$own)
  kernel <- new_dpp_kernel("factored", model$items, diagonal = diagonal, factors = factors)
  usual <- length(condition$given) + min(max(round(sum(chances)), 1), sum(chances > 0))
  model_select(kernel, size %||% usual, condition, diversity, refine)
}

# The similarity of two items with the same buyers, before any substitution between them.
SAME_BUYERS <- 0.6

# Substitution counts among this many of the likeliest items.
MOST_SUBSTITUTES <- 300

# A similarity diag(own) + factors factors' with a unit diagonal.
likeness_factors <- function(mixture, chances) {
  buyers <- t(component_weights(mixture) * component_moments(mixture)$inclusion)
  buyers <- sqrt(SAME_BUYERS * buyers / pmax(rowSums(buyers), .Machine$double.xmin))
  likely <- utils::head(order(chances, decreasing = TRUE), MOST_SUBSTITUTES)
  if (length(likely) == 0) return(list(own = numeric(), factors = buyers))
  # A sign is arbitrary in S, so that only the squares of its symmetric part mean anything.
  spectrum <- core_symmetric_eigen(add_up(lapply(mixture$members, function(member) {
    sum(member$weights) * symmetric_part(member_similarity(member, likely))^2
  })), with_vectors = TRUE)
  substitutes <- matrix(0, length(chances), length(likely))
  scales <- sqrt(0.99 * (1 - SAME_BUYERS) * pmax(spectrum$values, 0))
  substitutes[likely, ] <- scale_columns(spectrum$vectors, scales)
  factors <- cbind(buyers, substitutes)
  list(own = pmax(1 - rowSums(factors^2), 0), factors = factors)
}
