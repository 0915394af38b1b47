#' Score a model on held-out sets
#'
#' Tells how well a model predicts sets that it has not seen, and how much of that a simple baseline
#' would reach. Every measure is a weighted mean over the sets.
#'
#' The baseline knows only how popular each item is: its frequency in the training data of a fit,
#' and otherwise the model's own inclusion probability. Its items are independent *given a non-empty
#' set*, and the empty set has a chance of its own, so that the model gets no credit merely for
#' knowing how often a set is empty. Only a model that was not fitted, and can give the empty set
#' but has no parameter for that, is compared with plain independent items.
#'
#' For `mpr` and `precision`, each item of each set of two or more is hidden in turn, and all items
#' outside the rest are scored as the next item. The mean is taken within a set and then over sets.
#' When the rest itself is impossible, the model has no opinion and is scored as a random guess.
#'
#' A mixture that [knows its customers][dpp-customers] takes the sets in order of time, and predicts
#' each from all that came before it, in the fit or in `newdata`. Its parameters stay as they were
#' fitted. A set of weight 0 joins the history but is not scored.
#'
#' @inheritParams predict.dpp_kernel
#' @param kernel A kernel, a fit, or any other model of sets.
#' @param newdata The held-out sets, with their weights if they have any.
#' @param k How many of the top items count as a hit for `precision`.
#' @return A data frame of one row:
#' * `n`: the total weight of the sets.
#' * `loglik`: the mean log-probability. It is `-Inf`, with a warning of class
#'   `dppkit_warning_impossible`, when the model rules out a set.
#' * `mpr`: the mean percentile rank, the percentage of items that score no higher than the hidden
#'   one. 100 is best, and guessing gives about 50.
#' * `precision`: the share of hidden items among the top `k`, with ties broken at random. Like
#'   `mpr`, it is `NA` when no set has two items.
#' * `auc`: the chance that a held-out set is more probable than a uniformly random one, where the
#'   random sets have the sizes of the held-out ones. [set.seed()] fixes them.
#' * `loglik_popularity`, `mpr_popularity`, `precision_popularity`, `auc_popularity`: the same for
#'   the baseline. Counts from training data are smoothed by a half.
#' * `n_impossible`: the weight of the sets that the model rules out.
#' * `loglik_possible`: the mean log-probability of the others.
#' * `mpr_midrank`, `mpr_midrank_popularity`: as `mpr`, but another item that ties with the hidden
#'   one counts half. Use these to compare with methods that give many items the same score.
#' * With customers, `recall`: the share of a set that is among the ten likeliest items, or the `k`
#'   likeliest if you give `k`; `recall_own`: the same for the items that the customer has bought
#'   most often, filled up with popular ones; and `loglik_stranger`: `loglik` without the customers.
#' @examples
#' kernel <- dpp_from_points(scale(datasets::mtcars), size = 5)
#' set.seed(1)
#' dpp_evaluate(kernel, dpp_sample(kernel, 200))
#' @export
dpp_evaluate <- function(kernel, newdata, k = 5, unknown = c("error", "drop")) {
  check_required("kernel")
  model <- model_check(kernel, "kernel")
  listed <- if (missing(k)) RECALLED_ITEMS else check_count(k, min = 1)
  k <- check_count(k, min = 1)
  unknown <- check_choice(unknown, c("error", "drop"))
  if (missing(newdata) || is.null(newdata)) abort("argument", "`newdata` must hold the test sets.")
  sets <- compress_sets(newdata, model$items, unknown, "newdata")
  sets$weights <- sets$weights %||% rep(1, length(sets$sizes))
  counted <- which(sets$weights > 0)
  if (length(counted) == 0) abort("argument", "`newdata` has no set with a positive weight.")
  visits <- model_in_turn(model, newdata, sets, counted)
  sets <- take_compressed(sets, counted)

  baseline <- model_baseline(model)
  random <- random_sets_like(sets)
  scores <- score_in_batches(model, sets, random, visits, listed)
  logprob <- scores$logprob
  plain <- baseline_log_probabilities(baseline, sets)
  possible <- logprob > -Inf
  warn_impossible_test_sets(counted[!possible])
  larger <- take_compressed(sets, scores$ranked)
  completion <- completion_scores(scores$ranks, larger, k)
  popular <- completion_scores(popularity_hidden_ranks(baseline$chance, larger), larger, k)
  auc <- function(held_out, others) weighted_auc(held_out, sets$weights, others, random$weights)
  table <- data.frame(
    n = sum(sets$weights), loglik = stats::weighted.mean(logprob, sets$weights),
    mpr = completion$mpr, precision = completion$precision,
    auc = auc(logprob, scores$random),
    loglik_popularity = stats::weighted.mean(plain, sets$weights),
    mpr_popularity = popular$mpr, precision_popularity = popular$precision,
    auc_popularity = auc(plain, baseline_log_probabilities(baseline, random)),
    n_impossible = sum(sets$weights[!possible]),
    loglik_possible = if (any(possible)) {
      stats::weighted.mean(logprob, sets$weights * possible)
    } else {
      -Inf
    },
    mpr_midrank = completion$midrank, mpr_midrank_popularity = popular$midrank
  )
  if (is.null(visits)) return(table)
  means <- apply(scores$personal, 2, stats::weighted.mean, sets$weights, na.rm = TRUE)
  data.frame(table, t(replace(means, is.na(means), NA)))
}

