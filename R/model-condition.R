#' Condition a kernel on items that are in or out
#'
#' Gives the model of what else a set holds, once you know that some items are in it and others are
#' not. For a DPP that is again a DPP, on the remaining items.
#'
#' The ground set of the result holds neither `given` nor `exclude`, and the other items keep their
#' labels and order. A draw from it is therefore the rest of the set: add `given` to get the whole.
#' The storage is kept too, so a factored or on-demand kernel never becomes a full matrix. A
#' log-submodular model becomes a [submod_function()], which is slow beyond about 15 items: prefer
#' the `given` and `exclude` of [dpp_sample()] and [mean_field()] there.
#'
#' @param kernel A kernel, a fit, or any other model of sets.
#' @param given Labels of items that are in the set.
#' @param exclude Labels of items that are not.
#' @param customer,time For a mixture that [knows its customers][dpp-customers], one id and one
#'   time. The result is then an ordinary mixture, for that customer's next set.
#' @return A model of the same kind on the remaining items: a `dpp_kernel` for a kernel or a fit. A
#'   condition of probability zero is an error of class `dppkit_error_impossible`.
#' @references
#' Kulesza, A. and Taskar, B. (2012). Determinantal point processes for machine learning.
#' *Foundations and Trends in Machine Learning*, 5(2-3), 123-286. \doi{10.1561/2200000044}
#' @examples
#' similar <- matrix(c(1, 0.9, 0, 0.9, 1, 0, 0, 0, 1), 3)
#' kernel <- dpp_kernel(L = similar, items = c("tea", "coffee", "milk"))
#' predict(dpp_condition(kernel, given = "tea"))
#' predict(dpp_condition(kernel, exclude = "tea"))
#' @export
dpp_condition <- function(kernel, given = NULL, exclude = NULL, customer = NULL, time = NULL) {
  check_required("kernel")
  model <- model_check(kernel, "kernel")
  if (!is.null(customer) || !is.null(time)) {
    visit <- model_visits(model, customer, time)
    if (length(visit$time) != 1) abort("argument", "Give one `customer` and one `time`.")
    model <- model_of_visit(model, visit)
  }
  model_condition(model, match_condition(model, given, exclude))
}
