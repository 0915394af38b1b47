#' Plot a mixture
#'
#' Shows what each segment buys, or checks the fit against the data.
#'
#' * `"segments"`: items by segments. A number is the percentage of the segment's sets that hold the
#'   item, and the colour is its lift: red where the segment favours it, blue where it avoids it.
#' * `"sizes"`: the observed and the fitted shares of each set size.
#' * `"pairs"`: the observed against the fitted frequency of each pair of the 100 commonest items.
#'
#' @param x The result of [dpp_mixture()].
#' @param type What to show.
#' @param items For `"segments"`, the items to show. By default the most distinctive ones of the 12
#'   largest segments, about 30 in all.
#' @param ... Graphical arguments, such as `main`.
#' @return `x`, invisibly.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set.seed(1)
#' fit <- dpp_mixture(baskets[1:1000], components = 4)
#' plot(fit)
#' plot(fit, "sizes")
#' @export
plot.dpp_mixture <- function(x, type = c("segments", "sizes", "pairs"), items = NULL, ...) {
  type <- check_choice(type, c("segments", "sizes", "pairs"))
  if (type == "segments") {
    plot_segments(mixture_segments(check_mixture(x)), items, ...)
    return(invisible(x))
  }
  if (!is.null(items)) abort("argument", "`items` applies only to `type = \"segments\"`.")
  fit <- check_mixture_fit(x)
  if (type == "sizes") {
    plot_size_shares(fit$data$sizes, mixture_sizes(fit, length(fit$data$sizes)), "fitted", ...)
  } else {
    plot_pair_shares(fit$data$pairs, mixture_pairs(fit, fit$data$pair_items)$fitted, "Fitted", ...)
  }
  invisible(x)
}
