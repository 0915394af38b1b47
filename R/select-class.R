# A selection is a data frame. Its attributes keep what the plot needs: the ground set `items` and
# `coordinates`, which has one row for each of those.
new_selection <- function(kernel, task, picks) {
  positions <- c(task$given, picks$positions)
  structure(
    list(item = kernel$items[positions], gain = c(rep(NA_real_, length(task$given)), picks$gains)),
    row.names = .set_row_names(length(positions)), class = c("dpp_selection", "data.frame"),
    format_version = FORMAT_VERSION, items = kernel$items, diversity = task$criterion$diversity,
    coordinates = selection_coordinates(kernel, positions)
  )
}

# A dense kernel has no coordinates, so the similarities to the first few picks serve as such.
selection_coordinates <- function(kernel, positions) {
  kept <- kernel[["condition"]]$kept
  switch(kernel$storage,
    dense = core_matrix_columns(kernel$L, positions[seq_len(min(length(positions), 6))]),
    factored = kernel$factors,
    points = if (is.null(kept)) kernel$points$x else kernel$points$x[kept, , drop = FALSE]
  )
}

check_selection <- function(x) {
  check_object(x, "dpp_selection", "x")
  if (!is.numeric(x[["gain"]]) || is.null(x[["item"]]) || !all(x$item %in% attr(x, "items"))) {
    abort("object", "`x` is not a valid selection: its `item` or `gain` has been changed.")
  }
  x
}

#' Summarise and plot a selection
#'
#' @param x,object A result of [dpp_select()]. It prints as the data frame that it is.
#' @param type `"points"` shows the chosen items among the rest, and `"gain"` the gain of each pick.
#' @param coordinates A matrix or data frame with one row for each item of the kernel. By default
#'   the kernel's points or features or, for a full matrix, the similarities to the first picks.
#'   More than two columns are reduced to two principal components.
#' @param ... Graphical arguments for `plot()`.
#' @return `summary()` gives a list with the `size`, the number of items `n_items`, the numbers of
#'   `given` and `forced` picks, and the `total_gain` of the others. `plot()` returns `x` invisibly.
#' @examples
#' kernel <- dpp_from_points(scale(datasets::iris[1:4]))
#' chosen <- dpp_select(kernel, size = 8)
#' summary(chosen)
#' plot(chosen, coordinates = datasets::iris[3:4])
#' plot(chosen, type = "gain")
#' @export
plot.dpp_selection <- function(x, type = c("points", "gain"), coordinates = NULL, ...) {
  check_selection(x)
  type <- check_choice(type, c("points", "gain"))
  if (type == "gain") {
    plot_selection_gains(x, ...)
  } else {
    if (!is.null(coordinates)) coordinates <- check_matrix(coordinates, name = "coordinates")
    plot_selection_points(x, coordinates %||% attr(x, "coordinates"), ...)
  }
  invisible(x)
}

plot_selection_gains <- function(x, ...) {
  gains <- ifelse(is.finite(x$gain), x$gain, NA)
  draw_with(graphics::plot, list(
    x = seq_along(gains), y = gains, type = "o", pch = 16, col = COLOURS[["blue"]],
    xlim = c(1, max(length(gains), 1)), ylim = range(gains, 0, na.rm = TRUE),
    xlab = "Pick", ylab = "Gain", main = "Gain of each pick"
  ), ...)
  graphics::abline(h = 0, lty = 3, col = COLOURS[["grey"]])
}

plot_selection_points <- function(selection, coordinates, ...) {
  items <- attr(selection, "items")
  if (length(items) == 0 || !identical(nrow(coordinates), length(items))) {
    abort_argument("coordinates", paste("a matrix of", count_of(length(items), "row")), coordinates)
  }
  chosen <- match(selection$item, items)
  others <- unique(round(seq(1, length(items), length.out = min(length(items), 20000))))
  plane <- coordinate_plane(coordinates, c(chosen, others))
  draw_with(graphics::plot, list(
    x = plane[, 1], y = plane[, 2], pch = 16, cex = 0.6, col = "grey75",
    xlab = colnames(plane)[1], ylab = colnames(plane)[2],
    main = sprintf("%s of %s", format_count(length(chosen)), count_of(length(items), "item"))
  ), ...)
  picks <- plane[seq_along(chosen), , drop = FALSE]
  colours <- COLOURS[ifelse(is.na(selection$gain), "blue", "red")]
  graphics::points(picks, pch = 21, cex = 1.3, bg = colours, col = "white")
  if (length(chosen) %in% 1:30) {
    labels <- short_labels(selection$item, 20)
    graphics::text(picks, labels = labels, pos = 3, cex = 0.7, col = colours, xpd = NA)
  }
}

# Two named columns that place the given rows of a dense or sparse matrix.
coordinate_plane <- function(x, rows) {
  x <- x[rows, , drop = FALSE]
  if (ncol(x) > 200) {
    spread <- Matrix::colMeans(x^2) - Matrix::colMeans(x)^2
    x <- x[, order(-spread)[1:200], drop = FALSE]
  }
  x <- as.matrix(x)
  if (ncol(x) > 2) {
    x <- scale(x, scale = FALSE)
    x <- x %*% eigen(crossprod(x / max(abs(x), 1e-300)), symmetric = TRUE)$vectors[, 1:2]
    colnames(x) <- paste("Principal component", 1:2)
  }
  colnames(x) <- colnames(x) %||% sprintf("Coordinate %d", seq_len(ncol(x)))
  cbind(x, Position = rows, Position = rows)[, 1:2, drop = FALSE]
}

#' @rdname plot.dpp_selection
#' @export
summary.dpp_selection <- function(object, ...) {
  gains <- check_selection(object)$gain
  structure(
    list(
      size = length(gains), n_items = length(attr(object, "items")), given = sum(is.na(gains)),
      forced = sum(is.infinite(gains)), total_gain = sum(gains[is.finite(gains)]),
      diversity = attr(object, "diversity")
    ),
    class = "summary.dpp_selection"
  )
}

#' @export
print.summary.dpp_selection <- function(x, ...) {
  say(
    "A selection of %s from %s, at diversity %s.",
    count_of(x$size, "item"), format_count(x$n_items), format(x$diversity)
  )
  say(
    "%d given, %d forced, and %d picked for a total gain of %.4g.",
    x$given, x$forced, x$size - x$given - x$forced, x$total_gain
  )
  invisible(x)
}
