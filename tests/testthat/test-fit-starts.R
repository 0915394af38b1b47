fit_silently <- function(...) suppressMessages(dpp_fit(...))

repelling_sets <- function() {
  set.seed(2)
  L <- tcrossprod(matrix(rnorm(49), 7)) / 4
  list(L = L, sets = dpp_sample(dpp_kernel(L = L), 500))
}

test_that("the default fit finds several forced directions and beats the true kernel", {
  for (seed in 1:6) {
    set.seed(seed)
    basis <- qr.Q(qr(matrix(rnorm(64), 8)))
    truth <- dpp_kernel(K = crossprod(sqrt(c(1, 1, 1, 0.9 * runif(5)^2)) * basis))
    sets <- dpp_sample(truth, 3000)
    expect_gt(fit_silently(sets)$loglik, mean(predict(truth, sets, type = "logprob")))
  }
})

test_that("L-BFGS leaves starts that are saddle points", {
  case <- repelling_sets()
  best <- dpp_fit(case$sets)$loglik
  collapsed <- dpp_fit(case$sets, rank = 3, penalty = "ridge", lambda = 5)
  expect_lt(collapsed$loglik, best - 0.05)
  for (init in list(diag(7), matrix(1, 7, 7), collapsed, dpp_kernel(L = case$L[1:4, 1:4]))) {
    expect_gt(dpp_fit(case$sets, "lbfgs", init = init)$loglik, best - 0.015)
  }
  expect_gt(dpp_fit(case$sets, features = diag(7))$loglik, best - 0.015)
})

test_that("every method can begin at a singular start, however it rounds", {
  sets <- repelling_sets()$sets
  for (method in names(ESTIMATORS)) for (rank in c(1, 2, 6)) for (noise in c(0, 1e-16, 1e-14)) {
    init <- tcrossprod(matrix(rnorm(7 * rank), 7)) + diag(noise, 7)
    fit <- quietly(dpp_fit(sets, method, init = init, control = dpp_control(max_iter = 3)))
    expect_true(is.finite(fit$loglik))
  }
})

test_that("a start on the wrong scale is rescaled for every method", {
  case <- repelling_sets()
  at_truth <- mean(predict(dpp_kernel(L = case$L), case$sets, type = "logprob"))
  for (method in names(ESTIMATORS)) for (scale in c(1e-100, 1e8)) {
    expect_message(fit <- dpp_fit(case$sets, method, init = scale * case$L), "scale of the data")
    expect_gt(fit$loglik, at_truth - 0.01)
  }
})

test_that("a method that stops below independent items says so", {
  case <- repelling_sets()
  expect_output(print(dpp_fit(case$sets, "picard", init = matrix(1, 7, 7))), "slowed down")
  expect_false(any(grepl("slowed", capture.output(dpp_fit(case$sets, "em", init = case$L)))))
})

test_that("dependent features are refused whatever the rounding", {
  for (seed in 1:10) {
    set.seed(seed)
    features <- matrix(rnorm(20), 5)
    features[3, ] <- features[1, ] - 2 * features[2, ]
    expect_error(
      dpp_fit(list(1:3, 4:5, 2), features = features), "1, 2", class = "dppkit_error_impossible"
    )
  }
})

test_that("extreme weights give a valid likelihood or a warning", {
  sets <- list(1:2, 2:3, 1, 3, c(1, 4), 4, integer(), 2)
  set.seed(1)
  lopsided <- as_subsets(sets, weights = c(1e15, rep(1, 7)))
  for (lambda in c(1e-4, 1e-2)) {
    fit <- fit_silently(lopsided, penalty = "logdet", lambda = lambda)
    expect_equal(fit$loglik, -log1p(lambda), tolerance = 0.01)
  }
  shares <- as_subsets(sets, weights = rep(1 / 8, 8))
  expect_warning(
    dpp_fit(shares, rank = 2, penalty = "ridge", lambda = 0.1), "sum to 1",
    class = "dppkit_warning_weights"
  )
})

test_that("rank 0 gives independent items", {
  sets <- repelling_sets()$sets
  expect_silent(fit <- dpp_fit(sets, rank = 0))
  expect_equal(unname(predict(fit)), unname(colMeans(as.matrix(sets))), tolerance = 1e-4)
})

test_that("a ridge does not remove the skew part before it has found the complements", {
  baskets <- read_quietly(system.file("extdata", "groceries.csv", package = "dppkit"))
  ridge_fit <- function(lambda, ...) {
    dpp_fit(baskets, rank = 12, skew_rank = 6, penalty = "ridge", lambda = lambda, ...)
  }
  set.seed(1)
  along_path <- ridge_fit(0.05, init = ridge_fit(0.002))
  for (i in 1:3) expect_gt(ridge_fit(0.05)$objective, along_path$objective - 0.03)
})
