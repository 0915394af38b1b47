#' The multilinear extension of a model
#'
#' The mean of `F(S)` when `S` holds each item `i` independently with probability `x[i]`. At a
#' vector of zeros and ones it is `F` itself.
#'
#' Terms made by [submod_concave()] and [submod_function()] have no closed form. They are averaged
#' over random sets, and Hoeffding's inequality bounds the error by
#' `range * sqrt(log(2 / (1 - level)) / (2 * samples))`. Submodularity bounds the range of `F` by
#' its gains at the empty and the full set.
#'
#' @param model A [submod] model.
#' @param x A probability for each item, or one for all. Names, if any, are matched to the items.
#' @param gradient Whether to compute the partial derivatives too.
#' @param samples The number of random sets, for terms without a closed form. By default these are
#'   summed exactly on up to 12 items, and take 1,000 sets on more.
#' @param level The confidence of the error bound.
#' @return A number. It has the attribute `gradient` if that was asked for, and `error`, the
#'   half-width of a confidence interval for the value, if it was sampled.
#' @examples
#' model <- submod_facility_location(cbind(c(1, 2, 3), c(2, 0, 1)))
#' multilinear(model, c(0.5, 0.2, 0.9), gradient = TRUE)
#' multilinear(submod_concave(matrix(1:40, 20)), 0.3, samples = 5000)
#' @export
multilinear <- function(model, x, gradient = FALSE, samples = NULL, level = 0.95) {
  model <- check_submod(model)
  x <- check_item_chances(x, model$items, "x")
  gradient <- check_flag(gradient)
  level <- check_number(level, 0, 1 - 1e-12, strict = TRUE)
  samples <- plan_extension(model, samples)
  result <- core_submod_extension(submod_for_core(model), x, samples, gradient)
  structure(
    result$value,
    gradient = if (gradient) stats::setNames(result$gradient, model$items),
    error = if (samples > 0) hoeffding_error(model, samples, level)
  )
}

check_item_chances <- function(x, items, name) {
  labels <- names(x)
  x <- check_vector(x, if (length(x) != 1) length(items), min = 0, name = name)
  if (any(x > 1)) abort("argument", "`%s` must hold probabilities, but one is %s.", name, max(x))
  if (is.null(labels)) return(rep_len(x, length(items)))
  places <- match(label_text(items), labels)
  if (anyNA(places)) {
    abort("item", "`%s` has names, but none for %s.", name, list_labels(items[is.na(places)]))
  }
  x[places]
}

sampled_terms <- function(model) Filter(function(term) term$sampled, model$terms)

# The number of random sets behind the extension, 0 when it is exact, once it is known to fit.
plan_extension <- function(model, samples = NULL) {
  if (!is.null(samples)) samples <- check_count(samples, min = 1)
  n <- length(model$items)
  samples <- if (length(sampled_terms(model)) == 0) 0L else samples %||% if (n <= 12) 0L else 1000L
  # Double greedy holds two points, each with its own state for every term and every random set.
  bytes <- vapply(model$terms, function(term) {
    if (!term$sampled) return(48 * (n + sum(lengths(term))))
    samples * (400 + 24 * n + 16 * NCOL(term[["M"]]) + 8 * length(term[["L"]]))
  }, 0)
  check_memory(sum(bytes), "The multilinear extension", "Use fewer `samples` or a smaller model.")
  samples
}

hoeffding_error <- function(model, samples, level) {
  model$terms <- sampled_terms(model)
  gains <- core_submod_extreme_gains(submod_for_core(model))
  sum(pmax(gains$first, 0), -pmin(gains$last, 0)) * sqrt(log(2 / (1 - level)) / (2 * samples))
}

# The entropy of independent items with these probabilities.
total_entropy <- function(chances) {
  inner <- chances[chances > 0 & chances < 1]
  -sum(inner * log(inner) + (1 - inner) * log1p(-inner))
}
