test_that("sizes, moments and pairs match enumeration", {
  withr::local_seed(1)
  incidence <- subset_incidence(6)
  for (case in kernel_cases()) {
    sizes <- as.vector(rowsum(case$law, rowSums(incidence)))
    expect_equal(size_distribution(case$kernel), sizes)
    overview <- glance(case$kernel)
    expect_equal(overview$expected_size, sum(0:6 * sizes))
    expect_equal(overview$size_sd^2, sum((0:6)^2 * sizes) - sum(0:6 * sizes)^2)
    expect_equal(tidy(case$kernel)$inclusion, diag(case$K))
    expect_equal(Re(sum(marginal_eigenvalues(case$kernel))), overview$expected_size)

    correlations <- stats::cov.wt(incidence * 1, case$law, cor = TRUE)$cor
    pairs <- tidy(case$kernel, "pairs", n = 3)
    expect_equal(pairs$correlation, correlations[cbind(pairs$item_a, pairs$item_b)])
    expect_false(is.unsorted(-abs(pairs$correlation)))
  }
})

test_that("large kernels give sizes, leading eigenvalues and planted pairs", {
  withr::local_seed(2)
  independent <- structured_kernel(3000, 1, 0, forced = 0, diagonal = rep(1, 3000), scale = 0)
  expect_equal(size_distribution(independent), dbinom(0:3000, 3000, 0.5))

  kernel <- structured_kernel(3000, 1, 2, diagonal = runif(3000, 0, 0.01), scale = 0.002)
  kernel$factors[c(2100, 2900), 1] <- 1
  kernel$factors[cbind(c(1700, 2500), 2:3)] <- 0.5
  result <- summary(kernel)
  expect_equal(unlist(result$substitutes[1, 1:2]), c(item_a = 2100, item_b = 2900))
  expect_equal(unlist(result$complements[1, 1:2]), c(item_a = 1700, item_b = 2500))
  expect_identical(draws(plot(kernel, "spectrum")), kernel)

  L <- diag(30)
  L[7, 20] <- L[20, 7] <- 0.5
  expect_equal(pair_candidates(dpp_kernel(L = L), most = 2), c(7, 20))
  medium <- structured_kernel(520, 3, 0, diagonal = 1 / (1:520), scale = 0.05)
  leading <- eigen(coef(medium))$values[1:10]
  expect_equal(marginal_eigenvalues(medium)[1:10], leading, tolerance = 0.01)
})

test_that("printing names the storage, sizes, substitutes and complements", {
  L <- matrix(c(1, 0.9, -0.8, 0.9, 1, 0, 0.8, 0, 1), 3)
  kernel <- dpp_kernel(L = L, items = c("tea %s", "coffee", "le\nmon"))
  expect_output(print(kernel), "nonsymmetric DPP kernel on 3 items.*tea %s.*Expected size")
  expect_output(print(summary(kernel)), "Substitutes.*tea %s +coffee.*Complements.*le\\\\nmon")
  expect_output(print(dpp_kernel(forced = 1:3)), "size 1, standard deviation 0.*1 forced direction")
  expect_output(print(summary(dpp_condition(kernel, 1:3))), "0 items")
  points <- dpp_from_points(matrix(1:20000))
  expect_output(print(points), "on demand")
  expect_output(print(summary(points)), "too large")
  expect_identical(draws(plot(points)), points)
})

test_that("every plot draws on every kind of kernel and restores the margins", {
  withr::local_seed(3)
  kernels <- c(
    lapply(kernel_cases(), `[[`, "kernel"),
    list(dpp_kernel(L = matrix(0)), dpp_kernel(L = random_psd(70)))
  )
  draws({
    margins <- par("mai")
    for (kernel in kernels) {
      for (type in c("kernel", "spectrum", "sizes")) expect_silent(plot(kernel, type, main = "A"))
    }
    plot(kernel, items = 3:9)
    expect_equal(par("mai"), margins)
  })
  expect_error(plot(kernel, items = 99), class = "dppkit_error_item")
  expect_error(plot(kernel, items = integer()), class = "dppkit_error_argument")
  expect_error(plot(kernel, "sizes", items = 1), class = "dppkit_error_argument")
})
