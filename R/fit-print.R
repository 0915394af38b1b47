#' Print and summarise a fit
#'
#' `print()` says what was learned and whether to trust it. `summary()` adds the likeliest items,
#' the strongest substitutes and complements, and checks of the fit against the data.
#'
#' The fit is compared with independent items, among which the empty set has a chance of its own.
#' A pair is listed only if the data shows it beyond chance, by the test of [dpp_diagnose()];
#' `tidy(fit, "pairs")` lists the kernel's strongest pairs with no test. When the sizes vary more,
#' or pairs attract more, than the kernel can explain, both point to [dpp_mixture()].
#'
#' @param x,object A fit from [dpp_fit()].
#' @param n The number of items and of pairs to list.
#' @param ... Not used.
#' @return `summary()` returns a list with the kernel's [summary][summary.dpp_kernel] as `kernel`,
#'   the row of [glance()][glance.dpp_fit] as `overview`, the observed and fitted mean and variance
#'   of the size as `sizes`, and the `evidence` of repulsion and attraction as in [dpp_diagnose()].
#' @examples
#' baskets <- read_subsets(system.file("extdata", "groceries.csv", package = "dppkit"))
#' summary(dpp_fit(baskets))
#' @export
summary.dpp_fit <- function(object, n = 5, ...) {
  fit <- check_fit(object)
  kernel <- summary.dpp_kernel(fit, n, ...)
  evidence <- dependence_evidence(fit$data, fit$items)
  kernel$substitutes <- utils::head(supported_pairs(fit, evidence$repelling), n)
  kernel$complements <- utils::head(supported_pairs(fit, evidence$attracting), n)
  structure(list(
    misfit = describe_misfit(fit, evidence),
    report = fit_report(fit), kernel = kernel, overview = glance(fit), evidence = evidence,
    sizes = data.frame(
      mean = c(evidence$size_mean, kernel$overview$expected_size),
      variance = c(evidence$size_variance, kernel$overview$size_sd^2),
      row.names = c("observed", "fitted")
    )
  ), class = "summary.dpp_fit")
}

#' @rdname summary.dpp_fit
#' @export
print.dpp_fit <- function(x, ...) {
  fit <- check_fit(x)
  for (line in fit_report(fit)) say("%s", line)
  evidence <- dependence_evidence(fit$data, fit$items)
  repelling <- supported_pairs(fit, evidence$repelling)
  if (nrow(evidence$repelling) == 0) say("No pair repels beyond chance.")
  print_kernel_table("Most repelling pairs", utils::head(repelling, 5))
  attracting <- supported_pairs(fit, evidence$attracting)
  print_kernel_table("Most attracting pairs", utils::head(attracting, 5))
  say_misfit(describe_misfit(fit, evidence))
  invisible(x)
}

# Those of the data's clear `pairs` that the kernel has too, by its correlation. One weaker than
# 1e-4 is rounding error of the optimiser.
supported_pairs <- function(fit, pairs) {
  correlation <- pair_entries(fit, pairs, inclusion_correlations)
  kept <- which(correlation * sign(pairs$z) > 1e-4)
  kept <- kept[order(-abs(correlation[kept]))]
  data.frame(
    item_a = pairs$item_a[kept], item_b = pairs$item_b[kept], correlation = correlation[kept]
  )
}

# The entries at `pairs` of the matrix `block(fit, positions)`.
pair_entries <- function(fit, pairs, block) {
  if (nrow(pairs) == 0) return(numeric())
  labels <- fit$items[fit$data$pair_items]
  block(fit, fit$data$pair_items)[cbind(match(pairs$item_a, labels), match(pairs$item_b, labels))]
}

# The kernel misses an attraction when it explains less than half of the excess over the baseline.
describe_misfit <- function(fit, evidence) {
  pairs <- evidence$attracting
  fitted <- effective_size(fit$data) * pair_entries(fit, pairs, pair_probabilities)
  halfway <- (evidence$size_variance + evidence$independent_variance) / 2
  is_too_even <- evidence$dispersion > 0 && size_moments(fit)[["variance"]] < halfway
  mixture_advice(is_too_even, sum(fitted < (pairs$observed + pairs$expected) / 2), fit$symmetric)
}

