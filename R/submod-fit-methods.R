#' @rdname print.submod
#' @export
print.flid_fit <- function(x, ...) {
  fit <- glance(x)
  say(
    "FLID with %s on %s, fitted to %s by %s", count_of(fit$dims, "dimension"),
    count_of(fit$items, "item"), count_of_sets(x$data),
    if (fit$method == "nce") "noise-contrastive estimation" else "exact likelihood"
  )
  say(
    "%s after %s.", if (fit$status == "converged") "Converged" else "Not converged",
    count_of(fit$iterations, "iteration")
  )
  if (!is.na(fit$loglik)) {
    baseline <- baseline_name(x$data)
    say("Mean log-likelihood %.4f; %s reach %.4f.", fit$loglik, baseline, fit$independent)
  }
  invisible(x)
}

#' @rdname print.submod
#' @export
glance.flid_fit <- function(x, ...) {
  dims <- ncol(coef(x)) - 1
  data.frame(
    items = length(x$items), dims = dims, nobs = x$data$n, loglik = x$loglik,
    independent = baseline_loglik(x$data), method = x$method, lambda = x$lambda,
    iterations = length(x$trace), status = x$status, likelihood_columns(logLik(x))
  )
}

#' @rdname print.submod
#' @export
logLik.flid_fit <- function(object, ...) {
  df <- length(coef(object))
  structure(object$loglik * object$data$n, df = df, nobs = object$data$n, class = "logLik")
}

#' @rdname print.submod
#' @export
nobs.flid_fit <- function(object, ...) {
  check_submod(object)$data$n
}

#' @param object A fit.
#' @param ... For `update()`, the arguments to change.
#' @param evaluate Whether to fit, or only return the new call.
#' @rdname flid_fit
#' @export
update.flid_fit <- function(object, ..., evaluate = TRUE) {
  check_submod(object)
  update_call(object, match.call(expand.dots = FALSE)$..., evaluate, parent.frame())
}

#' @rdname flid_fit
#' @export
fitted.flid_fit <- function(object, ...) {
  check_no_dots(...)
  predict(object)
}

#' @rdname flid_fit
#' @export
residuals.flid_fit <- function(object, ...) -fitted(object, ...) + object$data$frequency
