#' Ridge, logistic and kernel regression
#'
#' Fits a penalised regression by formula or by matrix. With the default `similarity = "linear"` it
#' minimises `sum((y - eta)^2) / 2 + lambda * sum(w^2) / 2`, or for `family = "binomial"` the
#' negative log-likelihood plus the same penalty. The intercept is not penalised, so `lambda = 0`
#' gives [lm()] or [glm()].
#'
#' Any other similarity gives kernel ridge regression: it solves `(K + lambda I) a = y` for the
#' centred response and predicts `mean(y) + K(new, x) a`. With `family = "binomial"` it gives kernel
#' logistic regression, whose penalty is `lambda * a' K a / 2`. The kernel is stored only when that
#' is quicker and it fits a quarter of `options(dppkit.max_bytes)`; otherwise memory grows linearly
#' with the rows.
#'
#' @param x The predictors, one row per observation: a matrix, a sparse matrix or a data frame.
#' @param y The response: a vector, or a matrix of several. For `"binomial"`: 0 and 1, logical,
#'   proportions, a factor whose first level is failure, or two columns of successes and failures.
#' @param lambda The penalty, which weighs against the sum over the rows, not their mean.
#' @param family `"gaussian"` or `"binomial"`, or the family of that name.
#' @param similarity `"linear"`, or any other similarity of [dpp_from_points()].
#' @param lengthscale,smoothness As in [dpp_from_points()], on the standardised predictors.
#' @param solver `"newton"` is Randomized Newton, `"pcg"` is conjugate gradients with a Nystrom
#'   preconditioner, `"direct"` is Cholesky's method, and `"auto"` picks the fastest. See
#'   [rnm_solve()]. Logistic regression calls the solver once for each reweighting, except that with
#'   a linear similarity `"newton"` runs [rnm_minimize()] on the bound `X'X / 4 + lambda I`.
#' @param standardize Whether to fit on predictors of unit variance, as from [scale()]. Linear
#'   coefficients are always reported on the original scale.
#' @param intercept Whether to fit an intercept. A formula can also drop it with `- 1`.
#' @param ... Settings of the solver, as in [rnm_solve()]: `tol`, `max_iter`, `block_size`,
#'   `sampling`, `blocks`, `leverage` and `rank`. `tol` is 1e-6 for kernels and 1e-9 otherwise. The
#'   formula method also passes on the arguments of the default method.
#' @param weights One weight for each row, none negative.
#' @param na.action What to do with rows that have missing values, as in [lm()]. Without a formula,
#'   they are refused unless this is given.
#' @param formula,data,subset,contrasts As in [lm()]. Offsets are not supported.
#' @return An `rnm_fit`: a list with `coefficients` (for a kernel, `a`), `intercept`,
#'   `fitted.values`, `status`, `converged`, the `solver` used, and its `solution` with the trace.
#'   See [rnm_fit_methods].
#' @inherit rnm_plan references
#' @examples
#' rnm_fit(mpg ~ wt + hp + factor(cyl), mtcars, lambda = 1)
#' rnm_fit(am ~ wt + hp, mtcars, lambda = 0.5, family = "binomial")
#'
#' fit <- rnm_fit(depth ~ long + lat, quakes[1:500, ], lambda = 0.1, similarity = "gaussian")
#' predict(fit, quakes[501:505, ])
#' @export
rnm_fit <- function(x, ...) {
  named <- match("formula", ...names())
  if (is.na(named)) UseMethod("rnm_fit") else UseMethod("rnm_fit", ...elt(named))
}

#' @rdname rnm_fit
#' @export
rnm_fit.default <- function(x, y, lambda, family = "gaussian", similarity = "linear",
                            lengthscale = NULL, solver = "auto", standardize = TRUE,
                            intercept = TRUE, ..., smoothness = 1.5, weights = NULL,
                            na.action = NULL) { # nolint: object_name_linter.
  if (missing(x) || missing(y)) abort("argument", "Give a formula, or both `x` and `y`.")
  if (inherits(y, "formula")) {
    abort("argument", "The formula comes first. In a pipe, use `rnm_fit(y ~ x, data = _)`.")
  }
  if (missing(lambda)) {
    abort("argument", "`lambda` is missing. Give the penalty, such as `lambda = 1`, or 0 for none.")
  }
  if (!is.function(similarity)) similarity <- check_choice(similarity, POINT_SIMILARITIES)
  model <- list(
    family = check_regression_family(family), similarity = similarity,
    lambda = check_number(lambda, 0, 1e100), standardize = check_flag(standardize),
    has_intercept = check_flag(intercept)
  )
  options <- solver_options(solver, ...)
  if (!"tol" %in% ...names() && identical(similarity, "linear")) options$tol <- 1e-9
  data <- regression_data(x, y, weights, na.action, model)
  fit <- tryCatch(
    fit_regression(data, model, lengthscale, smoothness, options),
    dppkit_error_indefinite = function(error) abort_collinear(model$lambda)
  )
  fit$deviance <- regression_deviance(fit)
  fit$call <- generic_call(match.call())
  warn_unless_solved(fit$solution)
  warn_if_separated(fit)
  fit
}

#' @rdname rnm_fit
#' @export
rnm_fit.formula <- function(formula, data, lambda, ..., intercept = TRUE, weights, subset,
                            na.action, contrasts = NULL) { # nolint: object_name_linter.
  call <- match.call()
  wanted <- match(c("formula", "data", "weights", "subset", "na.action"), names(call), 0)
  request <- call[c(1, wanted)]
  request[[1]] <- quote(stats::model.frame)
  request$drop.unused.levels <- TRUE
  caller <- parent.frame()
  frame <- with_data_errors("The formula cannot be evaluated", eval(request, caller))
  if (attr(attr(frame, "terms"), "response") == 0 || !is.null(stats::model.offset(frame))) {
    abort("argument", "The formula must have a response on its left, and no offset.")
  }
  design <- frame_design(frame, check_flag(intercept), contrasts)
  fit <- rnm_fit.default(
    design$x, stats::model.response(frame), lambda, ...,
    intercept = attr(design$coding$terms, "intercept") == 1, weights = stats::model.weights(frame)
  )
  fit[c("coding", "terms", "na.action", "call")] <- list(
    design$coding, design$coding$terms, attr(frame, "na.action"), generic_call(call)
  )
  fit
}

# So that update() can run the call again.
generic_call <- function(call) {
  call[[1]] <- quote(rnm_fit)
  call
}

check_regression_family <- function(family) {
  if (identical(family, stats::gaussian) || identical(family, stats::binomial)) family <- family()
  if (inherits(family, "family")) {
    links <- c(gaussian = "identity", binomial = "logit")
    if (!isTRUE(links[family$family] == family$link)) {
      abort("argument", "`family` must be gaussian with the identity link or binomial with logit.")
    }
    family <- family$family
  }
  check_choice(family, c("gaussian", "binomial"))
}

abort_collinear <- function(lambda) {
  abort("indefinite", paste(
    "With `lambda = %s` the system is not positive definite: predictors are constant, collinear or",
    "more than the rows, or rows are alike under the similarity. Use a larger `lambda`."
  ), format(lambda))
}

warn_if_separated <- function(fit) {
  if (fit$family == "binomial" && fit$lambda == 0 && max(abs(fit$linear.predictors)) > 18) {
    warn("separation", paste(
      "Some fitted probabilities are all but 0 or 1. If the classes are separable, the",
      "coefficients have no finite value: use a positive `lambda`."
    ))
  }
}
