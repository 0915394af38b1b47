test_that("both methods recover a simulated FLID", {
  set.seed(1)
  truth <- submod_flid(rnorm(8), 2.5 * cbind(rep(1:0, each = 4), rep(0:1, each = 4)))
  chances <- exp(predict(truth, all_subsets(8), "logprob"))
  sets <- as_subsets(sample(all_subsets(8), 5000, TRUE, chances), items = 1:8)
  for (method in c("exact", "nce")) {
    fit <- flid_fit(sets, 3, method)
    expect_equal(fit$status, "converged")
    expect_lt(sum(chances * (log(chances) - predict(fit, all_subsets(8), "logprob"))), 0.01)
    expect_equal(as.numeric(logLik(fit)), sum(predict(fit, sets, "logprob")))
  }
  expect_equal(fit$data, list(
    n = 5000, frequency = tabulate(unlist(sets), 8) / 5000,
    sizes = tabulate(lengths(sets) + 1) / 5000, n_sets = 5000, effective_n = 5000
  ))
})

test_that("the exact fit matches the frequencies, with and without empty sets", {
  set.seed(2)
  sets <- simulate(random_flid(10, 2, -1), 3000)
  for (x in list(sets, sets[lengths(sets) > 0])) {
    fit <- flid_fit(x, 2, tol = 1e-7)
    expect_lt(max(abs(predict(fit) - fit$data$frequency)), 2e-3)
    expect_gt(fit$loglik, glance(fit)$independent)
  }
  empty <- exp(predict(fit, list(integer()), "logprob"))
  expect_equal(empty, 0.5 / (nobs(fit) + 0.5), tolerance = 1e-6) # weights under 1e-7 become 0
})

test_that("weights count as repeats", {
  sets <- list(1, 2, 3, c(1, 3), c(2, 3), integer())
  times <- c(40, 30, 20, 25, 15, 5)
  fit <- function(x) withr::with_seed(3, flid_fit(x, 1, tol = 1e-7))
  weighted <- fit(as_subsets(sets, weights = times))
  expect_equal(weighted$loglik, fit(rep(sets, times))$loglik, tolerance = 1e-3)
})

test_that("degenerate data gives a usable fit", {
  set.seed(4)
  for (x in list(list(1), list(1:3, 1:3), list(1, 2, 3), list(1:2, c(1, 3), integer()))) {
    for (method in c("exact", "nce")) {
      fit <- flid_fit(as_subsets(x, items = 1:4), method = method)
      log_chances <- predict(fit, all_subsets(4), "logprob")
      expect_true(all(is.finite(log_chances)))
      expect_equal(sum(exp(log_chances)), 1)
    }
  }
  expect_error(flid_fit(as_subsets(list(integer()), items = 1:2)), class = "dppkit_error_argument")
  expect_error(flid_fit(as.list(1:200), 10, "exact"), class = "dppkit_error_limit")
  expect_warning(fit <- flid_fit(list(1, 2), max_iter = 3), class = "dppkit_warning_convergence")
  expect_output(print(fit), "Not converged")
})

test_that("held-out likelihood beats independent items in all 13 categories", {
  reference <- read.csv(shared_file("reference", "amazon.csv"))
  set.seed(5)
  for (k in seq_len(nrow(reference))) {
    lines <- readLines(shared_file("data", "amazon", paste0(reference$category[k], ".csv")))
    sets <- as_subsets(lapply(strsplit(lines, ","), as.integer))
    trains <- (seq_along(sets) - 1) %% 10 < 7
    fit <- flid_fit(sets[trains])
    expect_equal(log_partition(fit)$method, "exact")
    expect_gt(mean(predict(fit, sets[!trains], "logprob")), reference$test_independent[k])
  }
})
