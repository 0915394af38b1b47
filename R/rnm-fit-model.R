# Scales the data, solves the primal or the dual problem, and reports on the original scale.
fit_regression <- function(data, model, lengthscale, smoothness, options) {
  linear <- identical(model$similarity, "linear")
  scaling <- column_scaling(
    data$x, if (linear) data$weights else rep(1, nrow(data$x)),
    centre = if (linear) model$has_intercept else model$standardize, model$standardize
  )
  x <- apply_scaling(data$x, scaling)
  dimnames(x) <- list(NULL, colnames(x))
  primal <- uses_primal_form(x, model)
  points <- new_points(x, model$similarity, lengthscale, smoothness = smoothness)
  problem <- if (primal) primal_problem(x, model) else dual_problem(points, model)
  found <- solve_regression(problem, data, model, options, primal)

  theta <- as.matrix(found$theta)
  intercept <- theta[1, ]
  coefficients <- theta[-1, , drop = FALSE]
  if (linear) {
    if (!primal) coefficients <- multiply_design(x, coefficients, TRUE)
    coefficients <- coefficients / scaling$scale
    intercept <- intercept - colSums(coefficients * scaling$center)
  }
  parts <- list(
    points = if (!linear) points, lengthscale = points$lengthscale, scaling = scaling,
    stored = isTRUE(problem$stored)
  )
  new_rnm_fit(data, c(model, parts), intercept, coefficients, found)
}

# Linear models are solved for their columns, unless those are dense and outnumber the rows.
uses_primal_form <- function(x, model) {
  linear <- identical(model$similarity, "linear")
  terms <- ncol(x) + linear * model$has_intercept
  if (terms == 0) abort("argument", "The model needs at least one predictor.")
  if (linear && (ncol(x) <= nrow(x) || !is.matrix(x))) return(TRUE)
  if (model$lambda == 0 && (linear || model$family == "binomial")) abort_indefinite()
  FALSE
}

solve_regression <- function(problem, data, model, options, primal) {
  weights <- data$weights
  y <- unname(data$y)
  if (model$family == "binomial") {
    theta <- logistic_start(drop(y), weights, model, if (primal) ncol(data$x) else nrow(y))
    by_bound <- primal && options$solver == "newton"
    method <- if (by_bound) logistic_by_bound else logistic_by_reweighting
    return(method(problem, drop(y), weights, theta, options))
  }
  means <- response_means(y, weights, model$has_intercept)
  offsets <- rep(means, each = nrow(y))
  found <- problem$least_squares(y - offsets, weights, options)
  found$theta[1, ] <- found$theta[1, ] + means
  found$eta <- found$eta + offsets
  found
}

response_means <- function(y, weights, has_intercept) {
  if (has_intercept) colSums(y * weights) / sum(weights) else numeric(ncol(y))
}

# One response gives vectors and several give matrices, as in lm().
shape_like_response <- function(values, rows, responses) {
  if (NCOL(values) == 1) return(stats::setNames(as.vector(values), rows))
  dimnames(values) <- list(rows, responses)
  values
}

new_rnm_fit <- function(data, model, intercept, coefficients, found) {
  rows <- rownames(data$x) %||% rownames(data$y)
  responses <- colnames(data$y)
  columns <- colnames(data$x)
  terms <- rows
  if (is.null(model$points)) {
    terms <- columns %||% sprintf("x%d", seq_len(ncol(data$x)))
    if (model$has_intercept) {
      terms <- c("(Intercept)", terms)
      coefficients <- rbind(intercept, coefficients)
    }
  }
  eta <- shape_like_response(found$eta, rows, responses)
  solution <- found$solution
  structure(
    c(
      list(
        format_version = FORMAT_VERSION,
        coefficients = shape_like_response(coefficients, terms, responses),
        intercept = unname(intercept), linear.predictors = eta,
        fitted.values = if (model$family == "binomial") stats::plogis(eta) else eta,
        y = shape_like_response(data$y, rows, responses), weights = data$weights,
        levels = data$levels, coding = data$coding, na.action = data$na.action,
        columns = if (!anyDuplicated(columns) && all(nzchar(columns))) columns,
        status = solution$status, converged = solution$converged, solver = solution$solver,
        solution = solution
      ),
      model
    ),
    class = "rnm_fit"
  )
}
