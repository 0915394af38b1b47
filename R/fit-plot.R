#' Plot a fit
#'
#' Shows which items repel each other, whether the fit converged, and where it misses the data.
#'
#' @param x A fit from [dpp_fit()].
#' @param type
#' * `"kernel"`: the correlations of the items, clustered and labelled.
#' * `"convergence"`: the objective and the norm of `L` by iteration.
#' * `"spectrum"`: the eigenvalues of `K`.
#' * `"sizes"`: observed against fitted set sizes.
#' * `"pairs"`: observed against fitted frequencies of pairs among the 100 most frequent items.
#'   Points far above the line are attraction that the model misses.
#' @param items For `"kernel"`, the items to show; see [plot.dpp_kernel()].
#' @param ... Graphical arguments.
#' @return `x`, invisibly.
#' @examples
#' fit <- dpp_fit(system.file("extdata", "groceries.csv", package = "dppkit"))
#' plot(fit)
#' plot(fit, "pairs")
#' @export
plot.dpp_fit <- function(x, type = c("kernel", "convergence", "spectrum", "sizes", "pairs"),
                         items = NULL, ...) {
  fit <- check_fit(x)
  type <- check_choice(type, c("kernel", "convergence", "spectrum", "sizes", "pairs"))
  if (type %in% c("kernel", "spectrum") || !is.null(items)) {
    plot.dpp_kernel(fit, if (type == "kernel") type else "spectrum", items, ...)
  } else {
    switch(type,
      convergence = plot_fit_trace(fit, ...),
      sizes = plot_fit_sizes(fit, ...),
      pairs = plot_fit_pairs(fit, ...)
    )
  }
  invisible(x)
}

plot_fit_trace <- function(fit, ...) {
  trace <- fit$trace[is.finite(fit$trace$objective), ]
  if (nrow(trace) == 0) abort("data", "This fit stopped before its first iterate was scored.")
  saved <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(saved))
  line <- list(
    x = trace$iteration, type = if (nrow(trace) < 60) "o" else "l", pch = 20,
    col = COLOURS[["blue"]], xlab = "Iteration"
  )
  independent <- if (!has_penalty(fit)) baseline_loglik(fit$data)
  draw_with(graphics::plot, c(line, list(
    y = trace$objective, ylim = range(trace$objective, independent), main = "Convergence",
    ylab = if (has_penalty(fit)) "Penalised log-likelihood per set" else "Log-likelihood per set"
  )), ...)
  if (!is.null(independent)) mark_baseline(independent, baseline_name(fit$data))
  draw_with(graphics::plot, c(line, list(
    y = trace$norm, ylab = "Frobenius norm of the finite part of L", main = "Norm"
  )), ...)
}

# A dashed line with its label on the side that has room.
mark_baseline <- function(level, name) {
  region <- graphics::par("usr")
  graphics::abline(h = level, lty = 2, col = COLOURS[["grey"]])
  graphics::text(
    graphics::grconvertX(0.5, "npc"), level, name,
    pos = if (level > mean(region[3:4])) 1 else 3, cex = 0.8, col = COLOURS[["grey"]]
  )
}

plot_fit_sizes <- function(fit, ...) {
  plot_size_shares(fit$data$sizes, size_distribution(fit), "fitted", ...)
}

# Bars of the observed shares of the sizes 0, 1, ..., with a model's as a line.
plot_size_shares <- function(observed, expected, model, ...) {
  longest <- max(length(observed), length(expected))
  shares <- cbind(observed[seq_len(longest)], expected[seq_len(longest)])
  shares[is.na(shares)] <- 0
  visible <- range(which(rowSums(shares) > 2e-3 * max(shares)))
  shown <- max(visible[1] - 1, 1):visible[2]
  middles <- draw_with(graphics::barplot, list(
    height = shares[shown, 1], names.arg = shown - 1, ylim = c(0, 1.2 * max(shares)),
    col = COLOURS[["sky"]], border = NA, xlab = "Items in a set", ylab = "Share of sets",
    main = "Set sizes"
  ), ...)
  graphics::lines(middles, shares[shown, 2], type = "o", pch = 16, col = COLOURS[["red"]])
  graphics::legend(
    "topright", c("observed", model), pch = c(15, 16), col = COLOURS[c("sky", "red")], bty = "n"
  )
}

plot_fit_pairs <- function(fit, ...) {
  plot_pair_shares(fit$data$pairs, pair_probabilities(fit, fit$data$pair_items), "Fitted", ...)
}

# Square-root axes give every count the same noise, and keep the zeros.
plot_pair_shares <- function(observed, expected, model, ...) {
  x <- sqrt(pmax(expected[upper.tri(expected)], 0))
  y <- sqrt(observed[upper.tri(observed)])
  limits <- c(0, max(x, y, 1e-3))
  draw_with(graphics::plot, list(
    x = x, y = y, xlim = limits, ylim = limits, axes = FALSE, pch = 16, cex = 0.7,
    col = grDevices::adjustcolor(COLOURS[["blue"]], 0.5), main = "Pair frequencies",
    xlab = paste(model, "share of sets with the pair"), ylab = "Observed share"
  ), ...)
  ticks <- pretty(limits)
  labels <- format(ticks^2, drop0trailing = TRUE, scientific = FALSE)
  for (side in 1:2) graphics::axis(side, ticks, labels)
  graphics::abline(0, 1, col = COLOURS[["grey"]])
  graphics::box()
}
