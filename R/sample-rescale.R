#' Rescale a kernel to an expected size
#'
#' @param kernel A kernel or a fit.
#' @param size The expected number of items in a draw.
#' @return A kernel.
#' @examples
#' dpp_rescale(dpp_kernel(L = diag(5) + 0.5), size = 2)
#' @export
dpp_rescale <- function(kernel, size) {
  kernel <- check_kernel(kernel)
  values <- spectral_plan(kernel)$values
  scale <- core_scale_for_size(values[is.finite(values)], check_number(size) - ncol(kernel$forced))
  new_dpp_kernel("dense", kernel$items, L = scale * kernel$L, forced = kernel$forced)
}
