check_cv <- function(cv, name = deparse(substitute(cv))) {
  check_object(cv, "dpp_cv", name)
  columns <- c("rank", "skew_rank", "lambda", "cvm", "cvsd", "impossible")
  if (!is.data.frame(cv[["table"]]) || !all(columns %in% names(cv$table)) || nrow(cv$table) == 0) {
    abort(
      "object", "`%s` is not a valid dpp_cv: its table is incomplete. Run dpp_cv() again.", name
    )
  }
  cv
}

chosen_fit <- function(cv, s = "lambda.min") {
  s <- check_choice(s, c("lambda.min", "lambda.1se"))
  check_object(cv, "dpp_cv", "object")
  check_fit(cv[[if (s == "lambda.min") "fit" else "fit.1se"]], "object")
}

#' Use the result of cross-validation
#'
#' `predict()`, `coef()`, `simulate()` and the other [methods of a fit][predict.dpp_fit] act on the
#' chosen one, but `update()` cross-validates again with some arguments changed. `plot()` shows the
#' held-out loss along the path, with standard errors, for each pair of ranks, and independent
#' items as a baseline; dotted lines mark `lambda.min` and `lambda.1se`.
#'
#' @param object,x The result of [dpp_cv()].
#' @param ... Passed on to the fit's method, or graphical arguments.
#' @param s Which fit: the best, or the most penalised within one standard error of it.
#' @param nsim,seed As in [simulate.dpp_kernel()].
#' @param evaluate Whether to cross-validate, or only return the new call.
#' @return What the fit's method returns. `tidy()` gives the table of all candidates, and
#'   `glance()` one row on the chosen one.
#' @examples
#' cv <- dpp_cv(system.file("extdata", "groceries.csv", package = "dppkit"), nlambda = 5)
#' head(predict(cv, s = "lambda.1se"))
#' glance(cv)
#' @export
predict.dpp_cv <- function(object, ..., s = c("lambda.min", "lambda.1se")) {
  predict(chosen_fit(object, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
coef.dpp_cv <- function(object, ..., s = c("lambda.min", "lambda.1se")) {
  coef(chosen_fit(object, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
simulate.dpp_cv <- function(object, nsim = 1, seed = NULL, ..., s = c("lambda.min", "lambda.1se")) {
  simulate(chosen_fit(object, s), nsim, seed, ...)
}

#' @rdname predict.dpp_cv
#' @export
logLik.dpp_cv <- function(object, ..., s = c("lambda.min", "lambda.1se")) {
  logLik(chosen_fit(object, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
fitted.dpp_cv <- function(object, ..., s = c("lambda.min", "lambda.1se")) {
  fitted(chosen_fit(object, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
residuals.dpp_cv <- function(object, ..., s = c("lambda.min", "lambda.1se")) {
  residuals(chosen_fit(object, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
as.matrix.dpp_cv <- function(x, ..., s = c("lambda.min", "lambda.1se")) {
  as.matrix(chosen_fit(x, s), ...)
}

#' @rdname predict.dpp_cv
#' @export
nobs.dpp_cv <- function(object, ...) nobs(chosen_fit(object))

#' @rdname predict.dpp_cv
#' @export
update.dpp_cv <- function(object, ..., evaluate = TRUE) {
  update_call(check_cv(object), match.call(expand.dots = FALSE)$..., evaluate, parent.frame())
}

#' @rdname predict.dpp_cv
#' @export
tidy.dpp_cv <- function(x, ...) check_cv(x)$table

#' @rdname predict.dpp_cv
#' @export
glance.dpp_cv <- function(x, ...) {
  best <- match(check_cv(x)$lambda.min, x$lambda)
  data.frame(
    rank = x$rank %||% NA_integer_, skew_rank = x$skew_rank, lambda.min = x$lambda.min,
    lambda.1se = x$lambda.1se, cvm = x$cvm[best], cvsd = x$cvsd[best], independent = x$independent,
    nfolds = max(x$foldid), nobs = nobs(x), likelihood_columns(logLik(x)),
    held_out_gain = x[["held_out_gain"]] %||% (x$independent - x$cvm[best]),
    held_out_se = x[["held_out_se"]] %||% x$cvsd[best]
  )
}

#' @export
print.dpp_cv <- function(x, ...) {
  best <- glance(x)
  say(
    "%d-fold cross-validation of %s on %s.", best$nfolds, count_of(nrow(x$table), "candidate"),
    count_of_sets(chosen_fit(x)$data)
  )
  say("%s", describe_held_out_gain(best$held_out_gain, best$held_out_se, stored_baseline_name(x)))
  say("Best: %s, with a held-out log-likelihood of %.3f.", describe_model(chosen_fit(x)), -best$cvm)
  if (length(x$lambda) > 1) {
    say("lambda.min = %.3g, lambda.1se = %.3g.", best$lambda.min, best$lambda.1se)
    if (best$lambda.min == min(x$lambda)) say("The best penalty is the smallest that was tried.")
  }
  if (any(x$table$impossible > 0)) say("Some held-out sets had probability zero: see $table.")
  invisible(x)
}

#' @export
summary.dpp_cv <- function(object, ...) {
  structure(
    list(cv = check_cv(object), fit = summary(chosen_fit(object), ...)), class = "summary.dpp_cv"
  )
}

#' @export
print.summary.dpp_cv <- function(x, ...) {
  print(x$cv)
  cat("\n")
  print(x$fit)
  invisible(x)
}

#' @rdname predict.dpp_cv
#' @export
plot.dpp_cv <- function(x, ...) {
  table <- check_cv(x)$table
  models <- ifelse(is.na(table$rank), "dense", sprintf("rank %d", table$rank))
  models <- paste0(models, ifelse(table$skew_rank > 0, sprintf(", skew %d", table$skew_rank), ""))
  group <- match(models, unique(models))
  colours <- rep_len(COLOURS[1:6], max(group))
  penalty <- if (length(x$penalty) > 0) paste(x$penalty, collapse = " + ") else "no penalty"
  # A penalty of 0 is drawn one decade below the rest.
  zero <- min(table$lambda[table$lambda > 0], 10) / 10
  place <- function(lambda) ifelse(lambda > 0, lambda, zero)
  at <- place(table$lambda) * 1.04^(group - mean(group))
  limits <- range(table$cvm - table$cvsd, table$cvm + table$cvsd, x$independent)
  if (max(group) > 1) limits[2] <- limits[2] + 0.07 * diff(limits) * (ceiling(max(group) / 2) + 1)
  draw_with(graphics::plot, list(
    x = at, y = table$cvm, ylim = limits, log = "x", xaxt = "n", col = colours[group],
    pch = ifelse(table$impossible > 0, 4, 16), main = "Cross-validation",
    xlab = sprintf("lambda (%s)", penalty),
    ylab = "Held-out loss, nats a set"
  ), ...)
  ticks <- if (length(x$lambda) > 4) graphics::axTicks(1) else x$lambda
  graphics::axis(1, place(ticks), formatC(ticks, format = "fg", digits = 2, width = 1))
  graphics::segments(at, table$cvm - table$cvsd, at, table$cvm + table$cvsd, col = colours[group])
  for (g in unique(group)) graphics::lines(at[group == g], table$cvm[group == g], col = colours[g])
  graphics::abline(v = place(c(x$lambda.min, x$lambda.1se)), lty = 3)
  mark_baseline(x$independent, stored_baseline_name(x))
  if (max(group) > 1) {
    graphics::legend(
      "top", unique(models), col = colours, pch = 16, ncol = 2, cex = 0.8, bg = "white", box.lty = 0
    )
  }
  invisible(x)
}
