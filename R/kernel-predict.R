#' Probabilities of items and sets
#'
#' For each set `A` of `newdata`, where `Y` is the random set of the kernel:
#' * `"inclusion"`: `P(i in Y | A within Y)`, the chance that item `i` ends up in a set that holds
#'   `A`. It is 1 for the items of `A`.
#' * `"next"`: `P(Y = A + i | A within Y, |Y| = |A| + 1)`, the chance that `i` is the one item
#'   missing from `A`. It is 0 for the items of `A`, and each row sums to 1.
#' * `"logprob"`: `log P(Y = A)`, which is `-Inf` for a set that the kernel rules out.
#'
#' The first two are undefined when their condition has probability zero. Such sets get a row of
#' zeros and a warning of class `dppkit_warning_impossible`, whose `sets` field numbers them. When
#' every set is like that, the call fails with `dppkit_error_impossible`.
#'
#' @param object A kernel or a fit.
#' @param newdata Sets: a `subsets` object, a list of label vectors, one such vector, or anything
#'   that [as_subsets()] takes. Without it, `"inclusion"` and `"next"` start from the empty set.
#' @param type What to compute.
#' @param size If given, probabilities are conditional on `Y` having exactly this many items, those
#'   of `A` included. Not for `"next"`, which fixes the size itself.
#' @param unknown Whether a label that the kernel does not have is an `"error"`, or to `"drop"` it.
#' @param ... Not used.
#' @return For `"logprob"`, one number for each set. Otherwise a matrix of sets by items or, without
#'   `newdata`, a named vector.
#' @seealso [dpp_recommend()] for the best few items of many sets.
#' @examples
#' similar <- matrix(c(1, 0.9, 0, 0.9, 1, 0, 0, 0, 1), 3)
#' kernel <- dpp_kernel(L = similar, items = c("tea", "coffee", "milk"))
#' predict(kernel)
#' predict(kernel, list("tea", "milk"), type = "next")
#' exp(predict(kernel, list(c("tea", "milk"), c("tea", "coffee")), type = "logprob"))
#' @export
predict.dpp_kernel <- function(object, newdata = NULL, type = c("inclusion", "next", "logprob"),
                               size = NULL, unknown = c("error", "drop"), ...) {
  check_no_dots(...)
  kernel <- check_kernel(object)
  type <- check_choice(type, c("inclusion", "next", "logprob"))
  unknown <- check_choice(unknown, c("error", "drop"))
  if (!is.null(size)) {
    size <- check_count(size, max = length(kernel$items))
    if (type == "next") abort("argument", "`type = \"next\"` fixes the size. Leave out `size`.")
  }
  if (is.null(newdata)) return(predict_from_nothing(kernel, type, size))

  sets <- compress_sets(newdata, kernel$items, unknown, "newdata")
  set_names <- if (is.list(newdata) && !is.data.frame(newdata)) names(newdata)
  if (type == "logprob") {
    return(stats::setNames(set_log_probabilities(kernel, sets, size), set_names))
  }
  probabilities <- item_probabilities(kernel, sets, type, size)
  dimnames(probabilities) <- list(set_names, as.character(kernel$items))
  probabilities
}

predict_from_nothing <- function(kernel, type, size) {
  if (type == "logprob") abort("argument", "`type = \"logprob\"` needs sets in `newdata`.")
  probabilities <- if (type == "next") {
    item_probabilities(kernel, compress_sets(list(kernel$items[0]), kernel$items), type, size)
  } else if (is.null(size)) {
    marginal_form(kernel)$inclusion
  } else {
    fixed_size_inclusion(kernel, size)
  }
  stats::setNames(as.vector(probabilities), kernel$items)
}

check_set_sizes <- function(sizes, kernel) {
  largest <- max(sizes, 0)
  check_memory(
    64 * (largest + ncol(kernel$forced))^2, sprintf("A set of %s", count_of(largest, "item")),
    "Use smaller sets."
  )
}

set_log_probabilities <- function(kernel, sets, size = NULL) {
  check_set_sizes(sets$sizes, kernel)
  normalizer <- if (is.null(size)) {
    marginal_form(kernel)$log_normalizer
  } else {
    fixed_size_log_weight(kernel, size)
  }
  if (normalizer == -Inf) abort("impossible", "The kernel gives no set of size %d.", size)
  result <- pmin(core_log_weights(kernel, sets) - normalizer, 0)
  if (!is.null(size)) result[sets$sizes != size] <- -Inf
  result
}

# What the core scores against: K for inclusion, L for the next item.
scoring_kernel <- function(kernel, type) {
  if (type == "inclusion") marginal_form(kernel)$kernel else kernel
}

item_probabilities <- function(kernel, sets, type, size) {
  check_set_sizes(sets$sizes, kernel)
  check_memory(
    16 * length(sets$sizes) * length(kernel$items), "A matrix of sets by items",
    "dpp_recommend() finds the best items without it."
  )
  result <- if (is.null(size)) {
    core_predict_items(scoring_kernel(kernel, type), sets, type == "inclusion")
  } else {
    inclusion_at_size(kernel, sets, size)
  }
  report_impossible(result$possible, type, "newdata", "Their rows are zero.")
  result$probabilities
}

# Each set needs the fixed-size law of its own conditioned kernel.
inclusion_at_size <- function(kernel, sets, size) {
  probabilities <- matrix(0, length(sets$sizes), length(kernel$items))
  possible <- logical(length(sets$sizes))
  starts <- cumsum(sets$sizes) - sets$sizes
  on.exit(close_progress())
  for (s in which(sets$sizes <= size)) {
    given <- sets$positions[starts[s] + seq_len(sets$sizes[s])]
    rest <- tryCatch(
      fixed_size_inclusion(condition_kernel(kernel, given), size - length(given)),
      dppkit_error_impossible = function(error) NULL, dppkit_error_rank = function(error) NULL
    )
    possible[s] <- !is.null(rest)
    if (possible[s]) {
      probabilities[s, ] <- 1
      probabilities[s, setdiff(seq_along(kernel$items), given)] <- rest
    }
    update_progress("Predicting", s, length(possible))
  }
  list(probabilities = probabilities, possible = possible)
}

report_impossible <- function(possible, type, name, consequence) {
  sets <- which(possible == 0)
  if (length(sets) == 0) return(invisible())
  cause <- sprintf(
    "The kernel gives probability zero to %s %s %s of `%s`: %s",
    if (type == "next") "every way of adding one item to" else "drawing all the items of",
    if (length(sets) == 1) "set" else "sets", list_labels(sets), name,
    "look for an item that never occurs, identical items, or a size that the kernel rules out."
  )
  if (length(sets) == length(possible)) abort("impossible", "%s", cause, data = list(sets = sets))
  warn("impossible", "%s %s", cause, consequence, data = list(sets = sets))
}
