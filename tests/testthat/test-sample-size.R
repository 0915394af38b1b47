log_size_chance <- function(kernel, size) {
  fixed_size_log_weight(kernel, size) - marginal_form(kernel)$log_normalizer
}

test_that("fixed-size probabilities equal those from enumeration", {
  set.seed(1)
  sets <- all_subsets(6)
  incidence <- vapply(sets, function(set) 1:6 %in% set, logical(6))
  cases <- sampling_cases()
  for (name in names(cases)) {
    kernel <- cases[[name]]$kernel
    law <- conditional_law(cases[[name]]$K)
    for (size in 0:6) {
      chance <- sum(law[lengths(sets) == size])
      expect_equal(log_size_chance(kernel, size), log(chance), label = name)
      if (chance == 0) {
        expect_error(fixed_size_inclusion(kernel, size), class = "dppkit_error")
      } else {
        expected <- drop(incidence %*% (law * (lengths(sets) == size))) / chance
        expect_equal(fixed_size_inclusion(kernel, size), expected, label = name)
      }
    }
  }
})

test_that("fixed-size probabilities do not depend on the scale", {
  set.seed(2)
  for (case in sampling_cases()) {
    for (scale in c(1e-100, 1e-10, 1e10, 1e100)) {
      scaled <- scale_kernel(case$kernel, scale)
      expect_equal(fixed_size_inclusion(scaled, 3), fixed_size_inclusion(case$kernel, 3))
      expect_equal(
        fixed_size_log_weight(scaled, 3) - (3 - ncol(case$V)) * log(scale),
        fixed_size_log_weight(case$kernel, 3)
      )
    }
  }
})

test_that("large sizes agree with symmetric polynomials taken in logs", {
  log_polynomial <- function(values, size) {
    logs <- c(0, rep(-1e300, size))
    for (value in values) {
      shifted <- c(-1e300, logs[-(size + 1)] + log(value))
      logs <- pmax(logs, shifted) + log1p(exp(-abs(logs - shifted)))
    }
    logs[size + 1]
  }
  values <- 10^seq(-5, 5, length.out = 400)
  dense <- dpp_kernel(L = diag(values), check = FALSE)
  structured <- new_dpp_kernel("factored", 1:400, diagonal = values, factors = matrix(0, 400, 1))
  for (size in c(1, 200, 399)) {
    total <- log_polynomial(values, size)
    inclusion <- values[150] * exp(log_polynomial(values[-150], size - 1) - total)
    for (kernel in list(dense, structured)) {
      expect_equal(fixed_size_log_weight(kernel, size), total)
      expect_equal(fixed_size_inclusion(kernel, size)[150], inclusion)
    }
  }
})

test_that("dpp_rescale() meets the expected size and changes only the scale", {
  set.seed(3)
  for (case in sampling_cases()) {
    rescaled <- dpp_rescale(case$kernel, 2.7)
    L <- ensemble_matrix(rescaled)
    expect_equal(sum(diag(reference_marginal(L, case$V))), 2.7)
    expect_equal(L / max(L), case$L / max(case$L))
    expect_identical(rescaled$storage, case$kernel$storage)
    expect_identical(item_names(rescaled), letters[1:6])
    expect_equal(sum(predict(dpp_rescale(case$kernel, ncol(case$V)))), ncol(case$V))
    expect_equal(sum(predict(dpp_rescale(dpp_condition(case$kernel, "b", "e"), 1.5))), 1.5)
    expect_error(dpp_rescale(case$kernel, 6), "rank is", class = "dppkit_error_rank")
  }
})

test_that("dpp_rescale() estimates the scale when the matrix is too large", {
  set.seed(4)
  x <- matrix(stats::rnorm(1600), 800)
  for (setting in list(list("gaussian", 0.5), list("laplace", 1), list("gaussian", 1e-3))) {
    kernel <- dpp_from_points(x, setting[[1]], setting[[2]])
    state <- .Random.seed
    rescaled <- withr::with_options(list(dppkit.max_bytes = 2e7), dpp_rescale(kernel, 20))
    expect_identical(.Random.seed, state)
    expect_equal(sum(predict(rescaled)), 20, tolerance = 0.01)
  }
  withr::local_options(dppkit.max_bytes = 1e5)
  expect_warning(dpp_rescale(kernel, 500), class = "dppkit_warning_inexact")
  expect_error(dpp_rescale(dpp_from_points(rep(1:4, 100)), 5), "is 4", class = "dppkit_error_rank")
})

test_that("dpp_rescale() refuses sizes that no scale gives", {
  kernel <- dpp_kernel(L = diag(3), forced = c(1, 1, 1))
  expect_error(dpp_rescale(kernel, 0.5), "forced", class = "dppkit_error_impossible")
  for (size in list(-1, 4, NA, "2", NULL, c(1, 2))) {
    expect_error(dpp_rescale(kernel, size), class = "dppkit_error_argument")
  }
  expect_error(dpp_rescale(dpp_kernel(L = diag(0, 3)), 1), class = "dppkit_error_rank")
})

test_that("an item with no diagonal counts towards the rank through a skew partner", {
  case <- factored_case(diag(3)[, 1:2], c(0, 1, 0), matrix(c(0, 1, -1, 0), 2))
  expect_equal(log_size_chance(case$kernel, 2), log(1 / 3))
  expect_identical(dpp_sample(case$kernel, size = 2)[[1]], c("a", "b"))
  expect_error(dpp_sample(case$kernel, size = 3), "rank is 2")
})
