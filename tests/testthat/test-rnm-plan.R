test_that("the model spectra give the paper's three regimes", {
  expect_equal(rnm_spectrum("exponential", 3, 0.5, lambda = 1), 1 + c(0.5, 0.25, 0.125))
  expect_equal(rnm_spectrum("polynomial", 3, 2, lambda = 0), 1 / c(1, 4, 9))
  expect_equal(rnm_spectrum("sparse", 3, rank = 1, lambda = 0.5), c(1.5, 0.5, 0.5))
  best <- function(...) rnm_plan(rnm_spectrum(...), cost = function(k) k^3)$block_size
  expect_equal(best("polynomial", 2000, 1, lambda = 1), 1)
  expect_equal(best("polynomial", 200, 6, lambda = 1e-15), 200)
  expect_true(best("sparse", 5000, rank = 30, lambda = 1e-10) %in% 30:60)
  expect_true(best("exponential", 5000, 0.5, lambda = 2^-30) %in% 15:45)
})

test_that("a matrix, its spectrum and its kernel give one plan, which sets the default size", {
  set.seed(1)
  x <- matrix(rnorm(600 * 3), 600)
  M <- tcrossprod(x) + diag(0.01, 600)
  plan <- rnm_plan(M)
  expect_equal(rnm_plan(eigen(M, TRUE, TRUE)$values)$table, plan$table, tolerance = 1e-6)
  by_kernel <- rnm_plan(dpp_from_points(x, "linear"), lambda = 0.01)
  expect_equal(by_kernel$table$rate, plan$table$rate, tolerance = 1e-6)
  expect_lt(plan$block_size, 600)
  expect_identical(rnm_solve(M, rnorm(600))$block_size, plan$block_size)
  withr::local_options(dppkit.max_bytes = 16e4)
  expect_lte(rnm_plan(rnm_spectrum("polynomial", 200, 6, lambda = 1e-15))$block_size, 100)
})

test_that("estimated spectra are close to the true ones", {
  set.seed(2)
  system <- new_system(dpp_from_points(matrix(rnorm(700 * 4), 700), lengthscale = 1.5), 0.01)
  sizes <- c(5, 50, 150)
  alpha <- alpha_at_size(estimated_spectrum(system), sizes)
  expect_lt(max(abs(size_at_alpha(exact_spectrum(system), alpha) / sizes - 1)), 0.05)
  band <- tridiagonal_system(2000, 3)
  plan <- rnm_plan(band, 10)
  values <- 3 - 2 * cos(pi * (1:2000) / 2001)
  expect_true(plan$estimated)
  expect_equal(plan$rate, rnm_plan(values, 10)$rate, tolerance = 0.02)
  Matrix::diag(band) <- 1.9
  expect_error(rnm_plan(band), class = "dppkit_error_indefinite")
})

test_that("plans print, summarise, tidy and plot", {
  plan <- rnm_plan(rnm_spectrum("sparse", 500, rank = 10, lambda = 1e-6), kappa = 0.5)
  expect_output(print(plan), "Best block size")
  expect_output(print(summary(plan)), "relative_effort")
  expect_identical(glance(plan)$effort, min(tidy(plan)$effort))
  expect_output(print(rnm_plan(3)), "whole matrix")
  for (type in c("effort", "rate", "steps", "spectrum")) {
    expect_identical(draws(plot(plan, type)), plan)
    expect_no_condition(draws(plot(rnm_plan(3), type)))
  }
  plan$table <- NULL
  expect_error(print(plan), class = "dppkit_error_object")
})

test_that("bad plans and spectra are refused", {
  bad <- list(
    list(numeric()), list(c(1, NA)), list("a"), list(1:3, 4), list(1:3, 0), list(1:3, 1, alpha = 1),
    list(1:3, cost = 1), list(1:3, cost = function(k) 1), list(1:3, epsilon = 0), list(1e200),
    list(1:3, kappa = 2), list(1:3, blocks = 0), list(1:3, alpha = -1), list(1:3, lambda = -1)
  )
  for (arguments in bad) expect_error(do.call(rnm_plan, arguments), class = "dppkit_error_argument")
  expect_error(rnm_plan(c(1, 0)), class = "dppkit_error_indefinite")
  bad <- list(list("flat"), list(n = 0), list(decay = 2), list(rank = 1), list("sparse", decay = 1))
  for (arguments in bad) {
    expect_error(do.call(rnm_spectrum, arguments), class = "dppkit_error_argument")
  }
  expect_true(all(is.finite(unlist(rnm_plan(c(1e100, 1, 1, 1e-100))$table))))
})
