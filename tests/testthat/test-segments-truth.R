# Quick versions of bench/findings-rates.R.

test_that("independent items give one segment and no pair, whatever is done to their sizes", {
  set.seed(1)
  rare <- kind_rows(t(exp(rnorm(40, -3.3, 0.7))), 20000)
  coins <- function(n) kind_rows(matrix(0.15, 1, 20), n)
  nothing <- list(
    empty_sets = named_sets(rare[1:4000, ]), filtered = named_sets(rare[rowSums(rare) > 1, ]),
    fixed_size = replicate(2000, sample(letters[1:20], 5), FALSE),
    sets_of_one = as.list(sample(letters, 1000, TRUE)),
    scaled_odds = named_sets(toss(plogis(outer(rnorm(3000), rnorm(30, -2), "+")))),
    scaled_chances = named_sets(toss(outer(rep(c(0.5, 3), 2000), runif(40, 0.01, 0.3)))),
    whole_weights = named_sets(coins(600), weights = sample(10, 600, TRUE)),
    skewed_weights = named_sets(coins(1000), weights = rlnorm(1000)),
    tripled = named_sets(coins(800)[rep(1:800, 3), ]),
    common_items = named_sets(kind_rows(t(runif(30, 0.5, 0.98)), 1000))
  )
  for (name in names(nothing)) {
    expect_equal(counts_found(nothing[[name]]), c(segments = 1, pairs = 0), label = name)
  }
})

test_that("among few sets, noise does not turn big and small shoppers into segments", {
  set.seed(9)
  for (run in 1:5) {
    x <- named_sets(toss(outer(rep(c(0.5, 3), 300), runif(40, 0.01, 0.3))))
    expect_equal(counts_found(x), c(segments = 1, pairs = 0))
  }
})

test_that("the true kinds are found, with their shares, their items and no pair", {
  set.seed(2)
  for (kinds in c(2, 6, 15)) {
    kind <- sample(kinds, 5000, TRUE)
    x <- kind_rows(kind_chances(kinds), 5000, kind)
    segments <- dpp_segments(named_sets(x))
    expect_false(segments$is_choice)
    expect_equal(c(length(segments$share), nrow(segments$pairs)), c(kinds, 0))
    favoured <- lapply(segments$distinctive, sort)
    own <- vapply(favoured, max, 0) / 4
    expect_setequal(own, seq_len(kinds))
    expect_equal(favoured, lapply(own, function(k) 4 * (k - 1) + 1:4))
    expect_equal(segments$share, proportions(tabulate(kind[rowSums(x) > 0]))[own], tolerance = 0.1)
    expect_gt(min(segments$stability), 0.85)
  }
})

test_that("kinds are found among few large sets, and under a long tail of rare items", {
  skip_on_cran()
  set.seed(3)
  few <- dpp_segments(named_sets(kind_rows(matrix(runif(6000, 0.2, 0.6), 2), 60, rep(1:2, 30))))
  expect_equal(sort(c(table(augment(few)$.segment, rep(1:2, 30)))), c(0, 0, 30, 30))
  basket <- rep(1:10000, 1 + rpois(10000, 4))
  item <- stats::ave(basket, basket %% 5, FUN = function(rows) {
    sample(20000, length(rows), TRUE, exp(rnorm(20000, 0, 1.2)) / (1:20000)^0.8)
  })
  expect_equal(counts_found(lapply(split(item, basket), unique)), c(segments = 5, pairs = 0))
})

test_that("a planted pair is listed and is no segment, and its interval covers", {
  set.seed(4)
  for (kinds in c(1, 3)) for (lift in c(0, 0.1, 4, 8)) {
    x <- with_last_pair(kind_rows(kind_chances(kinds), 5000), 0.08, 0.08 * lift)
    segments <- dpp_segments(named_sets(x))
    pairs <- tidy(segments, "pairs")
    expect_length(segments$share, kinds)
    expect_identical(c(pairs$item_a, pairs$item_b), c("i059", "i060"))
    expect_equal(pairs$observed, sum(x[, 59] & x[, 60]))
    expect_lt(abs(pairs$lift - lift), 0.2 + lift / 5)
  }
  p <- t(runif(20, 0.05, 0.3))
  lifts <- replicate(300, {
    counted <- counted_sets(compress_sets(named_sets(with_last_pair(kind_rows(p, 1500), 0.1, 0.6))))
    unlist(find_pairs(counted, matrix(1, 1, length(counted$sets$sizes)))[1, ])
  })
  truth <- mean(lifts["observed", ]) / mean(lifts["expected", ])
  covered <- lifts["conf.low", ] < truth & truth < lifts["conf.high", ]
  expect_equal(mean(covered), 0.95, tolerance = 0.03)
})

