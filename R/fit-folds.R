# Cross-validation of any model of sets: the folds, a model's score on one, and their summary.

# Folds numbered 1, 2, ..., each with some weight, for the `rows` of counted_sets(). Copies follow
# the first of them.
check_folds <- function(foldid, nfolds, rows) {
  n <- length(rows$weight)
  has_weight <- rows$weight > 0
  first <- replace(match(rows$observation, rows$observation), !has_weight, which(!has_weight))
  leads <- has_weight & first == seq_len(n)
  if (sum(leads) < 2) abort("data", "Cross-validation needs at least two sets.")
  if (is.null(foldid)) {
    nfolds <- check_count(nfolds, 2, sum(leads))
    return(replace(rep(1L, n), leads, sample(rep_len(seq_len(nfolds), sum(leads))))[first])
  }
  if (!is.atomic(foldid) || length(foldid) != n || anyNA(foldid)) {
    abort_argument("foldid", sprintf("a fold for each of the %s", count_of(n, "set")), foldid)
  }
  foldid <- as.integer(factor(foldid[first]))
  if (max(foldid) < 2 || !all(foldid %in% foldid[has_weight])) {
    abort("argument", "`foldid` must name at least two folds, each with a set of positive weight.")
  }
  foldid
}

# The `sets` with the `fold` and the `unit` of each. With `spread`, a row's first observation stays
# in its fold and the others are dealt at random. Held out whole, a count would hide the commonest
# baskets from the fit.
deal_folds <- function(sets, rows, foldid, spread) {
  many <- which(spread & rows$draws > 1)
  left <- rows$draws[many] - 1
  each <- rows$weight[many] / rows$draws[many]
  weights <- replace(rows$weight, many, each)
  nfolds <- max(foldid)
  for (fold in seq_len(nfolds)) {
    dealt <- stats::rbinom(length(many), left, 1 / (nfolds - fold + 1))
    left <- left - dealt
    weights <- c(weights, dealt * each)
  }
  row <- c(seq_along(foldid), rep(many, nfolds))
  list(
    sets = replace(take_compressed(sets, row), "weights", list(weights)), unit = rows$unit[row],
    fold = c(foldid, rep(seq_len(nfolds), each = length(many)))
  )
}

# The `training` data of one of the dealt `folds`, and its distinct `test` sets with their
# log-probabilities under the baseline and the `squares` of their weights.
split_fold <- function(folds, items, number) {
  training <- local_data(take_compressed(folds$sets, which(folds$fold != number)), items)
  baseline <- fit_baseline(data_shares(training), items, smoothing = 0.5)
  held <- which(folds$fold == number & folds$sets$weights > 0)
  rows <- sorted_rows(take_compressed(folds$sets, held))
  test <- take_compressed(rows, which(!duplicated(rows$set)))
  test$weights <- c(rowsum(rows$weights, rows$set))
  list(
    training = training, test = test, independent = baseline_log_probabilities(baseline, test),
    squares = c(rowsum(rows$weights * folds$unit[held][rows$row], rows$set)),
    trained_independent = baseline_loglik(data_shares(training), baseline)
  )
}

# For a model with the mean log-likelihood `trained` on the fold's training sets: the `gains` of the
# held-out sets, the mean gain `overall` on both, and the held-out `means`. Those are the `loglik`,
# the baseline's as `independent`, the fold's `weight`, and the weight of the `impossible` sets,
# which score as under the baseline, less the log of the number of sets.
score_on_fold <- function(model, trained, fold) {
  weights <- fold$test$weights
  logprob <- model_log_probabilities(model, fold$test)
  impossible <- which(logprob == -Inf)
  logprob[impossible] <- fold$independent[impossible] - log1p(fold$training$n)
  gains <- logprob - fold$independent
  overall <- stats::weighted.mean(
    c(trained - fold$trained_independent, gains), c(fold$training$n, weights)
  )
  list(gains = gains, overall = overall, means = c(
    loglik = stats::weighted.mean(logprob, weights), impossible = sum(weights[impossible]),
    independent = stats::weighted.mean(fold$independent, weights), weight = sum(weights)
  ))
}

# One candidate's `scores`, a column for each fold, as losses. Folds differ mostly in how likely
# their sets are under any model, so the standard error is that of the gain over the baseline.
summarise_folds <- function(scores) {
  share <- proportions(scores["weight", ])
  gain <- scores["loglik", ] - scores["independent", ]
  c(
    cvm = -sum(share * scores["loglik", ]),
    cvsd = sqrt(sum(share * (gain - sum(share * gain))^2) / (ncol(scores) - 1)),
    impossible = sum(scores["impossible", ]), independent = -sum(share * scores["independent", ])
  )
}
