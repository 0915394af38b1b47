# What the plots share. The colours are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS <- c(
  blue = "#0072B2", red = "#D55E00", green = "#009E73", orange = "#E69F00",
  purple = "#CC79A7", sky = "#56B4E9", grey = "#8C8C8C"
)

# Calls `draw` with `defaults`, of which the user's graphical arguments in `...` take precedence.
draw_with <- function(draw, defaults, ...) {
  do.call(draw, utils::modifyList(defaults, list(...)), quote = TRUE)
}
