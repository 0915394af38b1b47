test_that("exact scores are the diagonal of L (L + lambda I)^-1", {
  set.seed(1)
  for (case in sampling_cases()) {
    expected <- stats::setNames(diag(reference_marginal(case$L / 0.3, case$V)), letters[1:6])
    expect_equal(ridge_leverage(case$kernel, 0.3), expected)
    if (case$kernel$symmetric) {
      expect_equal(ridge_leverage(case$kernel, 0.3, "approximate"), expected)
    } else {
      expect_error(ridge_leverage(case$kernel, 0.3, "approximate"), class = "dppkit_error_argument")
    }
  }
})

test_that("approximate scores are close, also for outliers", {
  set.seed(2)
  x <- rbind(gaussian_matrix(798, 2), c(50, 50), c(-50, 50))
  kernel <- dpp_from_points(x, lengthscale = 0.6)
  exact <- ridge_leverage(kernel, 0.1)
  expect_lt(max(abs(log(ridge_leverage(kernel, 0.1, "approximate") / exact))), 0.2)
  coarse <- ridge_leverage(kernel, 0.1, "approximate", rank = 10)
  expect_true(all(coarse >= 0 & coarse <= 1))
  expect_gt(sum(coarse), sum(exact))
})

test_that("a similarity written in R is sketched on the main thread", {
  set.seed(3)
  x <- gaussian_matrix(900, 2)
  kernel <- dpp_from_points(x, function(a, b) (1 + tcrossprod(a, b))^2)
  expect_equal(ridge_leverage(kernel, 5, "approximate"), ridge_leverage(kernel, 5))
  expect_identical(lengths(dpp_sample(kernel, 4, size = 4, method = "intermediate")), rep(4L, 4))
})

test_that("auto approximates for many points, and says so", {
  set.seed(4)
  kernel <- dpp_from_points(gaussian_matrix(5000, 2))
  expect_message(scores <- ridge_leverage(kernel), class = "dppkit_message_approximate")
  expect_length(scores, 5000)
})

test_that("bad arguments get classed errors", {
  kernel <- dpp_kernel(L = diag(3))
  bad <- list(list(lambda = 0), list(lambda = NA), list(method = "x"), list(rank = 0))
  for (arguments in bad) {
    expect_error(do.call(ridge_leverage, c(list(kernel), arguments)), class = "dppkit_error")
  }
  expect_error(ridge_leverage(diag(3)), class = "dppkit_error_argument")
  for (method in c("exact", "approximate")) {
    expect_equal(unname(ridge_leverage(kernel, 1e-200, method)), rep(1, 3))
    expect_equal(unname(ridge_leverage(kernel, 1e200, method)) * 1e200, rep(1, 3))
  }
})
