#' A log-submodular model from any function or kernel
#'
#' The multilinear extension of such a model has no closed form. It is summed exactly on up to 12
#' items and estimated from random sets on more; see [multilinear()].
#'
#' Submodularity of an R function is checked on every set for up to 10 items. On more it is checked
#' on 200 random sets, and the model and its results are flagged as spot-checked.
#'
#' A kernel that is singular or has forced directions, as most fits do, rules some sets out and is
#' refused. Soften it first by pulling the eigenvalues of `K` inside (0, 1), as in the example.
#'
#' @param f A function that takes a vector of item labels, possibly empty, and returns one finite
#'   number. Or a symmetric, positive definite [dpp_kernel()], for `F(S) = log det L[S, S]`. Every
#'   function that takes a model also takes such a kernel directly.
#' @param items The labels of the ground set. Not for a kernel, which has its own.
#' @param check If `FALSE`, the function is accepted untested and flagged as unchecked.
#' @return A model of class `submod`.
#' @seealso [submod] for models with closed forms.
#' @examples
#' price <- c(tea = 3, coffee = 4, milk = 1)
#' budget <- submod_function(function(set) min(sum(price[set]), 5), names(price))
#' mean_field(budget)
#'
#' singular <- dpp_kernel(L = matrix(1, 3, 3))
#' softened <- dpp_kernel(K = 0.998 * coef(singular, "K") + diag(0.001, 3))
#' mean_field(softened)
#' @export
submod_function <- function(f, items = NULL, check = TRUE) {
  check <- check_flag(check)
  if (inherits(f, c("dpp_kernel", "dpp_cv"))) {
    if (!is.null(items)) abort("argument", "A kernel has its own labels. Leave out `items`.")
    return(submod_from_kernel(f, "f"))
  }
  if (!is.function(f)) abort_argument("f", "a function or a kernel", f)
  if (is.null(items)) abort_argument("items", "the labels of the ground set", items)
  term <- new_submod_term("callback", "R function", f = f, sampled = TRUE)
  model <- new_submod(check_items(items), list(term), "unchecked")
  if (check) verify_submod(model) else model
}

submod_from_kernel <- function(kernel, name) {
  kernel <- check_kernel(kernel, name)
  if (!isTRUE(kernel$symmetric)) {
    abort("not_submodular", "`%s` is a nonsymmetric kernel, which is not log-submodular.", name)
  }
  L <- if (length(kernel$forced) == 0) unname(coef(kernel, "L"))
  inverse <- if (!is.null(L)) core_invert(L, TRUE)$inverse
  # 1 / (L^-1)_ii is the least that item i can multiply a determinant by.
  if (is.null(inverse) || !all(diag(inverse) * diag(L) < 1e10)) {
    abort(
      "singular", "`%s` gives some sets probability zero, so every mean-field bound is -Inf. %s",
      name, "`predict()` is exact for a kernel; `?submod_function` shows how to soften one."
    )
  }
  new_submod(kernel$items, list(new_submod_term("log_det", "log det", L = L, sampled = TRUE)))
}
