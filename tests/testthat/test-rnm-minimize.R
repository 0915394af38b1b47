logistic_case <- function() {
  X <- cbind(1, matrix(stats::rnorm(400), 100))
  y <- stats::rbinom(100, 1, stats::plogis(X[, 2] - X[, 3]))
  list(
    M = crossprod(X) / 4, best = stats::glm.fit(X, y, family = stats::binomial())$coefficients,
    gradient = function(w) crossprod(X, stats::plogis(X %*% w) - y),
    fn = function(w) sum(log1p(exp(X %*% w)) - y * X %*% w)
  )
}

test_that("every sampling reaches the optimum of glm", {
  set.seed(1)
  case <- logistic_case()
  for (sampling in SAMPLINGS) {
    for (blocks in c(1, 4)) {
      found <- rnm_minimize(
        case$gradient, case$M, numeric(5), case$fn, block_size = 2, sampling = sampling,
        blocks = blocks, tol = 1e-9
      )
      expect_equal(found$x, case$best, tolerance = 1e-6)
    }
  }
  found <- rnm_minimize(case$gradient, case$M, numeric(5), case$fn)
  expect_equal(found$value, case$fn(case$best))
  expect_equal(found$gradient, drop(case$gradient(found$x)))
  expect_true(all(diff(found$trace$objective) < 1e-12))
  expect_output(print(summary(found)), "relative gradient")
  expect_identical(draws(plot(found)), found)
})

test_that("names reach the gradient, and a start at the optimum is accepted", {
  gradient <- function(x) c(x[["a"]] - 1 / 3, 2 * (x[["b"]] + 0.1) + 1e-17)
  found <- rnm_minimize(gradient, diag(1:2), c(a = 0, b = 0))
  expect_equal(found$x, c(a = 1 / 3, b = -0.1))
  expect_identical(found$value, NA_real_)
  expect_identical(rnm_minimize(gradient, diag(1:2), found$x)$status, "converged")
})

test_that("a matrix that is no bound is reported, with or without the objective", {
  set.seed(2)
  case <- logistic_case()
  for (fn in list(NULL, case$fn)) {
    for (size in c(2, 5)) {
      expect_error(
        rnm_minimize(case$gradient, case$M / 10, numeric(5), fn, block_size = size),
        "not an upper bound", class = "dppkit_error_bound"
      )
    }
  }
  uphill <- function(w) -case$gradient(w)
  expect_error(rnm_minimize(uphill, case$M, numeric(5), case$fn), class = "dppkit_error_bound")
  expect_error(rnm_minimize(function(x) -x, diag(2), 1:2), class = "dppkit_error")
  expect_warning(
    rnm_minimize(function(x) c(1, 1), diag(2), 1:2, max_iter = 9),
    class = "dppkit_warning_convergence"
  )
})

test_that("bad callbacks and arguments are refused, and the user's own errors pass through", {
  minimize <- function(gradient = identity, ...) rnm_minimize(gradient, 2 * diag(2), c(1, 2), ...)
  gradients <- list(
    function(x) c(NA, NA), function(x) 1, function(x) NULL, function(x) c("a", "b"),
    function(x) if (x[1] < 0.1) x * NaN else x
  )
  for (gradient in gradients) expect_error(minimize(gradient), class = "dppkit_error_gradient")
  for (fn in list(identity, function(x) Inf)) {
    expect_error(minimize(fn = fn), class = "dppkit_error_objective")
  }
  expect_error(minimize(function(x) stop("mine")), "mine")
  expect_error(minimize(1), class = "dppkit_error_argument")
  expect_error(minimize(fn = 1), class = "dppkit_error_argument")
  expect_error(rnm_minimize(identity, diag(2), 1:3), class = "dppkit_error_argument")
  expect_error(rnm_minimize(identity, 2 - diag(2), 1:2), class = "dppkit_error_indefinite")
})
