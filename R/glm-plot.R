#' Plot a regression for subsets, or its effects
#'
#' For a fit, shows the coefficients with 95% intervals, or checks the model against its data. For
#' the result of [dpp_effects()], shows a row for each changed item and a column for each item whose
#' demand responds. A frame marks each substitute or complement that is beyond chance, and with up
#' to eight items each cell also gives its interval.
#'
#' @param x A fit from [dpp_glm()], or the result of [dpp_effects()].
#' @param type For a fit: `"coefficients"`, of which the 40 with the largest z values are shown;
#'   `"calibration"`, how often rows are chosen against their fitted chance, in 20 bins; or
#'   `"sizes"`, the sets' sizes beside those of one draw from the model. For effects, the column to
#'   show: `"diversion"`, `"relative"` or `"effect"`, of at most the 30 items in most demand.
#' @param ... Graphical arguments, such as `main`.
#' @return `x`, invisibly.
#' @examples
#' women <- transform(infert, item = seq_along(case))
#' fit <- dpp_glm(case ~ spontaneous + induced, women, set = "stratum", size = "given")
#' plot(fit)
#' plot(fit, "calibration")
#' @export
plot.dpp_glm <- function(x, type = c("coefficients", "calibration", "sizes"), ...) {
  fit <- check_glm(x)
  switch(check_choice(type, c("coefficients", "calibration", "sizes")),
    coefficients = plot_glm_coefficients(fit, ...),
    calibration = plot_glm_calibration(fit, ...),
    sizes = plot_glm_sizes(fit, ...)
  )
  invisible(x)
}

# The size for `labels`, one a line, and the margin in inches that they then need.
label_layout <- function(labels) {
  side <- min(graphics::par("fin"))
  line <- graphics::par("csi")
  width <- max(graphics::strwidth(labels, "inches"), line)
  size <- min(0.9, 0.7 * side / (length(labels) * line), side / (3 * width))
  list(size = size, margin = size * width + min(1.5 * line, side / 10))
}

plot_glm_coefficients <- function(fit, ...) {
  table <- tidy(fit, conf.int = TRUE)
  table <- table[!is.na(table$std.error), ]
  if (nrow(table) == 0) {
    abort("argument", "No coefficient has a standard error. Use `type = \"calibration\"`.")
  }
  title <- if (nrow(table) > 40) sprintf("Coefficients (40 of %s)", format_count(nrow(table)))
  table <- table[rank(-abs(table$statistic), ties.method = "first") <= 40, ]
  labels <- short_labels(table$term, 40)
  layout <- label_layout(labels)
  saved <- graphics::par(mai = replace(graphics::par("mai"), 2, layout$margin))
  on.exit(graphics::par(saved))
  rows <- rev(seq_along(labels))
  draw_with(graphics::plot, list(
    x = table$estimate, y = rows, xlim = range(table$conf.low, table$conf.high, 0),
    ylim = c(0.5, length(rows) + 0.5), pch = 16, col = COLOURS[["blue"]], yaxt = "n", ylab = "",
    xlab = "Change in log odds, with 95% interval", main = title %||% "Coefficients"
  ), ...)
  graphics::abline(v = 0, lty = 2, col = COLOURS[["grey"]])
  graphics::segments(table$conf.low, rows, table$conf.high, col = COLOURS[["blue"]])
  graphics::mtext(labels, 2, 0.5, at = rows, las = 2, cex = layout$size * graphics::par("cex"))
}

plot_glm_calibration <- function(fit, ...) {
  table <- fit$table
  chance <- row_inclusion(fit, choice_problem(fit, table))
  # Bins hold equal numbers of expected choices, or most would be spent on rare items.
  weights <- table$weights[table$set]
  order <- order(chance)
  reached <- cumsum((weights * chance)[order]) / max(sum(weights * chance), .Machine$double.xmin)
  bin <- pmax(ceiling(20 * reached - TIED), 1)[findInterval(chance, chance[order])]
  sums <- rowsum(weights * cbind(1, chance, table$chosen), bin)
  means <- sums[sums[, 1] > 0, -1, drop = FALSE] / sums[sums[, 1] > 0, 1]
  draw_with(graphics::plot, list(
    x = means[, 1], y = means[, 2], xlim = range(means, 0), ylim = range(means, 0), pch = 16,
    col = COLOURS[["blue"]], xlab = "Fitted chance", ylab = "Share chosen", main = "Calibration"
  ), ...)
  graphics::abline(0, 1, lty = 2, col = COLOURS[["grey"]])
}

plot_glm_sizes <- function(fit, ...) {
  problem <- choice_problem(fit, fit$table)
  draw <- with_seed(1, core_glm_draws(problem, fit$parameters, 1L))
  drawn <- tabulate(problem_sets(problem)[draw == 1], length(problem$sizes))
  sizes <- seq(min(drawn, problem$sizes), max(drawn, problem$sizes))
  shares <- function(x) tapply(proportions(problem$weights), factor(x, sizes), sum, default = 0)
  draw_with(graphics::barplot, list(
    height = rbind(Observed = shares(problem$sizes), Simulated = shares(drawn)), beside = TRUE,
    col = COLOURS[c("grey", "blue")], border = NA, legend.text = TRUE,
    args.legend = list(bty = "n", border = NA), xlab = "Items in the set", ylab = "Share of sets",
    main = "Sizes"
  ), ...)
}

