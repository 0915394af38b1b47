#' Methods for regression fits
#'
#' @param x,object A result of [rnm_fit()].
#' @param newdata New predictors in the form that the fit was given; by default its own rows. Named
#'   columns are matched by name, and a row with a missing value is predicted as `NA`.
#' @param type For `predict()`: the linear predictor (`"link"`), the mean (`"response"`), or for a
#'   binomial fit the likelier `"class"`. For `residuals()`: `"response"`, `"deviance"` or
#'   `"pearson"`; the default is that of [lm()] or [glm()]. For `plot()`: the response against the
#'   `"fit"`, the `"residuals"`, or the solver's `"convergence"`.
#' @param ... For `plot()`, graphical parameters.
#' @return `predict()`, `fitted()`, `residuals()` and `coef()` give a vector, or a matrix with one
#'   column for each response. `tidy()` gives a data frame of coefficients, and `glance()` one row
#'   for each response, with measures of fit on the training rows. `deviance()`, `nobs()` and
#'   `formula()` are as for [glm()]. `print()` and `plot()` return `x` invisibly.
#' @examples
#' fit <- rnm_fit(cbind(mpg, qsec) ~ wt + hp, mtcars, lambda = 2)
#' summary(fit)
#' predict(fit, data.frame(wt = 3, hp = 120))
#' plot(fit)
#' @name rnm_fit_methods
NULL

check_regression <- function(fit) {
  check_object(fit, "rnm_fit", "object")
  numbers <- c("coefficients", "intercept", "linear.predictors", "fitted.values", "y", "weights")
  valid <- all(
    rnm_fields_are(fit, is.numeric, numbers),
    rnm_fields_are(fit, is.list, c("scaling", "solution")),
    rnm_fields_are(fit, is.character, c("family", "status", "solver"), single = TRUE),
    is_number(fit$lambda), isTRUE(fit$has_intercept) || isFALSE(fit$has_intercept),
    is.list(fit$points %||% list()), is.numeric(fit$lengthscale %||% 1)
  )
  if (!valid || !parts_of_fit_agree(fit)) {
    abort("object", "This fit is damaged. Fit it again with rnm_fit().")
  }
  check_solution(fit$solution)
}

parts_of_fit_agree <- function(fit) {
  columns <- length(fit$scaling$scale) + fit$has_intercept
  terms <- if (is.null(fit$points)) columns else NROW(fit$points$x)
  all(
    NROW(fit$coefficients) == terms, NCOL(fit$coefficients) == length(fit$intercept),
    lengths(unclass(fit)[c("fitted.values", "linear.predictors")]) == length(fit$y),
    length(fit$weights) == NROW(fit$y), fit$family %in% c("gaussian", "binomial")
  )
}

#' @rdname rnm_fit_methods
#' @export
predict.rnm_fit <- function(object, newdata = NULL, type = c("link", "response", "class"), ...) {
  check_regression(object)
  check_no_dots(...)
  type <- check_choice(type, c("link", "response", "class"))
  binomial <- object$family == "binomial"
  if (type == "class" && !binomial) abort("argument", "`type = \"class\"` needs a binomial fit.")
  eta <- if (is.null(newdata)) {
    stats::napredict(object$na.action, object$linear.predictors)
  } else {
    predict_rows(object, new_design(object, newdata))
  }
  if (!binomial || type == "link") return(eta)
  if (type == "response") return(stats::plogis(eta))
  classes <- stats::setNames(object$levels[1 + (eta > 0)], names(eta))
  if (is.character(classes)) factor(classes, object$levels) else classes
}

predict_rows <- function(fit, x) {
  coefficients <- as.matrix(fit$coefficients)
  eta <- matrix(NA_real_, nrow(x), ncol(coefficients))
  complete <- if (is.matrix(x)) which(rowSums(is.na(x)) == 0) else seq_len(nrow(x))
  known <- x[complete, , drop = FALSE]
  if (largest_coordinate(known) > 1e100) {
    abort("data", "`newdata` has values that are infinite or above 1e100.")
  }
  effects <- if (is.null(fit$points)) {
    multiply_design(known, take_rows(coefficients, seq_len(ncol(x)) + fit$has_intercept))
  } else {
    kernel_effects(fit, known, coefficients)
  }
  eta[complete, ] <- effects + rep(fit$intercept, each = length(complete))
  shape_like_response(eta, rownames(x), colnames(coefficients))
}

