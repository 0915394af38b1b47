coin_flips <- function(n, items = 24, chance = 0.12) matrix(runif(n * items) < chance, n)

three_kinds <- function(n) {
  chances <- 0.03 + 0.27 * kronecker(diag(3), t(rep(1, 8)))
  matrix(runif(n * 24), n) < chances[sample(3, n, TRUE), ]
}

copied <- function(x, times) x[rep(seq_len(nrow(x)), times), ]

as_table_of_counts <- function(x, scale = 1) {
  key <- apply(x, 1, paste, collapse = "")
  as_subsets(x[!duplicated(key), ], weights = scale * tabulate(match(key, unique(key))))
}

count_sets <- function(x, ...) counted_sets(compress_sets(as_subsets(x)), ...)

hushed <- function(code) suppressMessages(suppressWarnings(code))

small_cv <- function(x, ...) dpp_cv(x, rank = 2, skew_rank = 4, nlambda = 4, ...)

fresh_gain <- function(fit, x) {
  scores <- dpp_evaluate(fit, as_subsets(x))
  scores$loglik - scores$loglik_popularity
}

printed <- function(x) gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))

test_that("separate draws and tables of their counts are taken as they are, in silence", {
  set.seed(1)
  for (items in c(5, 24, 200)) {
    x <- coin_flips(1000, items, 2 / items)
    rows <- expect_silent(count_sets(x))
    expect_true(rows$are_counts)
    expect_equal(c(rows$n, sum(rows$sets$weights)), c(1000, sum(rowSums(x) > 0)))
    expect_identical(expect_silent(count_sets(as_table_of_counts(x))), rows)
  }
  # Every one of these few sets is common, which says nothing of weights.
  expect_silent(dpp_mixture(replicate(800, sample(12, 2), simplify = FALSE), 2))
})

test_that("whole survey weights are worth Kish's size, and the argument overrules that", {
  set.seed(2)
  weights <- sample(10, 600, TRUE)
  x <- as_subsets(coin_flips(600), weights = weights)
  expect_message(counted <- count_sets(x), "sampling", class = "dppkit_message_weights")
  expect_false(counted$are_counts)
  expect_equal(counted$n, sum(weights)^2 / sum(weights^2))
  expect_length(counted$sets$sizes, sum(lengths(x) > 0))
  expect_identical(expect_silent(count_sets(x, counted$repeats)), counted)
  expect_equal(expect_silent(count_sets(x, "counts"))$n, sum(weights))
  expect_error(count_sets(as_subsets(x, weights = weights / 7), "counts"), "not whole")
  expect_error(dpp_cv(x, repeats = "rows"), "repeats", class = "dppkit_error_argument")
})

test_that("where the data cannot tell, both remedies of the warning settle it", {
  set.seed(3)
  weights <- sample(10, 300, TRUE)
  x <- as_subsets(coin_flips(300, 5, 0.4), weights = weights)
  advice <- expect_warning(dpp_mixture(x, 1), "cannot", class = "dppkit_warning_weights")$message
  remedies <- regmatches(advice, gregexpr("repeats = \"[a-z]+\"", advice))[[1]]
  worth <- vapply(remedies, function(remedy) {
    expect_silent(eval(str2lang(sprintf("dpp_mixture(x, 1, %s)", remedy))))$data$effective_n
  }, 0)
  expect_equal(unname(worth), c(sum(weights), sum(weights)^2 / sum(weights^2)))
})

test_that("copies are found and counted back, without a word about weights", {
  set.seed(4)
  x <- coin_flips(1000)
  for (times in list(rep(3, 1000), sample(5, 1000, TRUE), 1 + 4 * (runif(1000) < 0.3))) {
    warning <- expect_warning(
      counted <- count_sets(copied(x, times)), class = "dppkit_warning_repeats"
    )
    expect_no_match(warning$message, "weight")
    expect_equal(counted$n, sum(times)^2 / sum(times^2), tolerance = 0.1)
    expect_identical(expect_silent(count_sets(copied(x, times), "copies")), counted)
    expect_equal(hushed(count_sets(as_table_of_counts(copied(x, times)))), counted)
  }
  few <- coin_flips(1000, 6, 0.4)
  expect_identical(hushed(count_sets(copied(few, rep(2, 1000))))$sets, count_sets(few)$sets)
  weights <- runif(1000)
  both <- as_subsets(copied(x, rep(2, 1000)), weights = rep(weights, each = 2))
  expect_equal(hushed(count_sets(both))$n, sum(weights)^2 / sum(weights^2))
})

test_that("the judgement depends on neither the order of the rows nor the seed", {
  set.seed(5)
  x <- coin_flips(400)
  # The sums of roots of these two sets are equal.
  ties <- as_subsets(list(c(4, 12), c(24, 40), c(4, 40), c(12, 24), 4, 12, 24, 40), items = 1:40)
  cases <- list(
    as_subsets(x), as_subsets(x, weights = runif(400)), ties,
    as_subsets(x, weights = sample(0:9, 400, TRUE)), as_subsets(copied(x, sample(4, 400, TRUE)))
  )
  for (sets in cases) {
    shuffled <- sets[sample(length(sets))]
    seed <- .Random.seed
    expect_identical(hushed(count_sets(shuffled)), hushed(count_sets(sets)))
    expect_identical(.Random.seed, seed)
  }
})

