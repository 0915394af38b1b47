#' See the segments, substitutes and complements of a mixture
#'
#' `print()` and `summary()` describe each segment by its share of the non-empty sets, their mean
#' size and its most distinctive items. They then list the substitutes and complements that remain
#' within segments: pairs that occur together less or more often than the segments and the sizes of
#' sets explain.
#'
#' Pairs are sought among the 100 commonest items. One is listed only if the model moves it by 5%
#' and its count departs that way by more than chance, at a level of 1% for all pairs together.
#'
#' @param x,object The result of [dpp_mixture()].
#' @param n How many items of each segment, and how many pairs of each kind, to list.
#' @param type Which table to give.
#' @param ... Not used.
#' @return `summary()` gives a list with the tables `segments`, `substitutes`, `complements`,
#'   `sizes` and `overview`, which is `glance()`'s one row. `tidy()` gives a row for each of the
#' * `"segments"`: its `share`, mean `size`, number of `components` and distinctive `items`.
#' * `"items"` in each segment: its `probability`, and its `lift`, which is its part of the
#'   segment's items over its part of all.
#' * `"components"`: its `segment`, `member`, `share` and mean `size`.
#' * `"pairs"`: its `lift` and `correlation` within segments, and its count as `observed` and as
#'   `expected` from the segments alone.
#' * `"sizes"`: its `fitted` and `observed` share of the sets.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set.seed(1)
#' fit <- dpp_mixture(baskets[1:1000], components = 4)
#' summary(fit)
#' tidy(fit, "pairs")
#' glance(fit)
#' @export
summary.dpp_mixture <- function(object, n = 8, ...) {
  check_no_dots(...)
  mixture <- check_mixture(object)
  n <- check_count(n, min = 1)
  pairs <- pair_table(mixture)
  structure(list(
    report = mixture_report(mixture), overview = glance(mixture),
    segments = segment_table(mixture, n),
    labels = lapply(distinctive_items(mixture, n), function(at) mixture$items[at]),
    substitutes = utils::head(pairs[pairs$correlation < 0, ], n),
    complements = utils::head(pairs[pairs$correlation > 0, ], n), sizes = tidy(mixture, "sizes")
  ), class = "summary.dpp_mixture")
}

#' @rdname summary.dpp_mixture
#' @export
print.dpp_mixture <- function(x, ...) {
  mixture <- check_mixture(x)
  for (line in mixture_report(mixture)) say("%s", line)
  labels <- lapply(distinctive_items(mixture, 5), function(at) mixture$items[at])
  print_segments(segment_table(mixture, 1), labels, 12)
  pairs <- pair_table(mixture)[c("item_a", "item_b", "lift")]
  print_remaining_pairs(
    utils::head(pairs[pairs$lift < 1, ], 5), utils::head(pairs[pairs$lift > 1, ], 5)
  )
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
  print_segments(x$segments, x$labels, Inf)
  print_remaining_pairs(x$substitutes, x$complements)
  invisible(x)
}

mixture_report <- function(mixture) {
  count <- length(mixture$segment)
  model <- paste0(
    "A mixture of ", count_of(count, "DPP"),
    if (max(mixture$segment) < count) paste(" in", count_of(max(mixture$segment), "segment"))
  )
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
    if (data$sizes[1] > 0) sprintf("%.3g%% of the sets are empty.", 100 * data$sizes[1]),
    switch(mixture$status,
      converged = NULL,
      max_iter = "The fit did NOT converge.",
      "This is a checkpoint. Finish it with dpp_mixture(x, init = )."
    )
  )
}

# As many of each segment's `labels` as fit on its line, and at least one.
print_segments <- function(table, labels, most) {
  shown <- seq_len(min(nrow(table), most))
  start <- sprintf("  %7d  %4.0f%%  %4.1f  ", table$segment, 100 * table$share, table$size)
  lines <- vapply(shown, function(segment) {
    text <- short_labels(labels[[segment]])
    room <- getOption("width") - nchar(start[segment]) + 2
    fits <- cumsum(nchar(text, "width") + 2) <= room | seq_along(text) == 1
    paste0(start[segment], paste(text[fits], collapse = ", "))
  }, "")
  kind <- if (nrow(table) > 1) "distinctive" else "commonest"
  writeLines(c("", "Segments:", sprintf("  segment  share  size  %s items", kind), lines))
  if (nrow(table) > most) say("%d smaller ones are in summary().", nrow(table) - most, indent = 2)
}

print_remaining_pairs <- function(substitutes, complements) {
  rounded <- function(pairs) {
    digits <- c(lift = 2, correlation = 2, observed = 0, expected = 1)
    for (name in intersect(names(digits), names(pairs))) {
      pairs[[name]] <- round(pairs[[name]], digits[name])
    }
    pairs
  }
  print_kernel_table("Substitutes within segments (seldom together)", rounded(substitutes))
  print_kernel_table("Complements within segments (often together)", rounded(complements))
  if (nrow(substitutes) + nrow(complements) == 0) {
    cat("\n")
    say("Within segments, no pair repels or attracts beyond chance.")
  }
}

#' @rdname summary.dpp_mixture
#' @export
tidy.dpp_mixture <- function(x, type = c("segments", "items", "components", "pairs", "sizes"),
                             n = 5, ...) {
  check_no_dots(...)
  mixture <- check_mixture(x)
  switch(check_choice(type, c("segments", "items", "components", "pairs", "sizes")),
    segments = segment_table(mixture, check_count(n, min = 1)),
    items = {
      profiles <- segment_profiles(mixture)
      data.frame(
        segment = rep(seq_along(profiles$share), each = length(mixture$items)),
        item = rep(mixture$items, length(profiles$share)), probability = c(t(profiles$chance)),
        lift = c(t(profiles$lift))
      )
    },
    components = data.frame(
      component = seq_along(mixture$segment), segment = mixture$segment,
      member = component_members(mixture$members), share = component_weights(mixture),
      size = rowSums(component_moments(mixture)$inclusion)
    ),
    pairs = pair_table(mixture),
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
    segments = max(mixture$segment), members = length(mixture$members),
    expected_size = sum(model_marginals(mixture)), empty = mixture$empty
  )
  if (is.null(mixture[["data"]])) return(row)
  data.frame(
    row, nobs = mixture$data$n, loglik = mixture$loglik,
    independent = baseline_loglik(mixture$data), held_out_gain = mixture$held_out_gain,
    likelihood_columns(logLik(mixture)), converged = mixture$status == "converged",
    held_out_se = mixture[["held_out_se"]] %||% NA_real_
  )
}
