test_that("products match R's in every SIMD width, shape and transposition", {
  set.seed(1)
  shapes <- list(c(1, 1, 1), c(7, 3, 5), c(25, 300, 9), c(200, 40, 530), c(1100, 9, 1), c(3, 0, 2))
  for (lanes in c(2, 4, 8)) {
    withr::local_options(dppkit.simd_lanes = lanes)
    for (shape in shapes) {
      a <- matrix(rnorm(shape[1] * shape[2]), shape[1], shape[2])
      b <- matrix(rnorm(shape[2] * shape[3]), shape[2], shape[3])
      expect_equal(core_product(a, b), a %*% b)
      expect_equal(core_product(t(a), b, TRUE), a %*% b)
      expect_equal(core_product(a, t(b), FALSE, TRUE), a %*% b)
      expect_equal(core_product(t(a), t(b), TRUE, TRUE), a %*% b)
    }
  }
})

test_that("products have the same bits on any number of threads", {
  set.seed(2)
  a <- matrix(rnorm(400^2), 400)
  one <- withr::with_options(list(dppkit.threads = 1), core_product(a, a))
  expect_identical(withr::with_options(list(dppkit.threads = 2), core_product(a, a)), one)
})

test_that("Cholesky and LU invert, and report failure", {
  set.seed(3)
  for (n in c(1, 5, 16, 17, 61, 230)) {
    general <- matrix(rnorm(n^2), n)
    definite <- tcrossprod(general) + diag(n)
    expect_equal(core_invert(definite, TRUE)$inverse, solve(definite))
    expect_equal(core_invert(definite, TRUE)$log_det, c(determinant(definite)$modulus))
    expect_equal(core_invert(general, FALSE)$inverse, solve(general))
    expect_equal(core_invert(general, FALSE)$log_det, c(determinant(general)$modulus))
  }
  expect_null(core_invert(diag(c(1, -1)), TRUE))
  expect_null(core_invert(matrix(1, 2, 2), FALSE))
})

test_that("an orthonormal basis drops dependent columns", {
  basis <- core_orthonormal_basis(cbind(1:4, 2 * (1:4), 0, c(1, 0, 0, 0)))
  expect_equal(crossprod(basis), diag(2))
})

test_that("a bad option is a classed error", {
  withr::local_options(dppkit.threads = "many")
  expect_error(core_simd_lanes(), "dppkit.threads", class = "dppkit_error_argument")
})

test_that("eigendecompositions match R's, also on the interruptible path", {
  set.seed(4)
  for (n in c(1, 6, 700)) {
    a <- random_psd(n)
    spectrum <- core_symmetric_eigen(a)
    expect_equal(spectrum$values, eigen(a, only.values = TRUE)$values)
    expect_equal(
      a %*% spectrum$vectors[, 1], spectrum$values[1] * spectrum$vectors[, 1, drop = FALSE]
    )
  }
  expect_equal(core_symmetric_eigen(diag(c(1, 3, 2)), FALSE)$values, 3:1)
})
