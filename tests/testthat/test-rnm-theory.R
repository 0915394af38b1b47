test_that("the plan's size and rate, and the expectation formula, equal enumeration", {
  set.seed(1)
  M <- random_system(6)
  for (size in c(0.5, 2, 4.5)) {
    plan <- rnm_plan(M, size)
    expect_equal(sum(block_probabilities(M, plan$alpha) * lengths(all_subsets(6))), size)
    mean_inverse <- expected_inverse(M, plan$alpha)
    expect_equal(mean_inverse, solve(M + diag(plan$alpha, 6)))
    expect_equal(plan$rate, min(Re(eigen(mean_inverse %*% M)$values)))
    expect_equal(plan$steps, log(1e12) / plan$rate)
  }
})

test_that("the size bound and the recurrence hold", {
  set.seed(2)
  M <- random_system(6)
  values <- eigen(M)$values
  tails <- rev(cumsum(rev(values)))
  table <- rnm_plan(M, alpha = tails)$table
  sizes <- vapply(tails, function(a) sum(block_probabilities(M, a) * lengths(all_subsets(6))), 0)
  expect_equal(table$block_size, sizes)
  expect_true(all(table$block_size < 1:6))
  expect_equal(1 / table$rate[-6], 1 / table$rate[-1] + values[-6] / values[6])
})

test_that("the solver's steps average to the formula, damped as for parallel blocks", {
  set.seed(3)
  M <- random_system(5)
  step <- unconverged(rnm_solve(M, diag(5), 2, blocks = 40000, max_iter = 1))
  top <- eigen(M)$values[1]
  divisor <- 1 + 39999 * top / (top + step$alpha)
  expect_equal(step$x * divisor / 40000, expected_inverse(M, step$alpha), tolerance = 0.02)
  single <- rnm_plan(M, 2)$rate
  expect_equal(step$rate, 40000 * single / divisor)
  expect_equal(rnm_plan(M, 2, blocks = 40000)$rate, step$rate)
})

test_that("the mean gap decays at the rate, which is tight along the last eigenvector", {
  set.seed(4)
  M <- random_system(8)
  target <- eigen(M)$vectors[, 8]
  system <- new_system(M)
  gap <- function(x) sum((x - target) * M %*% (x - target))
  for (blocks in c(1, 3)) {
    choice <- prepared_blocks(system, 3, blocks = blocks)
    for (steps in c(1, 12)) {
      run <- function() core_rnm_newton(system, M %*% target, numeric(8), choice, 0, steps)$x
      gaps <- replicate(1500, gap(run()))
      bound <- (1 - choice$rate)^steps * gap(0)
      margin <- 4 * sd(gaps) / sqrt(1500)
      expect_lt(mean(gaps), bound + margin)
      if (blocks * steps == 1) expect_gt(mean(gaps), bound - margin)
    }
  }
})

test_that("every DPP sampler is exact, and the test notices a slightly wrong alpha", {
  set.seed(5)
  L <- reference_gaussian(matrix(rnorm(12), 6), 2.5)
  system <- new_system(L, 0.1)
  M <- L + diag(0.1, 6)
  choice <- prepared_blocks(system, 1.5)
  alpha <- choice$alpha
  envelope <- function(rank) {
    c(list(kind = "envelope", alpha = alpha), core_rnm_envelope(system, alpha, 1.5, rank))
  }
  samplers <- list(
    choice$sampler, envelope(0), envelope(4), envelope(6),
    list(kind = "intermediate", alpha = alpha)
  )
  expect_lt(samplers[[3]]$acceptance, 0.99)
  for (sampler in samplers) {
    blocks <- draw_blocks(system, sampler, 20000)
    expect_gt(block_fit(blocks, block_probabilities(M, alpha)), 1e-3)
    expect_lt(block_fit(blocks, block_probabilities(M, 1.1 * alpha)), 1e-3)
  }
})

test_that("the other samplings have the stated laws", {
  set.seed(6)
  M <- random_system(5) + diag(c(20, 0, 0, 0, 0))
  system <- new_system(M)
  sets <- all_subsets(5)
  independent <- function(p) vapply(sets, function(s) prod(ifelse(1:5 %in% s, p, 1 - p)), 0)
  runs <- lapply(0:4, function(first) sort((first + 0:1) %% 5L + 1L))
  laws <- list(
    leverage = independent(diag(solve(M + diag(rnm_plan(M, 2)$alpha, 5), M))),
    uniform = (lengths(sets) == 2) / 10,
    list = (sets %in% runs) / 5,
    diagonal = independent(c(1, diag(M)[-1] / sum(diag(M)[-1])))
  )
  for (sampling in names(laws)) {
    blocks <- draw_blocks(system, prepared_blocks(system, 2, sampling)$sampler, 10000)
    expect_gt(block_fit(blocks, laws[[sampling]]), 1e-3)
    sizes <- lengths(draw_blocks(system, prepared_blocks(system, 2.3, sampling)$sampler, 5000))
    expect_equal(mean(sizes), 2.3, tolerance = 0.03)
  }
})

test_that("approximate leverage scores are close to the exact ones", {
  set.seed(7)
  system <- new_system(dpp_from_points(matrix(rt(800, 3), 400), lengthscale = 1), 0.05)
  chances <- function(how) prepared_blocks(system, 40, "leverage", leverage = how)$sampler$chances
  expect_lt(max(abs(log(chances("approximate") / chances("exact")))), log(1.5))
})
