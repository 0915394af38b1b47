#' Probabilities of items and sets
#'
#' Tells how likely each item is to be in a set with others, or how likely a whole set is. For each
#' set `A` of `newdata`, where `Y` is the random set of the kernel:
#' * `"inclusion"`: `P(i in Y | A within Y)`, the share of the sets that hold `A` which also hold
#'   item `i`. It is 1 for the items of `A`.
#' * `"next"`: `P(Y = A + i | A within Y, |Y| = |A| + 1)`, the chance that `i` is the one item
#'   missing from `A`. It is 0 for the items of `A`, and each row sums to 1.
#' * `"logprob"`: `log P(Y = A)`, which is `-Inf` for a set that the kernel rules out.
#'
#' The first two are undefined when their condition has probability zero. Such sets get a row of
#' zeros and a warning of class `dppkit_warning_impossible`, whose `sets` field numbers them. When
#' every set is like that, the call fails with `dppkit_error_impossible`.
#'
#' @section What inclusion means:
#' `"inclusion"` conditions only on the set holding the given items. It answers "of the baskets with
#' pasta, how many have cheese?". It does not condition on those items being the first that a
#' shopper picked, or a few taken from the basket at random. Pasta is more likely to be the first
#' item of a small basket than of a large one, so that knowledge favours smaller baskets. For a
#' shopper who has just begun, the sum of the inclusion probabilities therefore overstates how many
#' more items will follow, and can be nearly twice too high on real baskets.
#'
#' @param object A kernel or a fit.
#' @param newdata Sets: a `subsets` object, a list of label vectors, one such vector, or anything
#'   that [as_subsets()] takes. Without it, `"inclusion"` and `"next"` start from the empty set.
#' @param type What to compute.
#' @param size If given, probabilities are conditional on `Y` having exactly this many items, those
#'   of `A` included. Not for `"next"`, which fixes the size itself.
#' @param unknown Whether a label that the kernel does not have is an `"error"`, or to `"drop"` it.
#' @param ... Not used.
#' @param normalize If `FALSE`, `"logprob"` gives `log det L[A, A]`, which differs from the
#'   log-probability by a constant. It compares sets, and serves kernels of any number of items.
#' @return For `"logprob"`, one number for each set. Otherwise a matrix of sets by items or, without
#'   `newdata`, a named vector.
#' @seealso [dpp_recommend()] for the best few items of many sets; [kernel-limits] for accuracy.
#' @references
#' Kulesza, A. and Taskar, B. (2012). Determinantal point processes for machine learning.
#' *Foundations and Trends in Machine Learning*, 5(2-3), 123-286. \doi{10.1561/2200000044}
#' @examples
#' similar <- matrix(c(1, 0.9, 0, 0.9, 1, 0, 0, 0, 1), 3)
#' kernel <- dpp_kernel(L = similar, items = c("tea", "coffee", "milk"))
#' predict(kernel)
#' predict(kernel, list("tea", "milk"), type = "next")
#' exp(predict(kernel, list(c("tea", "milk"), c("tea", "coffee")), type = "logprob"))
#' @export
predict.dpp_kernel <- function(object, newdata = NULL, type = c("inclusion", "next", "logprob"),
                               size = NULL, unknown = c("error", "drop"), ..., normalize = TRUE) {
  check_no_dots(...)
  model <- model_check(object, "object")
  type <- check_choice(type, PREDICTIONS)
  if (check_flag(normalize)) return(predict_model(model, newdata, type, size, unknown))
  if (type != "logprob" || !is.null(size)) {
    abort("argument", "`normalize = FALSE` goes with `type = \"logprob\"` and no `size`.")
  }
  predict_for_sets(model$items, newdata, type, unknown, function(sets) {
    reported_logs(kernel_log_weights(check_kernel(model), sets))
  })
}

PREDICTIONS <- c("inclusion", "next", "logprob")

