#' Recommend items for baskets
#'
#' Finds the likeliest further items of each set. It never builds a matrix of sets by items, so it
#' serves many baskets and large catalogues.
#'
#' Only items with a positive probability are listed, so a set can get fewer than `n` rows. A set
#' whose condition has probability zero gets none, and is reported as in [predict.dpp_kernel()].
#'
#' @inheritParams predict.dpp_kernel
#' @param kernel A kernel, a fit, or a log-submodular model.
#' @param given One basket as a vector of labels, or many as a list or `subsets`. `NULL` is the
#'   empty basket, for which the most popular items are listed.
#' @param n The most items to list for each set.
#' @param type What `probability` means. `"inclusion"`: the chance that the item ends up in a basket
#'   that holds the given ones, however many more it gets; this suits a shopper who is not done.
#'   `"next"`: the chance that it is the item missing from a basket that lacks exactly one.
#' @return A data frame with the columns `set` (its number in `given`), `rank`, `item` and
#'   `probability`. Items of equal probability keep the order of the ground set.
#' @examples
#' similar <- matrix(c(1, 0.9, 0, 0.9, 1, 0, 0, 0, 1), 3)
#' kernel <- dpp_kernel(L = similar, items = c("tea", "coffee", "milk"))
#' dpp_recommend(kernel, "tea")
#' dpp_recommend(kernel, list("milk", c("tea", "coffee")), n = 1, type = "next")
#' @export
dpp_recommend <- function(kernel, given = NULL, n = 5, type = c("inclusion", "next"),
                          unknown = c("error", "drop")) {
  check_required("kernel")
  kernel <- if (inherits(kernel, "submod")) check_submod(kernel) else check_kernel(kernel)
  n <- max(min(check_count(n, min = 1), length(kernel$items)), 1L)
  type <- check_choice(type, c("inclusion", "next"))
  unknown <- check_choice(unknown, c("error", "drop"))
  sets <- compress_sets(given %||% list(kernel$items[0]), kernel$items, unknown, "given")
  check_memory(48 * n * length(sets$sizes), "This table", "Use a smaller `n` or fewer sets.")
  if (inherits(kernel, "submod")) return(recommend_from_submod(kernel, sets, n, type))

  check_set_sizes(sets$sizes, kernel)
  top <- core_top_items(scoring_kernel(kernel, type), sets, type == "inclusion", n)
  report_impossible(top$possible, type, "given", "They get no recommendation.")
  filled <- which(top$items >= 0)
  data.frame(
    set = (filled - 1L) %/% n + 1L, rank = (filled - 1L) %% n + 1L,
    item = kernel$items[top$items[filled] + 1L], probability = top$probabilities[filled]
  )
}
