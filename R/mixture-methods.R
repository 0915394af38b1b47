#' Predict and simulate from a mixture
#'
#' `predict()` gives the chances of items and sets as it does for [a kernel][predict.dpp_kernel],
#' and assigns sets to components and segments. `simulate()` draws exactly, as [dpp_sample()] does.
#'
#' `type = "component"` gives each component's chance of having drawn the set, taken as complete,
#' and `"segment"` the same for its [segments][dpp_segments]. An empty set gets their shares.
#' Without `newdata` both assign the sets that were fitted. If the segments are of customers and the
#' sets have their column, each set gets the segment of its customer, as judged by that customer's
#' sets among them.
#'
#' For a mixture that [knows its customers][dpp-customers], `augment()`, `fitted()`, `residuals()`
#' and `logLik()` describe the mixture as it was fitted, without histories or what is selling.
#'
#' @inheritParams predict.dpp_kernel
#' @param object,x The result of [dpp_mixture()].
#' @param size If given, probabilities are conditional on the set having exactly this many items.
#'   For `"inclusion"` that takes at most 2,000 items.
#' @param customer,time For a mixture that [knows its customers][dpp-customers], whose each set is
#'   and when, as in [dpp_recommend()]. Without `newdata` there is a row for each customer.
#' @param nsim,seed As for [stats::simulate()].
#' @param data For `augment()`, the same as `newdata`.
#' @param evaluate Whether to make the new call, or return it.
#' @param ... For `simulate()`, arguments of [dpp_sample()]; for `update()`, those of
#'   [dpp_mixture()] to change. Otherwise not used.
#' @return
#' * `predict()`: for `"component"` and `"segment"`, a matrix with a row for each set that sums to
#'   1.
#' * `augment()`: a row for each set, with its `size`, its `.logprob`, its likeliest `.segment` with
#'   that one's `.probability`, and its likeliest `.component`.
#' * `coef()`: the chance of each item in each segment, as segments by items.
#' * `fitted()` and `residuals()`: each item's inclusion probability, and its frequency less that.
#' * `logLik()`: its `df` counts the parameters before any penalty, so that `AIC()` overstates the
#'   cost of a mixture. Compare models on held-out sets with [dpp_evaluate()] instead.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set.seed(1)
#' fit <- dpp_mixture(baskets[1:800], components = 4)
#' round(predict(fit, list(c("beer", "crisps"), "nappies"), type = "component"), 2)
#' head(augment(fit))
#' simulate(fit, 3, given = "beer")
#' @export
predict.dpp_mixture <- function(object, newdata = NULL,
                                type = c("inclusion", "next", "logprob", "component", "segment"),
                                size = NULL, unknown = c("error", "drop"), ..., customer = NULL,
                                time = NULL) {
  check_no_dots(...)
  mixture <- check_mixture(object)
  type <- check_choice(type, c(PREDICTIONS, "component", "segment"))
  if (!is.null(customer) || !is.null(time)) {
    if (!type %in% PREDICTIONS || !is.null(size)) {
      abort("argument", "For a `size` or this `type`, first use dpp_condition(customer = ).")
    }
    return(predict_visits(model_check(mixture, "object"), newdata, type, unknown, customer, time))
  }
  if (type %in% PREDICTIONS) {
    return(predict_model(model_check(mixture, "object"), newdata, type, size, unknown))
  }
  if (!is.null(size)) abort("argument", "`type = \"%s\"` takes whole sets. Leave out `size`.", type)
  newdata <- newdata %||% fitted_sets(mixture)
  predict_for_sets(mixture$items, newdata, type, unknown, function(sets) {
    if (type == "segment") return(mixture_segment_chances(mixture, sets, newdata))
    chances <- component_chances(mixture, sets)
    structure(t(chances), dimnames = list(NULL, seq_len(nrow(chances))))
  })
}

#' @rdname predict.dpp_mixture
#' @export
simulate.dpp_mixture <- function(object, nsim = 1, seed = NULL, ...) {
  simulate_model(object, nsim, seed, ...)
}

#' @rdname predict.dpp_mixture
#' @export
augment.dpp_mixture <- function(x, data = NULL, newdata = NULL, unknown = c("error", "drop"), ...) {
  check_no_dots(...)
  mixture <- check_mixture(x)
  newdata <- newdata %||% data %||% fitted_sets(mixture)
  unknown <- check_choice(unknown, c("error", "drop"))
  sets <- compress_sets(newdata, mixture$items, unknown, "newdata")
  assigned <- assignment_table(mixture_segment_chances(mixture, sets, newdata), sets)
  table <- data.frame(
    assigned[1:2], .logprob = model_log_probabilities(mixture, sets), assigned[3:4],
    .component = max.col(t(component_chances(mixture, sets)), "first")
  )
  table$name <- set_names(newdata)
  table
}

#' @rdname predict.dpp_mixture
#' @export
coef.dpp_mixture <- function(object, ...) {
  check_no_dots(...)
  labelled_chances(mixture_segments(check_mixture(object)))
}

# A mixture that still describes its data, which a conditioned one does not.
check_mixture_fit <- function(mixture, name = deparse(substitute(mixture))) {
  force(name)
  mixture <- check_mixture(mixture, name)
  if (is.null(mixture[["data"]])) {
    abort("object", "`%s` is a conditioned mixture, which has no data. Use the fit itself.", name)
  }
  mixture
}

#' @rdname predict.dpp_mixture
#' @export
logLik.dpp_mixture <- function(object, ...) {
  check_no_dots(...)
  fit <- check_mixture_fit(object)
  df <- sum(vapply(fit$members, function(member) {
    pairs <- function(S) (sum(S != t(S)) + sum(S != -t(S)) - nrow(S)) / 2
    length(member$log_quality) + length(member$weights) + sum(vapply(member$similarity, pairs, 0))
  }, 0))
  structure(fit$loglik * fit$data$n, df = df, nobs = fit$data$n, class = "logLik")
}

#' @rdname predict.dpp_mixture
#' @export
nobs.dpp_mixture <- function(object, ...) check_mixture_fit(object)$data$n

#' @rdname predict.dpp_mixture
#' @export
update.dpp_mixture <- function(object, ..., evaluate = TRUE) {
  changes <- match.call(expand.dots = FALSE)$...
  update_call(check_mixture_fit(object), changes, evaluate, parent.frame())
}

#' @rdname predict.dpp_mixture
#' @export
fitted.dpp_mixture <- function(object, ...) {
  check_no_dots(...)
  predict_model(check_mixture(object), NULL, "inclusion")
}

#' @rdname predict.dpp_mixture
#' @export
residuals.dpp_mixture <- function(object, ...) {
  check_mixture_fit(object)$data$frequency - fitted(object, ...)
}