say_misfit <- function(advice) {
  if (is.null(advice)) return(invisible())
  cat("\n")
  say("%s", advice)
}

#' @export
print.summary.dpp_fit <- function(x, ...) {
  for (line in x$report) say("%s", line)
  say(
    "Set size: mean %.3g observed and %.3g fitted; variance %.3g and %.3g.",
    x$sizes$mean[1], x$sizes$mean[2], x$sizes$variance[1], round(x$sizes$variance[2], 9)
  )
  print_kernel_table("Likeliest items", x$kernel$items)
  print_kernel_table("Substitutes (seldom together)", x$kernel$substitutes)
  print_kernel_table("Complements (often together)", x$kernel$complements)
  say_misfit(x$misfit)
  invisible(x)
}

fit_report <- function(fit) {
  forced <- ncol(fit$forced)
  c(
    sprintf(
      "A DPP fitted to %s of %s: %s.", count_of_sets(fit$data),
      count_of(length(fit$items), "item"), describe_model(fit)
    ),
    describe_gain(fit), describe_status(fit), describe_stall(fit),
    if (forced > 0) {
      sprintf(
        "%s: the fit draws no set of fewer than %s.",
        count_of(forced, "forced direction"), count_of(forced, "item")
      )
    },
    if (isTRUE(fit$runaway)) RUNAWAY_ADVICE,
    describe_overfit(fit)
  )
}

describe_model <- function(fit) {
  model <- if (!is.null(fit$feature_factor)) {
    paste("a kernel on", count_of(nrow(fit$feature_factor), "feature"))
  } else if (fit$structured) {
    paste0(
      "diagonal + rank ", fit$rank, if (fit$skew_rank > 0) paste(" + skew rank", fit$skew_rank)
    )
  } else if (!is.null(fit$rank)) {
    paste("a kernel of rank", fit$rank)
  } else {
    "a dense symmetric kernel"
  }
  if (has_penalty(fit)) paste0(model, ", penalty ", describe_penalty(fit)) else model
}

describe_gain <- function(fit) {
  independent <- baseline_loglik(fit$data)
  gain <- round(fit$loglik - independent, 3)
  relation <- sprintf("%.3f %s", abs(gain), if (gain > 0) "above" else "below")
  if (gain == 0) relation <- "the same as"
  sprintf(
    "Log-likelihood %.3f per set, %s %s (%.3f).",
    round(fit$loglik, 3) + 0, relation, baseline_name(fit$data), round(independent, 3) + 0
  )
}

describe_status <- function(fit) {
  outcome <- switch(fit$status,
    converged = "Converged in", max_iter = "Did NOT converge in", running = "A checkpoint after",
    "Stopped by the loss of a worker after"
  )
  starts <- if (length(fit$starts) > 1) {
    spread <- diff(range(fit$starts))
    sprintf(", the best of %d starts (the worst ended %.3f lower)", length(fit$starts), spread)
  }
  paste0(
    outcome, " ", count_of(fit$iterations, "iteration"), " of \"", fit$method, "\"", starts, "."
  )
}

# A full kernel can express independent items, so its maximum is not below them.
describe_stall <- function(fit) {
  is_full <- all(is.null(fit$rank), is.null(fit$feature_factor), !has_penalty(fit))
  independent <- baseline_loglik(fit$data, fit_baseline(fit$data, nonempty = FALSE))
  is_below <- fit$loglik < independent - SEARCH$same_maximum
  if (!all(is_full, is_below, fit$converged, fit$method != "lbfgs", fit$smoothing == 0)) {
    return(NULL)
  }
  "The method slowed down short of the maximum: lower `tol`, or use the default method."
}

# With over two parameters a set, much of an unpenalised gain is chance.
describe_overfit <- function(fit) {
  gain <- fit$loglik - baseline_loglik(fit$data)
  parameters <- free_parameters(fit)
  if (has_penalty(fit) || gain < 1e-3 || effective_size(fit$data) > parameters / 2) return(NULL)
  sprintf(
    "With %s and so few sets the fit may not hold on new ones: see dpp_cv().",
    count_of(parameters, "parameter")
  )
}
