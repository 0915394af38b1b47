test_that("the held-out loss equals that of separate fits", {
  sets <- simulated_sets(5, 300, scale = 0.5)
  foldid <- rep(c("a", "b", "c"), 100)
  lambda <- c(0.3, 0.1)
  cv <- dpp_cv(sets, penalty = "l1", lambda = lambda, foldid = foldid, control = tight())
  loss <- function(fold, weight) {
    fit <- dpp_fit(sets[foldid != fold], penalty = "l1", lambda = weight, control = tight())
    -mean(predict(fit, sets[foldid == fold], "logprob"))
  }
  losses <- outer(c("a", "b", "c"), lambda, Vectorize(loss))
  baseline <- vapply(c("a", "b", "c"), function(fold) {
    training <- as.matrix(sets[foldid != fold])
    filled <- sum(rowSums(training) > 0)
    frequency <- (colSums(training) + 0.5) / (filled + 1)
    chance <- frequency
    for (step in 1:500) chance <- frequency * (1 - prod(1 - chance))
    empty <- (200 - filled + 0.5) / 201
    -mean(apply(as.matrix(sets[foldid == fold]), 1, function(set) {
      plain <- prod(ifelse(set, chance, 1 - chance))
      log(if (any(set > 0)) (1 - empty) * plain / (1 - prod(1 - chance)) else empty)
    }))
  }, 0)
  expect_equal(cv$cvm, colMeans(losses), tolerance = 1e-4)
  expect_equal(cv$independent, mean(baseline))
  expect_equal(cv$cvsd, apply(losses - baseline, 2, sd) / sqrt(3), tolerance = 0.01)
  expect_equal(cv$lambda.min, lambda[which.min(cv$cvm)])
})

test_that("the result acts as its chosen fit", {
  sets <- simulated_sets()
  cv <- dpp_cv(sets, rank = c(1, 4), skew_rank = c(0, 2), nlambda = 5)
  expect_equal(nrow(tidy(cv)), 20)
  expect_equal(glance(cv)$cvm, min(cv$table$cvm))
  expect_gte(cv$lambda.1se, cv$lambda.min)
  expect_equal(predict(cv, list(1), type = "next"), predict(cv$fit, list(1), type = "next"))
  expect_equal(coef(cv, s = "lambda.1se"), coef(cv$fit.1se))
  expect_equal(simulate(cv, 3, seed = 1), simulate(cv$fit, 3, seed = 1))
  expect_equal(logLik(cv), logLik(cv$fit))
  expect_equal(dpp_recommend(cv, 1), dpp_recommend(cv$fit, 1))
  expect_output(print(summary(cv)), "lambda.min")
  expect_identical(draws(plot(cv)), cv)
})

test_that("every penalty and model can be cross-validated", {
  sets <- as_subsets(without_empty(simulated_sets(5, 80)), items = 1:6)
  choices <- list(
    list(penalty = "logdet", method = "mm"), list(penalty = "nuclear"), list(penalty = "l1"),
    list(penalty = "none", rank = 1:2), list(lambda = c(0, 0.1)), list(method = "adam"),
    list(features = diag(6) + 0.1), list(control = dpp_control(ridge_weights = "frequency"))
  )
  for (choice in choices) {
    cv <- suppressWarnings(do.call(dpp_cv, c(list(sets, nlambda = 3, nfolds = 2), choice)))
    expect_true(all(is.finite(c(cv$cvm, cv$cvsd))))
    expect_gt(predict(cv)[6], 0)
    expect_identical(draws(plot(cv)), cv)
  }
})

test_that("an impossible held-out set is reported and does not spoil the choice", {
  set.seed(1)
  sets <- c(as.list(sample(1:4, 60, TRUE)), list(NULL))
  expect_warning(
    cv <- dpp_cv(sets, penalty = "logdet", lambda = c(0, 0.01, 5)),
    class = "dppkit_warning_impossible"
  )
  expect_equal(cv$table$impossible, c(0, 0, 1))
  expect_true(all(is.finite(cv$cvm)))
  expect_equal(cv$lambda.min, 0.01)
})

test_that("folds and restarts give the same result under a parallel plan", {
  skip_if_not_installed("future.apply")
  sets <- simulated_sets()
  results <- function() {
    set.seed(3)
    list(dpp_cv(sets, nlambda = 3)$table, dpp_fit(sets, restarts = 3)$L, runif(1))
  }
  sequential <- results()
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous))
  expect_identical(results(), sequential)
})

test_that("bad folds and paths are refused", {
  sets <- simulated_sets(4, 10)
  bad <- list(
    list(nfolds = 1), list(nfolds = 11), list(foldid = 1:3), list(foldid = rep(1, 10)),
    list(lambda = -1), list(lambda = numeric()), list(rank = numeric()), list(skew_rank = 3),
    list(folds = 3), list(control = dpp_control(checkpoint = "file"))
  )
  for (arguments in bad) {
    expect_error(do.call(dpp_cv, c(list(sets), arguments)), class = "dppkit_error")
  }
  expect_error(dpp_cv(sets[1]), class = "dppkit_error_data")
})

test_that("cross-validation matches the maximum-likelihood fit on held-out registries", {
  reference <- read.csv(shared_file("reference", "amazon.csv"))
  set.seed(1)
  for (i in which(reference$items < 60)) {
    sets <- amazon_category(reference$category[i])
    trains <- (seq_along(sets) - 1) %% 10 < 7
    loglik <- mean(predict(dpp_cv(sets[trains]), sets[!trains], "logprob"))
    expect_gt(loglik, reference$test_mle[i] - 0.01)
  }
})

test_that("the final fit keeps the gain that was validated, on few sets", {
  baskets <- read_quietly(system.file("extdata", "groceries.csv", package = "dppkit"))
  for (seed in 1:4) {
    set.seed(seed)
    rows <- (seed - 1) * 200 + seq_len(if (seed %% 2 == 1) 200 else 100)
    cv <- dpp_cv(baskets[rows])
    for (fit in cv[c("fit", "fit.1se")]) {
      scores <- dpp_evaluate(fit, baskets[1001:2000])
      expect_gt(scores$loglik - scores$loglik_popularity, (cv$independent - min(cv$cvm)) / 3)
    }
  }
})

test_that("the default number of folds suits very few sets", {
  expect_equal(max(quietly(dpp_cv(list(1, 1:2, 2:3), nlambda = 2))$foldid), 3)
})

test_that("an old kind of generator draws no warning", {
  kind <- RNGkind()
  withr::defer(RNGkind(kind[1], kind[2], kind[3]))
  suppressWarnings(RNGversion("3.5.0"))
  sets <- simulated_sets(4, 50)
  expect_silent(list(dpp_cv(sets, nlambda = 2), dpp_fit(sets, restarts = 2)))
})
