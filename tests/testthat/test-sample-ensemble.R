sampler_of <- function(...) attr(dpp_sample(...), "sampler")$method

rough_kernel <- function(n, size) {
  dpp_from_points(matrix(stats::runif(2 * n), n), "laplace", lengthscale = 0.1, size = size)
}

test_that("draws from the factor of I + L have the right marginals at every SIMD width", {
  set.seed(1)
  L <- 3 * random_psd(60, 40)
  K <- reference_marginal(L)
  pairs <- tcrossprod(diag(K)) - K^2 + diag(diag(K))
  kernel <- dpp_kernel(L = L)
  expect_identical(exact_plan(kernel, "cholesky", NULL)$kind, "ensemble")
  for (lanes in c(2, 4, 8)) {
    withr::local_options(dppkit.simd_lanes = lanes)
    seen <- crossprod(1 * as.matrix(dpp_sample(kernel, 4000, method = "cholesky"))) / 4000
    expect_lt(max(abs(seen - pairs) / sqrt(pairs * (1 - pairs) / 4000)), 5)
  }
})

test_that("a fixed size finds its scale without a spectrum, whatever the kernel's own", {
  set.seed(2)
  kernel <- rough_kernel(200, 10)
  for (scale in c(1e-10, 1e10)) {
    for (size in c(1, 30, 150)) {
      scaled <- scale_kernel(kernel, scale)
      expect_identical(exact_plan(scaled, "cholesky", size)$kind, "ensemble")
      expect_equal(lengths(dpp_sample(scaled, 2, size, method = "cholesky")), c(size, size))
    }
  }
})

test_that("auto factors the kernel for a few draws, and ignores what is cached", {
  set.seed(3)
  kernel <- rough_kernel(600, 15)
  for (size in list(NULL, 5)) {
    first <- simulate(kernel, 2, seed = 1, size = size)
    expect_identical(attr(first, "sampler")$method, "cholesky")
    expect_identical(sampler_of(kernel, 5000, size), "spectral")
    expect_identical(sampler_of(rough_kernel(100, 3), 1, size), "cholesky")
    expect_identical(simulate(kernel, 2, seed = 1, size = size), first)
  }
})

test_that("auto leaves singular and invalid kernels to the spectrum", {
  set.seed(4)
  L <- random_psd(600, 3)
  expect_equal(lengths(dpp_sample(dpp_kernel(L = 1e14 * L), 3)), rep(3, 3))
  expect_error(dpp_sample(dpp_kernel(L = L), size = 4), "rank is 3", class = "dppkit_error_rank")
  expect_length(dpp_sample(dpp_kernel(L = 0 * L))[[1]], 0)
  expect_error(dpp_sample(dpp_kernel(L = 0 * L), size = 1), class = "dppkit_error_rank")
  invalid <- diag(600)
  invalid[1:3, 1:3] <- c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1)
  unchecked <- dpp_kernel(L = invalid, check = FALSE)
  expect_error(dpp_sample(unchecked), class = "dppkit_error_indefinite")
})