test_that("real baskets and chords are taken as counts, in silence", {
  files <- list(
    c("amazon", "strollers.csv"), c("groceries", "groceries.csv"), c("splits", "nltcs-train.txt"),
    c("nottingham", "train.txt"), c("nottingham", "first-25-tunes.txt")
  )
  for (file in files) {
    sets <- hushed(read_subsets(shared_file("data", file[1], file[2])))
    expect_identical(expect_silent(count_sets(sets))$repeats, "counts")
  }
})

test_that("noise shows no gain, whatever its weights and copies", {
  set.seed(6)
  x <- coin_flips(600)
  cases <- list(
    as_subsets(x, weights = sample(10, 600, TRUE)), copied(x, sample(5, 600, TRUE)),
    rbind(copied(x, rep(3, 600)), coin_flips(20))
  )
  for (sets in cases) for (fit_to in list(dpp_mixture, small_cv)) {
    row <- glance(hushed(fit_to(sets)))
    expect_lte(row$held_out_gain, 2 * row$held_out_se)
    expect_lt(row$held_out_gain, 0.05)
  }
  expect_gt(dpp_mixture(cases[[2]], repeats = "counts")$held_out_gain, 0.3)
})

test_that("stated gains agree with fresh ones, within their standard errors", {
  set.seed(7)
  for (fit_to in list(dpp_mixture, small_cv)) {
    z <- replicate(12, {
      fit <- hushed(fit_to(as_subsets(three_kinds(600), weights = sample(5, 600, TRUE))))
      (fit$held_out_gain - fresh_gain(fit, three_kinds(3000))) / fit$held_out_se
    })
    expect_lt(abs(mean(z)), 1)
    expect_gt(sd(z), 0.5)
    expect_lt(sd(z), 1.7)
  }
})

test_that("the luck of a choice among equals is taken off, and a clear winner keeps its mean", {
  set.seed(8)
  ones <- rep(1, 100)
  found <- replicate(200, {
    gains <- matrix(rnorm(1000), 100)
    c(max(colMeans(gains)), estimate_gain(gains, which.max(colMeans(gains)), ones, ones)[[1]])
  })
  expect_gt(mean(found[1, ]), 0.14)
  expect_lt(mean(found[2, ]), 0.06)
  gains <- cbind(rnorm(100, 5), rnorm(100))
  expect_equal(
    estimate_gain(gains, 1, ones, ones), c(gain = mean(gains[, 1]), se = sd(gains[, 1]) / 10)
  )
})

test_that("copies share a fold, and a count is spread over the folds", {
  set.seed(9)
  x <- coin_flips(300, 60, 0.1)
  times <- sample(2:4, 300, TRUE)
  for (foldid in list(NULL, rep_len(1:3, sum(times)))) {
    cv <- hushed(dpp_cv(copied(x, times), rank = 1, nlambda = 2, foldid = foldid))
    is_large <- rowSums(x) > 2
    expect_true(all(tapply(cv$foldid, rep(1:300, times), sd)[is_large] == 0))
  }
  x <- coin_flips(4000, 5, 0.2)
  expect_equal(
    small_cv(as_table_of_counts(x))$independent, small_cv(x)$independent, tolerance = 0.002
  )
})

test_that("one empty set changes no gain, in any kind of fit", {
  set.seed(10)
  x <- lapply(1:3000, function(i) sample(letters[1:12], 1 + rbinom(1, 2, 0.1)))
  more <- c(x, list(character()))
  fits <- list(dpp_mixture, dpp_fit, function(x) flid_fit(x, 1))
  for (fit_to in fits) {
    fit <- hushed(fit_to(more))
    expect_equal(glance(fit)$independent, glance(hushed(fit_to(x)))$independent, tolerance = 0.002)
    expect_lt(with(glance(fit), loglik - independent), 0.02)
    expect_lt(fresh_gain(fit, more), 0.02)
  }
  expect_lt(hushed(dpp_cv(more, nlambda = 2))$held_out_gain, 0.02)
  flips <- coin_flips(4000, 20, 0.06)
  for (empty in c(1, 4000)) {
    sets <- rbind(flips[rowSums(flips) > 0, ], matrix(FALSE, empty, 20))
    expect_identical(dpp_diagnose(sets)$verdict, "independent")
  }
})

test_that("weights that sum to 1 give the baseline and the count of the sets themselves", {
  baskets <- shoppers()[1:400]
  shares <- as_subsets(baskets, weights = rep(1 / 400, 400))
  fits <- list(function(x) dpp_mixture(x, 2), dpp_fit, small_cv, function(x) flid_fit(x, 1))
  for (fit_to in fits) {
    fit <- expect_no_warning(suppressMessages(fit_to(shares)))
    expect_match(printed(fit), " 400 sets[ .]")
    baselines <- lapply(list(fit, hushed(fit_to(baskets))), function(fit) {
      dpp_evaluate(fit, shoppers()[401:450])$loglik_popularity
    })
    expect_equal(baselines[[1]], baselines[[2]])
  }
  expect_equal(dpp_diagnose(shares)$evidence, dpp_diagnose(baskets)$evidence)
  expect_match(printed(dpp_diagnose(shares)), "^400 sets")
})

test_that("a print leads with the held-out gain, and older results print what they have", {
  set.seed(11)
  x <- as_subsets(three_kinds(400), weights = rep(c(0.5, 1.5), 200))
  for (fit in list(dpp_mixture(x, 3), small_cv(x))) {
    row <- glance(fit)
    lead <- "400 sets \\(worth 320 [^.]*. Held-out gain %.3f per set \\(standard error %.3f"
    expect_match(printed(fit), sprintf(lead, row$held_out_gain, row$held_out_se))
    fit$held_out_se <- NULL
    expect_match(printed(fit), "Held-out gain")
  }
})
