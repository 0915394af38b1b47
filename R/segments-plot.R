PLOTTED_ITEMS <- 30

#' @rdname summary.dpp_segments
#' @export
plot.dpp_segments <- function(x, items = NULL, ...) {
  plot_segments(check_segments(x), items, ...)
  invisible(x)
}

plot_segments <- function(profiles, items, ...) {
  segments <- seq_len(min(length(profiles$share), SHOWN_SEGMENTS))
  positions <- if (is.null(items)) {
    leading <- unlist(leading_items(profiles, ceiling(PLOTTED_ITEMS / length(segments)))[segments])
    unique(c(leading, if (length(leading) == 0) commonest_items(profiles, PLOTTED_ITEMS)))
  } else {
    match_items(items, profiles$items, "items")
  }
  if (length(positions) == 0) abort("argument", "There is no item to show.")
  rows <- rev(positions)
  labels <- short_labels(profiles$items[rows], 28)
  line <- graphics::par("csi")
  figure <- graphics::par("fin")
  width <- max(graphics::strwidth(labels, "inches"), line)
  size <- min(0.85, 0.85 * figure[2] / ((length(rows) + 8) * line), figure[1] / (3 * width))
  saved <- graphics::par(mai = c(
    min(3.6 * line, figure[2] / 4), size * width + line, min(3.5 * line, figure[2] / 4), line / 2
  ))
  on.exit(graphics::par(saved))

  most <- 3 # the colours end at a lift of 2^3
  shade <- pmin(pmax(log2(segment_lifts(profiles)[segments, rows, drop = FALSE]), -most), most)
  shown <- if (length(segments) < length(profiles$share)) {
    sprintf("The %d largest of %d segments", length(segments), length(profiles$share))
  }
  draw_with(graphics::image, list(
    x = c(0, segments) + 0.5, y = 0:length(rows) + 0.5, z = shade, zlim = c(-most, most),
    col = grDevices::colorRampPalette(c(COLOURS[["sky"]], "white", COLOURS[["red"]]))(41),
    axes = FALSE, xlab = "", ylab = "", main = shown %||% "Segments"
  ), ...)
  percent <- 100 * profiles$chance[segments, rows, drop = FALSE]
  graphics::text(row(shade), col(shade), sprintf("%.0f", percent), cex = size)
  in_margin <- function(text, side, line, cex, ...) {
    graphics::mtext(text, side, line, cex = cex * graphics::par("cex"), ...)
  }
  in_margin(labels, 2, 0.4, size, at = seq_along(rows), las = 1)
  in_margin(segments, 1, 0.2, 0.85, at = segments)
  in_margin(sprintf("%.0f%%", 100 * profiles$share[segments]), 1, 1.1, 0.7, at = segments)
  in_margin("Segment and its share", 1, 2.2, 0.85)
  key <- paste("% of", segmented_units(profiles), "with the item. Red: favoured; blue: avoided")
  in_margin(key, 3, 0.2, 0.7)
  graphics::box()
}