# K(x, training rows) a, as a block of the kernel on both sets of rows.
kernel_effects <- function(fit, x, a) {
  points <- fit$points
  x <- if (is.matrix(points$x)) check_matrix(x, name = "newdata") else check_sparse(x, "newdata")
  points$x <- rbind(points$x, apply_scaling(x, fit$scaling))
  points$quality <- rep(1, nrow(points$x))
  check_point_range(points)
  kernel <- new_dpp_kernel("points", seq_len(nrow(points$x)), points = points)
  core_points_times(kernel, a, nrow(a) + seq_len(nrow(x)), seq_len(nrow(a)))
}

#' @rdname rnm_fit_methods
#' @export
coef.rnm_fit <- function(object, ...) {
  check_regression(object)
  object$coefficients
}

#' @rdname rnm_fit_methods
#' @export
fitted.rnm_fit <- function(object, ...) {
  check_regression(object)
  stats::napredict(object$na.action, object$fitted.values)
}

#' @rdname rnm_fit_methods
#' @export
residuals.rnm_fit <- function(object, type = NULL, ...) {
  check_regression(object)
  check_no_dots(...)
  type <- type %||% if (object$family == "binomial") "deviance" else "response"
  type <- check_choice(type, c("response", "deviance", "pearson"))
  stats::naresid(object$na.action, regression_residuals(object, type))
}

regression_residuals <- function(fit, type, eta = fit$linear.predictors) {
  y <- fit$y
  if (fit$family == "gaussian") return((y - eta) * if (type == "response") 1 else sqrt(fit$weights))
  errors <- y - stats::plogis(eta)
  if (type == "response") return(errors)
  if (type == "pearson") return(errors * sqrt(fit$weights / pmax(stats::dlogis(eta), 1e-300)))
  term <- function(share, eta) {
    ifelse(share > 0, share * (log(share) - stats::plogis(eta, log.p = TRUE)), 0)
  }
  sign(errors) * sqrt(2 * fit$weights * pmax(term(y, eta) + term(1 - y, -eta), 0))
}

#' @rdname rnm_fit_methods
#' @export
nobs.rnm_fit <- function(object, ...) {
  check_regression(object)
  sum(object$weights > 0)
}

#' @rdname rnm_fit_methods
#' @export
tidy.rnm_fit <- function(x, ...) {
  check_regression(x)
  estimates <- as.matrix(x$coefficients)
  table <- data.frame(
    response = rep(response_names(x), each = nrow(estimates)),
    term = rownames(estimates) %||% as.character(seq_len(nrow(estimates))),
    estimate = as.vector(estimates)
  )
  if (ncol(estimates) == 1) table[-1] else table
}

response_names <- function(fit) colnames(fit$y) %||% sprintf("y%d", seq_len(NCOL(fit$y)))

#' @rdname rnm_fit_methods
#' @export
glance.rnm_fit <- function(x, ...) {
  check_regression(x)
  table <- data.frame(
    fit_measures(x), nobs = nobs(x), lambda = x$lambda, solver = x$solver,
    iterations = x$solution$iterations, status = x$status
  )
  if (NCOL(x$y) == 1) table else data.frame(response = response_names(x), table)
}

regression_deviance <- function(fit, eta = fit$linear.predictors) {
  unname(colSums(as.matrix(regression_residuals(fit, "deviance", eta))^2))
}

fit_measures <- function(fit) {
  means <- response_means(as.matrix(fit$y), fit$weights, fit$has_intercept)
  if (fit$family == "binomial" && fit$has_intercept) means <- stats::qlogis(means)
  deviance <- regression_deviance(fit)
  null_deviance <- regression_deviance(fit, rep(means, each = NROW(fit$y)))
  if (fit$family == "binomial") {
    right <- ifelse(fit$linear.predictors > 0, fit$y, 1 - fit$y)
    return(data.frame(deviance, null_deviance, accuracy = stats::weighted.mean(right, fit$weights)))
  }
  data.frame(
    rmse = sqrt(deviance / sum(fit$weights)),
    r_squared = ifelse(null_deviance > 0, 1 - deviance / null_deviance, NA_real_)
  )
}
