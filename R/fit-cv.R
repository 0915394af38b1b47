#' Choose a penalty and ranks by cross-validation
#'
#' Finds how much to shrink a kernel so that it predicts new sets best. On each training fold it
#' fits a path of penalties, each fit starting from the last, for every combination of `rank` and
#' `skew_rank`, and scores the held-out sets. By default the model is a structured kernel of rank 16
#' under a ridge penalty, which runs from nearly the maximum-likelihood fit to nearly independent
#' items.
#'
#' Items that a training fold lacks keep a small probability (see `smoothing` in [dpp_control()]).
#' A held-out set can still be impossible, for example an empty set under a forced direction. Such
#' sets are counted in `impossible` and reported by a warning; they score as under independent
#' items less `log(n)`, and only the candidates with the fewest of them can be chosen.
#'
#' Folds run in parallel, with the same result, under a `future::plan()`.
#'
#' @inheritParams dpp_fit
#' @inheritParams dpp_mixture
#' @param penalty The penalty, or several that share each `lambda`. With `"none"` only ranks are
#'   compared.
#' @param lambda The path. By default `nlambda` values in geometric steps, from 2 to 0.002 for the
#'   ridge (times the mean item frequency, if it is weighted) and from 1 to 0.0001 for the others.
#' @param rank,skew_rank Candidate ranks. `rank` defaults to 16 under a ridge penalty, and otherwise
#'   as in [dpp_fit()].
#' @param nfolds The number of folds, drawn at random; by default no more than there are sets.
#'   A count is spread over the folds, a sampling weight goes into one whole, and copies stay
#'   together.
#' @param foldid Instead, the fold of each set, with its whole weight. Copies follow the first one.
#' @param nlambda The length of the default path.
#' @param ... Must be empty.
#' @return A list of class `dpp_cv`, on which [predict()][predict.dpp_cv], [dpp_recommend()] and
#'   the other verbs act as on its best fit.
#' * `lambda`, `cvm`, `cvsd`, `cvlo`, `cvup`: for the best ranks, the path, the held-out *negative*
#'   log-likelihood per set, the standard error over folds of its difference from `independent`,
#'   and the band that they give.
#' * `lambda.min`, `lambda.1se`: the best penalty, and the largest within one standard error of it.
#' * `rank`, `skew_rank`: the best ranks.
#' * `fit`, `fit.1se`: the fits to all sets at those two penalties. They follow the same path as
#'   the folds; [dpp_fit()] at the same `lambda` starts afresh, and may end elsewhere.
#' * `independent`: the same loss for independent items, with counts smoothed by a half. The
#'   empty set has a chance of its own, which one kernel may not match. `baseline` names it.
#' * `held_out_gain` and its standard error `held_out_se`: the gain per set over that baseline to
#'   expect of `fit` on new sets. It is `independent - min(cvm)`, less what the candidate won by
#'   luck in being chosen on the same folds, plus what it gains from being fitted to all sets.
#'   Unlike `cvsd`, the error allows for the folds sharing their sets.
#' * `table`: every candidate, with `impossible`.
#' * `foldid`: the fold of each set, or of the first unit of its count.
#' * `repeats`: what weights and equal sets were taken to mean.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "groceries.csv", package = "dppkit"))
#' cv <- dpp_cv(baskets, skew_rank = c(0, 4), nlambda = 8)
#' cv
#' plot(cv)
#' @export
dpp_cv <- function(x, ..., penalty = "ridge", lambda = NULL, rank = NULL, skew_rank = 0,
                   method = "auto", features = NULL, nfolds = 5, foldid = NULL, nlambda = 20,
                   control = dpp_control(), repeats = c("auto", "counts", "weights", "copies")) {
  check_required("x")
  check_no_dots(...)
  x <- as_training_sets(x)
  sets <- compress_sets(x)
  description <- describe_data(local_data(sets, item_names(x)))
  counted <- counted_sets(sets, repeats, by_row = TRUE)
  rows <- counted$rows
  data <- local_data(replace(sets, "weights", list(rows$weight)), item_names(x))
  data$description <- with_sample_sizes(description, counted)
  if (missing(nfolds)) nfolds <- min(nfolds, length(unique(rows$observation[rows$weight > 0])))
  is_drawn <- is.null(foldid)
  foldid <- check_folds(foldid, nfolds, rows)
  folds <- deal_folds(sets, rows, foldid, spread = is_drawn)
  control <- check_control(control)
  unit <- if (control$ridge_weights == "frequency") mean(smoothed_frequency(data)) else 1
  lambda <- penalty_path(penalty, lambda, nlambda, unit)
  specs <- candidate_specs(data, method, penalty, lambda, rank, skew_rank, features, control)

  scores <- score_candidates(folds, data$items, specs, lambda)
  tables <- scores$tables
  table <- do.call(rbind, tables)
  eligible <- table$impossible == min(table$impossible)
  best <- which(eligible)[which.min(table$cvm[eligible])]
  chosen <- (best - 1) %/% length(lambda) + 1
  path <- tables[[chosen]]
  spec <- specs[[chosen]]
  ceiling <- table$cvm[best] + table$cvsd[best]
  close <- path$cvm <= ceiling & path$impossible == table$impossible[best]
  picks <- c(table$lambda[best], max(lambda[close]))
  call <- stored_call(match.call(), "dpp_cv")
  fits <- lapply(fits_on_path(data, spec, lambda, picks), with_fit_call, call)
  gain <- validated_gain(scores, eligible, best, fits[[1]])
  report_impossible_folds(table, best)
  report_outcome(fits[[1]])

  structure(list(
    format_version = FORMAT_VERSION, items = data$items, penalty = names(spec$penalty),
    lambda = lambda, cvm = path$cvm, cvsd = path$cvsd, cvlo = path$cvm - path$cvsd,
    cvup = path$cvm + path$cvsd, lambda.min = picks[1], lambda.1se = picks[2],
    rank = spec$rank, skew_rank = spec$skew_rank, independent = path$independent[1],
    table = table[names(table) != "independent"], foldid = foldid, fit = fits[[1]],
    fit.1se = fits[[2]], baseline = baseline_name(data$description), call = call,
    held_out_gain = gain[["gain"]], held_out_se = gain[["se"]], repeats = counted$repeats
  ), class = "dpp_cv")
}

