test_that("the propositions decide whether a maximum exists", {
  exists <- function(...) dpp_diagnose(list(...))$maximum_exists
  expect_true(exists(1, 2, NULL))
  expect_false(exists(1, 2, 1:2))
  expect_false(exists(1:3))
  expect_false(exists(1:2, c(1, 3)))
  expect_false(exists(1, 2, 3, 1, 2:3))
  expect_identical(dpp_diagnose(as.list(1:301))$maximum_exists, NA)
  set.seed(1)
  expect_true(dpp_diagnose(lapply(rep(c(1, 9), 99), sample.int, n = 10))$maximum_exists)

  diagnosis <- dpp_diagnose(as_subsets(list(c("a", "b"), "a"), items = c("a", "b", "z")))
  expect_equal(diagnosis[c("never_seen", "always_seen")], list(never_seen = "z", always_seen = "a"))
  expect_output(print(summary(diagnosis)), "Never seen: \"z\"")
})

test_that("the verdict follows the dependence that generated the sets", {
  set.seed(2)
  coins <- matrix(runif(2000 * 6) < 0.3, 2000)
  verdict <- function(incidence) dpp_diagnose(incidence)$verdict
  expect_equal(verdict(coins), "independent")
  expect_equal(verdict(cbind(coins, !coins[, 1] & runif(2000) < 0.5)), "repulsive")
  expect_equal(verdict(cbind(coins, coins[, 1])), "attractive")
  expect_equal(verdict(cbind(coins, coins[, 1], !coins[, 2])), "mixed")

  diagnosis <- dpp_diagnose(cbind(coins, coins[, 1]))
  sizes <- rowSums(coins) + coins[, 1]
  expect_equal(diagnosis$evidence$size_variance, mean((sizes - mean(sizes))^2))
  expect_equal(
    unlist(diagnosis$evidence$attracting[1:3], use.names = FALSE), c(1, 7, sum(coins[, 1]))
  )
  expect_identical(draws(plot(diagnosis)), diagnosis)
})

test_that("diagnosis leaves the random generator alone, and takes degenerate data", {
  set.seed(3)
  before <- .Random.seed
  for (sets in list(list(1, 2, 3), list(NULL), list(5))) {
    expect_output(print(summary(dpp_diagnose(sets))), "maximum")
    draws(plot(dpp_diagnose(sets)))
  }
  expect_identical(.Random.seed, before)
})

test_that("data that one kernel cannot fit is pointed to a mixture", {
  set.seed(1)
  coins <- function(chance) matrix(runif(1500 * 8) < chance, 1500)
  mixed <- rbind(coins(c(0.1, 0.6)), coins(c(0.1, 0.6)), coins(c(0.1, 0.6)))
  printed <- function(x) paste(trimws(capture.output(print(x))), collapse = " ")
  for (result in list(dpp_diagnose(mixed), dpp_fit(mixed), summary(dpp_fit(mixed)))) {
    expect_match(printed(result), "sizes vary too much and 28 pairs attract. Try dpp_mixture")
  }
  expect_false(grepl("mixture", printed(dpp_fit(coins(0.3)))))
  paired <- coins(0.3)
  paired[1:700, 2] <- paired[1:700, 1]
  expect_match(printed(dpp_fit(paired)), "1 pair attracts")
  expect_false(grepl("mixture", printed(dpp_fit(paired, skew_rank = 2))))
})