# Each set's `logprob`, those of the `random` sets, and the hidden `ranks` of the sets numbered
# `ranked`. With `visits`, also a row of `personal` scores for each set.
score_in_batches <- function(model, sets, random, visits, listed) {
  count <- length(sets$sizes)
  like <- rep_len(seq_len(count), length(random$sizes))
  visits <- c(visits, list(count = count, set = seq_len(count)))
  found <- answer_visits(model, sets, visits, "Evaluating", function(model, own, batch) {
    others <- which(like %in% batch$rows)
    visit <- match(like[others], batch$rows)
    alike <- with_tilts(take_compressed(random, others), batch$tilts, visit)
    list(
      logprob = reported_logs(model_log_probabilities(model, own)), others = others,
      random = model_log_probabilities(model, alike), ranked = batch$rows[own$sizes >= 2],
      ranks = model_hidden_ranks(model, take_compressed(own, which(own$sizes >= 2))),
      personal = if (!is.null(batch$owned)) {
        stranger <- model_log_probabilities(batch$stranger, take_compressed(sets, batch$rows))
        cbind(recall_of(model, own, batch, listed), loglik_stranger = stranger)
      }
    )
  })
  joined <- function(name, bind = c) do.call(bind, lapply(found$answers, `[[`, name))
  list(
    logprob = joined("logprob")[order(found$rows)],
    random = joined("random")[order(joined("others"))],
    ranked = joined("ranked"), ranks = joined("ranks", cbind),
    personal = joined("personal", rbind)[order(found$rows), , drop = FALSE]
  )
}

# The length of a list whose recall is measured, as is usual for next baskets.
RECALLED_ITEMS <- 10

warn_impossible_test_sets <- function(sets) {
  if (length(sets) == 0) return(invisible())
  warn(
    "impossible",
    "The model gives probability zero to %s of `newdata` (%s), so `loglik` is -Inf. %s",
    count_of(length(sets), "set"), list_labels(sets),
    "`loglik_possible` leaves them out. A fit chosen by dpp_cv() keeps unseen items possible.",
    data = list(sets = sets)
  )
}

model_baseline <- function(model) {
  data <- model[["data"]]
  if (!is.list(data) || is.null(data[["frequency"]])) {
    empty <- suppressMessages(model_log_probabilities(model, empty_set(length(model$items))))
    own <- list(n = 1, frequency = model_marginals(model), sizes = exp(empty))
    is_plain <- is.null(model[["empty"]]) && empty > -Inf
    return(fit_baseline(own, model$items, nonempty = !is_plain))
  }
  frequency <- check_vector(data$frequency, length(model$items), 0, "kernel$data$frequency")
  data <- list(
    n = check_number(effective_size(data), 0, name = "kernel$data$n"),
    frequency = pmin(frequency, 1),
    sizes = check_number(data[["sizes"]][1] %||% 1, 0, name = "kernel$data$sizes[1]")
  )
  fit_baseline(data, model$items, smoothing = 0.5)
}

# Uniform sets with the sizes and weights of `sets`, several for each when there are few.
random_sets_like <- function(sets, at_least = 5000) {
  count <- length(sets$sizes)
  random <- take_compressed(sets, rep(seq_len(count), ceiling(at_least / count)))
  n <- sets$n_items
  draw <- function(size) sample.int(n, size, useHash = n > 1000 && size <= n / 2)
  random$positions <- as.integer(unlist(lapply(random$sizes, draw)))
  random
}

# P(positive > negative) + P(positive = negative) / 2, up to rounding error in the scores.
weighted_auc <- function(positive, positive_weights, negative, negative_weights) {
  ordered <- order(negative)
  share <- c(0, cumsum(negative_weights[ordered])) / sum(negative_weights)
  below <- findInterval(positive - TIED, negative[ordered], left.open = TRUE)
  not_above <- findInterval(positive + TIED, negative[ordered])
  stats::weighted.mean(share[below + 1] + share[not_above + 1], positive_weights) / 2
}
