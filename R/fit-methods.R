# The checked fit behind an argument; a dpp_cv stands for its best one.
check_fit <- function(fit, name = deparse(substitute(fit))) {
  force(name)
  fit <- check_kernel(fit, name)
  data <- fit[["data"]]
  sound <- is.list(data) && all(
    is_number(data[["n"]]), is_finite_array(data[["frequency"]], length(fit$items)),
    is.double(data[["sizes"]]), data[["pair_items"]] %in% seq_along(fit$items),
    is_finite_array(data[["pairs"]], rep(length(data[["pair_items"]]), 2)),
    is.numeric(fit[["loglik"]]), is.data.frame(fit[["trace"]]), is.character(fit[["status"]])
  )
  if (!sound) {
    abort("object", "`%s` is not a valid fit: its record is incomplete. Fit it again.", name)
  }
  fit
}

# The probability that a set holds both, for each pair of the items at `positions`.
pair_probabilities <- function(kernel, positions) {
  K <- marginal_block(kernel, positions)
  tcrossprod(diag(K)) - K * t(K)
}

#' Use a fit
#'
#' Compare, check and refit the result of [dpp_fit()].
#'
#' A fit is a kernel, so [predict()][predict.dpp_kernel], [coef()][coef.dpp_kernel],
#' [simulate()][simulate.dpp_kernel] and all `dpp_*()` verbs work on it. These methods add what
#' only a fit has.
#'
#' @param object,x A fit from [dpp_fit()].
#' @param newdata,... Passed on to the kernel's method. For `update()`, the arguments to change.
#' @param evaluate Whether to fit, or only return the new call.
#' @param features For a fit with `features`: the features of any items, new ones included, one row
#'   each and labelled by the row names. Predictions are then for that ground set.
#' @param type `"K"` or `"L"` as for any kernel, or `"W"` of `L = F W F'` for a fit with `features`.
#' @return
#' * `logLik()`: the total log-likelihood, without the penalty. Its `df` counts the free parameters
#'   and takes no account of a penalty.
#' * `nobs()`: the number of sets, or the sum of their weights.
#' * `glance()`: a data frame of one row, with `loglik` and `independent` as means per set. The
#'   latter is for independent items, among which the empty set has a chance of its own.
#' * `fitted()`: each item's probability of being in a set; `residuals()`: its observed frequency
#'   less that.
#' * `as.matrix()`: what `coef()` gives, for any kernel.
#' * `update()`: the fit with some arguments changed, as in `update(fit, rank = 4)`.
#' * `tidy()`: the kernel's table, with each item's `observed` frequency.
#'
#' To sample or recommend among new items, use `dpp_kernel(features = new %*% fit$feature_factor)`.
#' @examples
#' set.seed(1)
#' features <- matrix(rnorm(60), 12, 5)
#' sets <- dpp_sample(dpp_kernel(features = features / 4), 500)
#' fit <- dpp_fit(sets, features = features)
#' round(coef(fit, "W"), 2)
#' predict(fit, features = rbind(features[1:2, ], rnorm(5)))
#' logLik(fit)
#' glance(fit)
#' AIC(fit, update(fit, features = NULL))
#' @export
predict.dpp_fit <- function(object, newdata = NULL, ..., features = NULL) {
  if (!is.null(features)) object <- kernel_on_features(check_fit(object), features)
  predict.dpp_kernel(object, newdata, ...)
}

#' @rdname predict.dpp_fit
#' @export
coef.dpp_fit <- function(object, type = c("K", "L", "W"), ...) {
  type <- check_choice(type, c("K", "L", "W"))
  if (type != "W") return(coef.dpp_kernel(object, type, ...))
  check_no_dots(...)
  tcrossprod(fit_feature_factor(check_fit(object)))
}

#' @rdname predict.dpp_fit
#' @export
logLik.dpp_fit <- function(object, ...) {
  check_no_dots(...)
  fit <- check_fit(object)
  structure(fit$loglik * fit$data$n, df = free_parameters(fit), nobs = fit$data$n, class = "logLik")
}

#' @rdname predict.dpp_fit
#' @export
nobs.dpp_fit <- function(object, ...) check_fit(object)$data$n

#' @rdname predict.dpp_fit
#' @export
update.dpp_fit <- function(object, ..., evaluate = TRUE) {
  update_call(check_fit(object), match.call(expand.dots = FALSE)$..., evaluate, parent.frame())
}

#' @rdname predict.dpp_fit
#' @export
fitted.dpp_fit <- function(object, ...) {
  check_no_dots(...)
  predict(check_fit(object))
}

#' @rdname predict.dpp_fit
#' @export
residuals.dpp_fit <- function(object, ...) check_fit(object)$data$frequency - fitted(object, ...)

#' @rdname predict.dpp_fit
#' @export
as.matrix.dpp_kernel <- function(x, ...) coef(x, ...)

#' @importFrom stats confint fitted residuals update
NULL

# The dimension of the model. A forced direction is one eigenvalue fixed, which with its
# interactions takes p (p + 1) / 2 from a dense kernel.
free_parameters <- function(fit) {
  n <- nrow(fit$feature_factor) %||% length(fit$items)
  forced <- ncol(fit$forced)
  if (has_penalty(fit, "l1")) return(sum(fit$L[lower.tri(fit$L, diag = TRUE)] != 0))
  rank <- min(fit$rank, n)
  symmetric <- n * rank - choose(rank, 2)
  dense <- choose(n + 1, 2) - choose(forced + 1, 2)
  if (!fit$structured) return(min(symmetric, dense))
  skew <- n * fit$skew_rank - choose(fit$skew_rank + 1, 2)
  min(n + symmetric + forced * (n - forced - rank), dense) + skew
}

#' @rdname predict.dpp_fit
#' @export
tidy.dpp_fit <- function(x, ...) {
  table <- tidy.dpp_kernel(x, ...)
  if (!is.null(table[["item"]])) table$observed <- check_fit(x)$data$frequency
  table
}

#' @rdname predict.dpp_fit
#' @export
glance.dpp_fit <- function(x, ...) {
  fit <- check_fit(x)
  data.frame(
    glance.dpp_kernel(fit), nobs = fit$data$n, method = fit$method, penalty = describe_penalty(fit),
    loglik = fit$loglik, independent = baseline_loglik(fit$data),
    likelihood_columns(logLik(fit)),
    iterations = fit$iterations, converged = fit$converged
  )
}

describe_penalty <- function(fit) {
  if (!has_penalty(fit)) return("none")
  paste(sprintf("%s %.3g", names(fit$penalty), fit$penalty), collapse = " + ")
}