# predict() for a checked model and one of PREDICTIONS. `...` goes to model_inclusion().
predict_model <- function(model, newdata, type, size = NULL, unknown = "error", ...) {
  if (!is.null(size)) {
    size <- check_count(size, max = length(model$items))
    if (type == "next") abort("argument", "`type = \"next\"` fixes the size. Leave out `size`.")
  }
  predict_for_sets(model$items, newdata, type, unknown, function(sets) {
    if (type == "logprob") return(reported_logs(model_log_probabilities(model, sets, size)))
    if (type == "inclusion" && is.null(newdata)) return(model_marginals(model, size, ...))
    chances <- model_chances(model, sets, type, size, ...)
    report_impossible(chances$possible, type, "newdata", "Their rows are zero.")
    chances$probabilities
  })
}

# Reads `newdata`, and labels what `compute` makes of the compressed sets: a number or a row for
# each. A model's further types of prediction call this directly.
predict_for_sets <- function(items, newdata, type, unknown, compute) {
  unknown <- check_choice(unknown, c("error", "drop"))
  per_item <- type %in% c("inclusion", "next")
  if (is.null(newdata)) {
    if (!per_item) abort("argument", "`type = \"%s\"` needs sets in `newdata`.", type)
    return(stats::setNames(as.vector(compute(empty_set(length(items)))), items))
  }
  sets <- compress_sets(newdata, items, unknown, "newdata")
  if (per_item) {
    check_memory(
      16 * length(sets$sizes) * length(items), "A matrix of sets by items",
      "dpp_recommend() finds the best items without it."
    )
  }
  result <- compute(sets)
  if (!is.matrix(result)) return(stats::setNames(result, set_names(newdata)))
  columns <- if (per_item) as.character(items) else colnames(result)
  dimnames(result) <- list(set_names(newdata), columns)
  result
}

# Log-probabilities, with a warning in place of their attribute "doubtful".
reported_logs <- function(logs) {
  warn_unreliable_sets(attr(logs, "doubtful"))
  as.vector(logs)
}

set_names <- function(x) if (is.list(x) && !is.data.frame(x)) names(x)

report_impossible <- function(possible, type, name, consequence) {
  sets <- which(possible == 0)
  if (length(sets) == 0) return(invisible())
  cause <- sprintf(
    "The model gives probability zero to %s %s %s of `%s`: %s",
    if (type == "next") "every way of adding one item to" else "drawing all the items of",
    if (length(sets) == 1) "set" else "sets", list_labels(sets), name,
    "look for an item that never occurs, identical items, or a size that the model rules out."
  )
  if (length(sets) == length(possible)) abort("impossible", "%s", cause, data = list(sets = sets))
  warn("impossible", "%s %s", cause, consequence, data = list(sets = sets))
}

# predict() for visits. Without `newdata` each starts from the empty set, and is named by its id.
predict_visits <- function(model, newdata, type, unknown, customer, time) {
  if (is.null(newdata) && type == "logprob") abort("argument", "This `type` needs `newdata`.")
  sets <- compress_sets(newdata, model$items, unknown, "newdata")
  visits <- paired_visits(model, customer, time, length(sets$sizes), "newdata")
  if (type != "logprob") {
    check_memory(
      24 * length(visits$set) * length(model$items), "A matrix of sets by items",
      "dpp_recommend() finds the best items without it."
    )
  }
  found <- answer_visits(model, sets, visits, "Predicting", function(model, sets, batch) {
    if (type == "logprob") return(cbind(model_log_probabilities(model, sets), possible = 1))
    chances <- model_chances(model, sets, type)
    cbind(chances$probabilities, chances$possible)
  })
  width <- if (type == "logprob") 1 else length(model$items)
  result <- do.call(rbind, c(list(matrix(0, 0, width + 1)), found$answers))
  result <- result[order(found$rows), , drop = FALSE]
  report_impossible(result[, width + 1], type, "newdata", "Their rows are zero.")
  labels <- if (is.null(newdata)) label_text(visits$id) else set_names(newdata)[visits$set]
  if (type == "logprob") return(stats::setNames(result[, 1], labels))
  `dimnames<-`(result[, seq_len(width), drop = FALSE], list(labels, as.character(model$items)))
}
