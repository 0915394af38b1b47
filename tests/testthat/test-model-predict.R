test_that("every kind of kernel matches enumeration", {
  withr::local_seed(1)
  sets <- all_subsets(6)
  cases <- kernel_cases()
  for (name in names(cases)) {
    kernel <- cases[[name]]$kernel
    law <- cases[[name]]$law
    expect_equal(unname(coef(kernel)), cases[[name]]$K, label = name)
    expect_equal(unname(predict(kernel)), diag(cases[[name]]$K), label = name)
    logprob <- predict(kernel, sets, type = "logprob")
    expect_equal(logprob, log(law), tolerance = 1e-6, label = name)

    weights <- t(vapply(sets, completion_weights, numeric(6), law = law, n = 6))
    warning <- expect_warning(
      found <- predict(kernel, sets, type = "next"),
      class = "dppkit_warning_impossible"
    )
    expect_equal(warning$sets, which(rowSums(weights) == 0), label = name)
    expect_equal(unname(found), weights / pmax(rowSums(weights), 1e-300), label = name)

    joint <- t(vapply(sets, joint_inclusion, numeric(6), law = law, n = 6))
    condition <- c(1, apply(joint[-1, ], 1, max))
    found <- suppressWarnings(predict(kernel, sets))
    expect_equal(unname(found), joint / pmax(condition, 1e-300), tolerance = 1e-6, label = name)
  }
})

test_that("next-item probabilities do not depend on the scale of L", {
  withr::local_seed(2)
  L <- random_psd(7, 4)
  V <- runif(7)
  sets <- list(integer(), 1, 2:3, 1:4)
  expected <- predict(dpp_kernel(L = L, forced = V), sets, "next")
  for (scale in c(1e-100, 1e-10, 1e10, 1e100)) {
    expect_equal(predict(dpp_kernel(L = L * scale, forced = V), sets, "next"), expected)
  }
  expect_equal(unname(predict(dpp_kernel(L = L * 1e-20))) * 1e20, diag(L))
})

test_that("qualities may span many orders of magnitude", {
  quality <- 10^c(-8, -4, 0, 4, 8)
  kernel <- dpp_kernel(L = diag(5), quality = quality)
  expect_equal(predict(kernel, 1:5, "logprob"), sum(log(quality^2 / (1 + quality^2))))
})

test_that("large sets and many tiles agree with plain algebra, on any SIMD width or thread count", {
  withr::local_seed(3)
  kernel <- structured_kernel(421, 3, 4, scale = 0.1)
  K <- reference_marginal(factored_matrix(kernel), kernel$forced)
  sets <- lapply(c(1, 5, 120, rep(3, 20)), function(size) sample(421, size))
  expected <- t(vapply(sets, function(set) {
    explained <- K[, set, drop = FALSE] %*% solve(K[set, set]) * t(K[set, , drop = FALSE])
    replace(diag(K) - rowSums(explained), set, 1)
  }, numeric(421)))
  for (lanes in c(2, 4, 8)) {
    found <- withr::with_options(list(dppkit.simd_lanes = lanes), predict(kernel, sets))
    expect_equal(unname(found), expected)
  }
  withr::local_options(dppkit.threads = 1, dppkit.simd_lanes = 8)
  expect_identical(predict(kernel, sets), found)
})

test_that("sets go in and come out as labels", {
  kernel <- dpp_kernel(L = diag(1:3), items = c(0, 10, 5))
  expect_equal(predict(kernel), c(`0` = 1 / 2, `10` = 2 / 3, `5` = 3 / 4))
  expect_equal(predict(kernel, type = "next"), c(`0` = 1, `10` = 2, `5` = 3) / 6)
  expect_equal(predict(kernel, list(a = 0), "next")["a", ], c(`0` = 0, `10` = 0.4, `5` = 0.6))
  expect_equal(dim(predict(kernel, list())), c(0, 3))
  expect_error(predict(kernel, 7), "7", class = "dppkit_error_item")
})

test_that("bad requests get classed errors", {
  kernel <- dpp_kernel(L = diag(c(1, 1, 0)))
  expect_error(predict(kernel, 3), "set 1", class = "dppkit_error_impossible")
  expect_error(predict(kernel, 1:2, "next"), class = "dppkit_error_impossible")
  expect_error(predict(kernel, type = "logprob"), class = "dppkit_error_argument")
  expect_error(predict(kernel, type = "nxt"), class = "dppkit_error_argument")
  expect_error(predict(kernel, 1, "next", size = 2), class = "dppkit_error_argument")
  expect_error(predict(kernel, new_data = 1), "new_data", class = "dppkit_error_argument")
  expect_error(coef(dpp_kernel(forced = 1:2), "L"), "No finite L", class = "dppkit_error_forced")
  withr::local_options(dppkit.max_bytes = 1e4)
  points <- dpp_from_points(matrix(1:100))
  expect_error(predict(points), "ridge_leverage", class = "dppkit_error_limit")
  expect_error(coef(points, "L"), "items", class = "dppkit_error_limit")
  expect_equal(sum(predict(points, 1, "next")), 1)
})

test_that("inclusion conditions on holding an item, not on its being one taken at random", {
  L <- 0.3 * (diag(0.7, 4) + 0.3)
  sets <- all_subsets(4)
  mass <- vapply(sets, function(set) det(L[set, set, drop = FALSE]) * (1 %in% set), 0)
  more <- function(weights) stats::weighted.mean(lengths(sets) - 1, weights)
  stated <- sum(predict(dpp_kernel(L = L), 1)[, -1])
  expect_equal(stated, more(mass))
  expect_equal(sum(dpp_recommend(dpp_kernel(L = L), 1)$probability), more(mass))
  # A set of k items shows a given one of them with the chance 1 / k.
  expect_gt(stated, 1.5 * more(mass / pmax(lengths(sets), 1)))
})