test_that("an item that is in every set is neither distinctive nor in a pair", {
  segments <- dpp_segments(lapply(shoppers()[1:1500], c, "bag"))
  expect_length(segments$share, 4)
  expect_false("bag" %in% subset(tidy(segments, "items"), distinctive)$item)
  expect_false("bag" %in% unlist(tidy(segments, "pairs")[c("item_a", "item_b")]))
})

test_that("a rare pair in a large catalogue is examined, and makes no false pair of its items", {
  set.seed(5)
  x <- with_last_pair(kind_rows(matrix(0.01, 1, 400), 5000), 0.002, 1)
  expect_identical(tidy(dpp_segments(named_sets(x)), "pairs")$item_b, "i400")
  # Given the size, an item whose partner takes up a place meets every other item too seldom.
  x <- with_last_pair(kind_rows(matrix(0.15, 1, 12), 30000), 0.1, 1)
  pairs <- tidy(dpp_segments(named_sets(x)), "pairs")
  expect_identical(pairs$item_b, "i012")
})

test_that("a mixture believes the pairs that it lists", {
  set.seed(6)
  for (kinds in c(1, 3)) {
    rows <- kind_rows(kind_chances(kinds, 30), 4000)
    never <- dpp_mixture(named_sets(with_last_pair(rows, 0.09, 0)))
    expect_lt(predict(never, list("i029"))[30], 0.09 / 4)
    always <- dpp_mixture(named_sets(with_last_pair(rows, 0.02, 1)))
    expect_gt(predict(always, list("i029"))[30], 0.8)
    for (fit in list(never, always)) expect_identical(tidy(fit, "pairs")$item_b, "i030")
  }
  skip_on_cran()
  # Among many items the pair must also be put in one block, and kept from meeting by way of others.
  rows <- with_last_pair(kind_rows(kind_chances(1, 400), 4000), 0.1, 0)
  rows[, 397:398] <- toss(rep(0.01, 4000))
  chances <- predict(dpp_mixture(named_sets(rows), 2), list("i399", "i397"))
  expect_lt(chances[1, 400], 0.1 / 4)
  expect_gt(chances[2, 398], 0.8)
})

test_that("a continuum is called a choice, and segments of noise are called unstable", {
  set.seed(7)
  x <- named_sets(toss(plogis(matrix(rnorm(12000), 4000) %*% matrix(rnorm(120, 0, 0.6), 3) - 2.5)))
  expect_output(print(dpp_segments(x)), "count is a choice")
  expect_length(dpp_segments(x, 5)$share, 5)
  noise <- dpp_segments(named_sets(kind_rows(matrix(0.1, 1, 40), 2000)), 3)
  expect_lt(max(noise$stability), 0.6)
  expect_false(any(tidy(noise, "items")$distinctive))
  expect_output(print(noise), "none clearly.*Do not rely on segments 1, 2, 3")
})

test_that("a profile gives the kinds' true means, where counting assignments would blur them", {
  set.seed(8)
  kind <- sample(2, 6000, TRUE, c(0.6, 0.4))
  x <- named_sets(kind_rows(0.06 + kind_chances(2, 20) / 1.5, 6000, kind))
  set_data(x) <- data.frame(
    abroad = toss(c(0.1, 0.8)[kind]), age = replace(rnorm(6000, c(30, 50)[kind], 8), 1:50, NA),
    day = sample(c("Mon", "Tue", NA), 6000, TRUE), date = as.Date("2024-01-01") + 1:6000 %% 60
  )
  result <- summary(dpp_segments(x), by = names(set_data(x)))
  rows <- subset(result$by, column == "age" | column == "abroad" & level == "TRUE")
  errors <- (rows$conf.high - rows$conf.low) / 4
  expect_true(all(abs(rows$estimate - c(0.1, 0.8, 30, 50)) < 3 * errors))
  expect_lt(mean(set_data(x)$abroad[augment(dpp_segments(x))$.segment == 2]), rows$conf.low[2])
  expect_setequal(
    result$by$level, c("FALSE", "TRUE", NA, "Mon", "Tue", "(missing)", "2024-01", "2024-02")
  )
  printed <- capture.output(print(result))
  expect_match(grep("^  (TRUE|mean)", printed, value = TRUE), "[*].*[*]")
  expect_no_match(grep("^  (Mon|Tue|2024)", printed, value = TRUE), "[*]")
  expect_error(summary(dpp_segments(x), by = "town"), "abroad", class = "dppkit_error_argument")
})