#' @rdname plot.dpp_glm
#' @export
plot.dpp_effects <- function(x, type = c("diversion", "relative", "effect"), ...) {
  table <- as.data.frame(check_effects(x))
  type <- check_choice(type, c("diversion", "relative", "effect"))
  popular <- unique(table$item[order(-table$before)])
  leading <- function(labels) labels[rank(match(labels, popular), ties.method = "first") <= 30]
  rows <- rev(leading(unique(table$changed)))
  columns <- leading(unique(table$item))
  cells <- cbind(match(table$item, columns), match(table$changed, rows))
  shown <- !is.na(rowSums(cells))
  as_map <- function(x) {
    replace(matrix(NA, length(columns), length(rows)), cells[shown, , drop = FALSE], x[shown])
  }
  limits <- table[intersect(interval_columns(type), names(table))]
  map <- list(values = as_map(100 * table[[type]]), limits = lapply(100 * limits, as_map))
  map$is_tie <- if ("tie" %in% names(table)) as_map(!is.na(table$tie))
  title <- c(
    diversion = "Share of lost demand that goes to each item (%)",
    relative = "Change in demand (%)", effect = "Change in demand (percentage points)"
  )[[type]]
  map$key <- if (length(limits) == 2) {
    c(
      sprintf("%s intervals in brackets", level_text(x))[has_room_for_limits(map$values)],
      "frames mark ties beyond chance"
    )
  }
  plot_effect_map(map, columns, rows, title, paste("When this item", attr(x, "action")), ...)
  invisible(x)
}

# On a page of the usual size, more cells leave their text too small to read.
has_room_for_values <- function(values) max(dim(values)) <= 12
has_room_for_limits <- function(values) max(dim(values)) <= 8

plot_effect_map <- function(map, columns, rows, title, action, ...) {
  values <- map$values
  across <- short_labels(columns, 24)
  down <- short_labels(rows, 24)
  layout <- label_layout(unique(c(across, down)))
  line <- min(graphics::par("csi"), min(graphics::par("fin")) / 20)
  saved <- graphics::par(mai = c(layout$margin, layout$margin + line, 3.5 * line, 4 * line))
  on.exit(graphics::par(saved))
  limit <- max(abs(values), 1e-6, na.rm = TRUE)
  style <- utils::modifyList(list(col = diverging_colours(), zlim = c(-limit, limit)), list(...))
  draw_with(graphics::image, list(
    x = seq(0.5, length(columns) + 0.5), y = seq(0.5, length(rows) + 0.5), z = values,
    zlim = style$zlim, col = style$col, axes = FALSE, xlab = "", ylab = "", main = title,
    cex.main = 1
  ), ...)
  blank <- which(is.na(values), arr.ind = TRUE)
  graphics::rect(blank[, 1] - 0.5, blank[, 2] - 0.5, blank[, 1] + 0.5, blank[, 2] + 0.5,
                 col = "grey85", border = NA)
  if (!is.null(map$key)) {
    ties <- which(map$is_tie, arr.ind = TRUE)
    graphics::rect(ties[, 1] - 0.45, ties[, 2] - 0.45, ties[, 1] + 0.45, ties[, 2] + 0.45)
    key <- sub("^f", "F", paste(map$key, collapse = "; "))
    graphics::mtext(key, 3, 0.2, cex = 0.75 * graphics::par("cex"))
  }
  if (has_room_for_values(values)) write_effect_cells(map, limit)
  size <- layout$size * graphics::par("cex")
  graphics::mtext(across, 1, 0.3, at = seq_along(across), las = 2, cex = size)
  graphics::mtext(down, 2, 0.3, at = seq_along(down), las = 2, cex = size)
  graphics::mtext(action, 2, graphics::par("mar")[2] - 1.3, cex = 0.9 * graphics::par("cex"))
  graphics::box(col = COLOURS[["grey"]])
  draw_colour_key(style$col, style$zlim, range(values, 0, na.rm = TRUE))
}

write_effect_cells <- function(map, limit) {
  values <- map$values
  shows_limits <- !is.null(map$key) && has_room_for_limits(values)
  digits <- 1L * (limit < 20 || shows_limits)
  number <- function(x) sprintf("%.*f", digits, round(x, digits) + 0)
  write <- function(text, shift, size) {
    graphics::text(
      row(values), col(values) + shift, replace(text, is.na(values), ""), cex = size,
      col = ifelse(values < -0.6 * limit, "white", "black")
    )
  }
  if (!shows_limits) return(write(number(values), 0, 0.8))
  text <- sprintf("[%s, %s]", number(map$limits[[1]]), number(map$limits[[2]]))
  line <- graphics::strheight("0")
  write(number(values), 0.6 * line, 0.8)
  write(text, -0.6 * line, min(0.65, 0.85 / max(graphics::strwidth(text))))
}
