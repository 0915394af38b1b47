#' See the segments, substitutes and complements of a mixture
#'
#' `print()` and `summary()` say what the mixture gains on held-out sets, and then show its segments
#' and pairs. [dpp_segments()] explains those, and [summary.dpp_segments()] their tables.
#'
#' A conditioned mixture has no sets to describe, and one saved by dppkit 0.2.0 keeps the segments
#' that it was saved with. Their segments are groups of components, with no stability and no test of
#' their items. The pairs of a conditioned mixture are those that its similarity moves by 5%, among
#' its 100 likeliest items.
#'
#' @inheritParams summary.dpp_segments
#' @param x,object The result of [dpp_mixture()].
#' @param n How many items of each segment, and how many pairs of each kind, to list.
#' @param type Which table to give.
#' @param ... Not used.
#' @return `summary()` gives a list with the tables `segments`, `substitutes`, `complements`, `by`,
#'   `sizes` and `overview`, which is `glance()`'s one row. `tidy()` gives a row for each of the
#' * `"segments"`, `"items"` or `"pairs"`, as [for segments][summary.dpp_segments]. Segments also
#'   have the number of their `components`.
#' * `"components"`: its `segment`, `member`, `share` and mean `size`.
#' * `"sizes"`: its `fitted` and `observed` share of the sets.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set.seed(1)
#' fit <- dpp_mixture(baskets[1:1000], components = 4)
#' summary(fit)
#' tidy(fit, "pairs")
#' glance(fit)
#' @export
summary.dpp_mixture <- function(object, n = 8, ..., by = NULL) {
  check_no_dots(...)
  mixture <- check_mixture(object)
  n <- check_count(n, min = 1)
  segments <- mixture_segments(mixture)
  parts <- segment_summary(segments, n, mixture_pair_table(mixture))
  parts$segments <- tidy(mixture, n = n)
  if (!is.null(by)) {
    parts$by <- profile_by(by, mixture, segments, function(sets) {
      mixture_segment_chances(mixture, sets)
    })
  }
  structure(c(
    list(report = mixture_report(mixture), overview = glance(mixture)), parts,
    list(sizes = tidy(mixture, "sizes"))
  ), class = "summary.dpp_mixture")
}

#' @rdname summary.dpp_mixture
#' @export
print.dpp_mixture <- function(x, ...) {
  mixture <- check_mixture(x)
  for (line in mixture_report(mixture)) say("%s", line)
  print_findings(segment_summary(mixture_segments(mixture), 5, mixture_pair_table(mixture)), TRUE)
  invisible(x)
}

#' @export
print.summary.dpp_mixture <- function(x, ...) {
  for (line in x$report) say("%s", line)
  sizes <- x$sizes
  if (!is.null(sizes$observed)) {
    beyond <- max(1 - sum(sizes$fitted), 0)
    say(
      "Set size: mean %.3g observed and %.3g fitted; their laws differ by %.3f in total variation.",
      sum(sizes$size * sizes$observed), x$overview$expected_size,
      (sum(abs(sizes$fitted - sizes$observed)) + beyond) / 2
    )
  }
  print_findings(x)
  invisible(x)
}

mixture_report <- function(mixture) {
  model <- paste("A mixture of", count_of(length(mixture$segment), "DPP"))
  items <- count_of(length(mixture$items), "item")
  data <- mixture[["data"]]
  if (is.null(data)) return(sprintf("%s on %s, after conditioning.", model, items))
  gain <- mixture$held_out_gain
  se <- mixture[["held_out_se"]]
  c(
    sprintf("%s, fitted to %s of %s.", model, count_of_sets(data), items),
    if (is.na(gain)) {
      "No sets were held out, so the gain on new ones is not known."
    } else if (gain == 0 && isTRUE(se == 0)) {
      "No held-out gain: nothing predicted clearly better than independent items."
    } else {
      describe_held_out_gain(gain, se, baseline_name(data))
    },
    sprintf(
      "On the fitted sets the log-likelihood is %.3f per set, against %.3f for independent items.",
      round(mixture$loglik, 3) + 0, round(baseline_loglik(data), 3) + 0
    ),
    if (!is.null(mixture[["history"]])) describe_history(mixture$history),
    if (data$sizes[1] > 0) sprintf("%.3g%% of the sets are empty.", 100 * data$sizes[1]),
    switch(mixture$status,
      converged = NULL,
      max_iter = "The fit did NOT converge.",
      "This is a checkpoint. Finish it with dpp_mixture(x, init = )."
    )
  )
}

#' @rdname summary.dpp_mixture
#' @export
tidy.dpp_mixture <- function(x, type = c("segments", "items", "components", "pairs", "sizes"),
                             n = 5, ...) {
  check_no_dots(...)
  mixture <- check_mixture(x)
  switch(check_choice(type, c("segments", "items", "components", "pairs", "sizes")),
    segments = {
      table <- segment_table(mixture_segments(mixture), check_count(n, min = 1))
      data.frame(table[1:3], components = tabulate(mixture$segment, nrow(table)), table[-(1:3)])
    },
    items = segment_item_table(mixture_segments(mixture)),
    components = data.frame(
      component = seq_along(mixture$segment), segment = mixture$segment,
      member = component_members(mixture$members), share = component_weights(mixture),
      size = rowSums(component_moments(mixture)$inclusion)
    ),
    pairs = mixture_pair_table(mixture),
    sizes = {
      observed <- mixture[["data"]]$sizes
      usual <- max(rowSums(component_moments(mixture)$inclusion))
      largest <- if (is.null(observed)) {
        min(ceiling(usual + 6 * sqrt(usual) + 5), length(mixture$items))
      } else {
        length(observed) - 1
      }
      table <- data.frame(size = 0:largest, fitted = mixture_sizes(mixture, largest))
      table$observed <- observed
      table
    }
  )
}

#' @rdname summary.dpp_mixture
#' @export
glance.dpp_mixture <- function(x, ...) {
  check_no_dots(...)
  mixture <- check_mixture(x)
  row <- data.frame(
    n_items = length(mixture$items), components = length(mixture$segment),
    segments = length(mixture_segments(mixture)$share), members = length(mixture$members),
    expected_size = sum(model_marginals(mixture)), empty = mixture$empty
  )
  if (is.null(mixture[["data"]])) return(row)
  data.frame(
    row, nobs = mixture$data$n, loglik = mixture$loglik,
    independent = baseline_loglik(mixture$data), held_out_gain = mixture$held_out_gain,
    likelihood_columns(logLik(mixture)), converged = mixture$status == "converged",
    c(held_out_se = mixture[["held_out_se"]] %||% NA_real_, history_columns(mixture[["history"]]))
  )
}