# For each spec, a table of its path; the `gains` of all candidates on the held-out sets, with the
# `weights` and `squares` of those; and each candidate's `overall` gain, averaged over the folds.
score_candidates <- function(folds, items, specs, lambda) {
  jobs <- expand.grid(fold = seq_len(max(folds$fold)), spec = seq_along(specs))
  on.exit(close_progress())
  scored <- map_seeded(nrow(jobs), function(j) {
    update_progress("Cross-validating", j - 1, nrow(jobs))
    fold <- split_fold(folds, items, jobs$fold[j])
    path <- score_path(fold, specs[[jobs$spec[j]]], lambda)
    list(
      means = lapply(path, `[[`, "means"), gains = do.call(cbind, lapply(path, `[[`, "gains")),
      weights = fold$test$weights, squares = fold$squares,
      overall = field_of(path, "overall") * sum(fold$test$weights) / sum(folds$sets$weights)
    )
  })
  by_spec <- unname(split(scored, jobs$spec))
  tables <- Map(function(spec, scored) {
    means <- lapply(scored, `[[`, "means")
    losses <- sapply(seq_along(lambda), function(k) summarise_folds(sapply(means, `[[`, k)))
    data.frame(rank = spec$rank %||% NA_integer_, skew_rank = spec$skew_rank, lambda, t(losses))
  }, specs, by_spec)
  stacked <- function(scored, name) do.call(rbind, lapply(scored, function(x) cbind(x[[name]])))
  list(
    tables = tables, gains = do.call(cbind, lapply(by_spec, stacked, "gains")),
    weights = c(stacked(by_spec[[1]], "weights")), squares = c(stacked(by_spec[[1]], "squares")),
    overall = unlist(lapply(by_spec, function(scored) add_up(lapply(scored, `[[`, "overall"))))
  )
}

# The gain of the final `fit` on new sets, and its standard error.
# * It has seen more sets than the folds' fits, and may have found another maximum. Burman (1989)
#   allows for both by a `shift`: how far it beats them on all sets. Part of that is overfitting, so
#   the shift counts as error too.
# * The folds share their n sets. For p parameters that adds p / n^2 to the variance, and p / n is
#   the `overfit`. The baseline's chance of an empty set is one more, which that gap does not show.
validated_gain <- function(scores, eligible, best, fit) {
  gains <- scores$gains[, eligible, drop = FALSE]
  found <- estimate_gain(gains, match(best, which(eligible)), scores$weights, scores$squares)
  n <- effective_size(fit$data)
  own <- fit$loglik - baseline_loglik(fit$data, fit_baseline(fit$data, smoothing = 0.5))
  shift <- own - scores$overall[best]
  gain <- found[["gain"]] + shift
  overfit <- max(own - gain, 0) + 1 / n
  c(gain = gain, se = sqrt(found[["se"]]^2 + shift^2 + overfit / n))
}

# Gives a chosen fit the call of dpp_fit() for the same model, so that update() works on it.
with_fit_call <- function(fit, call) {
  call <- call[names(call) %in% c("", "x", "method", "features")]
  fit$call <- as.call(c(as.list(stored_call(call, "dpp_fit")), fit_arguments(fit)))
  fit
}

# Falling, as in glmnet.
penalty_path <- function(penalty, lambda, nlambda, ridge_unit) {
  nlambda <- check_count(nlambda, 1, 1000)
  if (!is.null(lambda)) {
    if (length(lambda) == 0) abort_argument("lambda", "one or more weights", lambda)
    return(sort(unique(check_vector(lambda, min = 0)), decreasing = TRUE))
  }
  if (identical(penalty, "none")) return(0)
  ends <- if (identical(penalty, "ridge")) ridge_unit * c(2, 0.002) else c(1, 1e-4)
  exp(seq(log(ends[1]), log(ends[2]), length.out = nlambda))
}

candidate_specs <- function(data, method, penalty, lambda, rank, skew_rank, features, control) {
  if (!is.null(control$checkpoint)) abort_combination("`dpp_cv()` writes no `checkpoint`.")
  control$smoothing <- control$smoothing %||% 0.5
  is_default_model <- identical(penalty, "ridge") && is.null(features) && !identical(method, "adam")
  if (is.null(rank) && is_default_model) rank <- AUTO_RANK
  ranks <- if (is.null(rank)) list(NULL) else unique(check_vector(rank))
  skew_ranks <- unique(check_vector(skew_rank))
  if (length(ranks) == 0 || length(skew_ranks) == 0) {
    abort("argument", "`rank` and `skew_rank` each need at least one candidate.")
  }
  specs <- lapply(skew_ranks, function(skew) {
    lapply(ranks, function(low) {
      fit_spec(data, method, penalty, lambda[1], low, skew, features, "auto", control)
    })
  })
  unique(do.call(c, specs))
}

report_impossible_folds <- function(table, best) {
  if (all(table$impossible == 0)) return(invisible())
  warn(
    "impossible", paste(
      "Held-out sets had probability zero under %d of %s; under the chosen one, %s did.",
      "See `$table$impossible`."
    ), sum(table$impossible > 0), count_of(nrow(table), "candidate"),
    count_of(table$impossible[best], "set")
  )
}
