# Up to this many items, a question that theory leaves open is settled by a fit.
LARGEST_DIAGNOSTIC_FIT <- 300

#' Check sets before fitting
#'
#' Tells you whether items repel or attract each other beyond chance, and so which model to fit. It
#' also says whether the likelihood has a maximum among L-ensembles.
#'
#' The non-empty sets are compared with independent items *given a non-empty set*: too few empty
#' sets would by themselves make every pair look repelling, and too many attracting. Pairs among the
#' 100 most frequent items are tested at a 1% level for all pairs together (Bonferroni), and the
#' variance of the size at 1% too. Weights are counts, unless they average 1 or less and are not
#' whole. Scale sampling weights to a mean of 1.
#'
#' An empty set in the data guarantees a maximum. An item in every set rules one out, as do two
#' items with no empty set, or a single distinct set that is not empty. An item never seen rules
#' out a positive definite maximum. Otherwise theory is silent, and for up to 300 items the default
#' fit decides: if its best kernel has a forced direction, no finite `L` was as good.
#'
#' @inheritParams dpp_fit
#' @return A list of class `dpp_diagnosis`, with `print()`, `summary()` and `plot()` methods:
#' * `n_sets`, `items`, `empty_share`, and the labels `never_seen` and `always_seen`;
#' * `maximum_exists`: `TRUE`, `FALSE` or `NA`, with its `reason`;
#' * `verdict`: `"repulsive"`, `"attractive"`, `"mixed"` or `"independent"`, against the
#'   `baseline` that it names;
#' * `evidence`: `size_mean`, `size_variance`, `independent_variance`, `dispersion` (-1, 0 or 1
#'   when the variance is clearly below, near or above that), `pairs_tested`, and data frames of the
#'   clearly `repelling` and `attracting` pairs;
#' * `advice`: sentences on what to do.
#' @references Anonymous (2025). Kernel matrix estimation of a determinantal point process from a
#'   finite set of samples: properties and algorithms. Submitted to Transactions on Machine Learning
#'   Research.
#' @examples
#' diagnosis <- dpp_diagnose(system.file("extdata", "groceries.csv", package = "dppkit"))
#' diagnosis
#' plot(diagnosis)
#' @export
dpp_diagnose <- function(x) {
  check_required("x")
  data <- training_data(x)
  description <- describe_data(data)
  evidence <- dependence_evidence(description, data$items)
  verdicts <- c("independent", "repulsive", "attractive", "mixed")
  diagnosis <- c(
    list(
      format_version = FORMAT_VERSION, items = data$items, n_sets = data$n_sets,
      empty_share = description$sizes[1], never_seen = data$items[data$counts == 0],
      always_seen = data$items[is_always_seen(data)]
    ),
    existence_of_maximum(data),
    list(
      verdict = verdicts[1 + shows_repulsion(evidence) + 2 * shows_attraction(evidence)],
      evidence = evidence, baseline = baseline_name(description), data = description
    )
  )
  structure(c(diagnosis, list(advice = fitting_advice(diagnosis))), class = "dpp_diagnosis")
}

# The cases that theory settles, and then a fit.
existence_of_maximum <- function(data) {
  answer <- function(exists, reason) list(maximum_exists = exists, reason = reason)
  seen <- sum(data$counts > 0)
  if (data$sizes[1] > 0) return(answer(TRUE, "the empty set is in the data"))
  if (sum(is_always_seen(data)) == seen) return(answer(FALSE, "there is only one distinct set"))
  if (any(is_always_seen(data))) return(answer(FALSE, "an item is in every set"))
  if (seen == 2) return(answer(FALSE, "there are two items and no set is empty"))
  if (length(data$items) > LARGEST_DIAGNOSTIC_FIT) return(answer(NA, "no set is empty"))
  spec <- fit_spec(data, "lbfgs", "none", 0, NULL, 0, NULL, "auto", dpp_control())
  run <- with_seed(1, best_run(fit_task(data, spec), 0))
  if (ncol(run$model$V) == 0) return(answer(TRUE, "the best fit found has a finite L"))
  answer(FALSE, "no set is empty, and the best fit found has a forced direction")
}

fitting_advice <- function(diagnosis) {
  n <- length(diagnosis$items)
  c(
    if (!isTRUE(diagnosis$maximum_exists)) {
      "Use the default method, which fits the limit exactly, or a penalty to keep L finite."
    },
    if (length(diagnosis$never_seen) > 0) {
      "Items never seen get probability 0 and make L singular; dpp_cv() leaves them a small one."
    },
    mixture_advice(diagnosis$evidence$dispersion > 0, nrow(diagnosis$evidence$attracting)),
    if (diagnosis$verdict == "independent") "Expect little gain over independent items.",
    if (effective_size(diagnosis$data) < n^2 / 4) {
      "There are few sets for a dense kernel on this many items: use dpp_cv()."
    } else if (diagnosis$verdict == "repulsive") {
      "A symmetric DPP suits this data: use dpp_fit(x)."
    }
  )
}

#' @export
print.dpp_diagnosis <- function(x, ...) {
  check_object(x, "dpp_diagnosis")
  evidence <- x$evidence
  say(
    "%s of %s; %s empty.", count_of_sets(x$data), count_of(length(x$items), "item"),
    if (x$empty_share == 0) "none is" else sprintf("%.3g%% are", 100 * x$empty_share)
  )
  if (length(x$never_seen) > 0) say("Never seen: %s.", list_labels(x$never_seen))
  if (length(x$always_seen) > 0) say("In every set: %s.", list_labels(x$always_seen))
  exists <- c("has a", "has no", "may have no")[match(x$maximum_exists, c(TRUE, FALSE, NA))]
  say("The likelihood %s maximum among L-ensembles: %s.", exists, x$reason)
  say(
    "The sets look %s. Their size has variance %.3g, against %.3g for %s. %s",
    x$verdict, evidence$size_variance, evidence$independent_variance,
    stored_baseline_name(x),
    sprintf(
      "Of %s, clearly repelling: %d; attracting: %d.", count_of(evidence$pairs_tested, "pair"),
      nrow(evidence$repelling), nrow(evidence$attracting)
    )
  )
  for (advice in x$advice) say("* %s", advice)
  invisible(x)
}

#' @export
summary.dpp_diagnosis <- function(object, ...) {
  structure(
    list(diagnosis = check_object(object, "dpp_diagnosis")), class = "summary.dpp_diagnosis"
  )
}

#' @export
print.summary.dpp_diagnosis <- function(x, ...) {
  print(x$diagnosis)
  print_kernel_table("Most repelling pairs", utils::head(x$diagnosis$evidence$repelling, 5))
  print_kernel_table("Most attracting pairs", utils::head(x$diagnosis$evidence$attracting, 5))
  invisible(x)
}

#' @export
plot.dpp_diagnosis <- function(x, ...) {
  data <- check_object(x, "dpp_diagnosis")$data
  saved <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(saved))
  baseline <- fit_baseline(data)
  sizes <- baseline_sizes(baseline, length(data$sizes) + 10)
  plot_size_shares(data$sizes, sizes, "independent items", ...)
  plot_pair_shares(data$pairs, baseline_pairs(baseline, data$pair_items), "Independent", ...)
  invisible(x)
}
