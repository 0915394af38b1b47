test_that("neither the seed, the threads nor the order of the rows changes anything", {
  baskets <- shoppers()[1:1200]
  without_sets <- function(segments) segments[names(segments) != "sets"]
  set.seed(1)
  seed <- .Random.seed
  first <- without_sets(dpp_segments(baskets))
  expect_identical(.Random.seed, seed)
  withr::local_seed(2, .rng_kind = "L'Ecuyer-CMRG")
  withr::local_options(dppkit.threads = 1)
  expect_identical(without_sets(dpp_segments(baskets[sample(1200)])), first)
  expect_identical(without_sets(dpp_segments(dpp_mixture(baskets))), first)
})

test_that("real baskets give segments that recur between halves", {
  baskets <- quietly(read_subsets(shared_file("data", "groceries", "groceries.csv")))
  halves <- lapply(0:1, function(half) dpp_segments(baskets[seq_along(baskets) %% 2 == half]))
  matches <- cor(predict(halves[[1]], baskets), predict(halves[[2]], baskets))
  expect_gt(min(apply(matches, 1, max)), 0.85)
  expect_true(glance(dpp_segments(baskets))$is_choice)
})

test_that("the tables agree with each other, and with the mixture that holds the segments", {
  set.seed(3)
  baskets <- c(shoppers()[1:800], list(character()))
  set_data(baskets) <- data.frame(half = seq_along(baskets) > 400)
  fit <- dpp_mixture(baskets, 4)
  segments <- dpp_segments(fit)
  memberships <- predict(segments)
  expect_equal(unname(rowSums(memberships)), rep(1, 801))
  expect_equal(unname(memberships[801, ]), segments$share)
  expect_equal(unname(colMeans(memberships[-801, ])), tidy(segments)$share)
  held <- crossprod(memberships[-801, ], as.matrix(baskets)[-801, ])
  expect_equal(coef(segments), held / colSums(memberships[-801, ]))
  expect_identical(predict(fit, type = "segment"), memberships)
  expect_identical(coef(fit), coef(segments))
  expect_identical(augment(fit)[names(augment(segments))], augment(segments))
  for (type in c("segments", "items", "pairs")) {
    expect_identical(tidy(fit, type)[names(tidy(segments, type))], tidy(segments, type))
  }
  expect_identical(summary(fit, by = "half")$by, summary(segments, by = "half")$by)
  expect_setequal(fit$segment, 1:4)
  expect_length(dpp_segments(fit, 2)$share, 2)
  expect_identical(draws(plot(segments, items = "beer")), segments)
  expect_error(dpp_segments(dpp_condition(fit, "beer")), "no sets", class = "dppkit_error_object")
})

test_that("a mixture that was saved without segments keeps its groups, and can be segmented anew", {
  saved <- readRDS(test_path("fixtures", "objects-mixture-v1.rds"))$objects
  expect_output(print(saved$mixture), "groups of the mixture's components")
  expect_named(tidy(saved$mixture)[1:5], c("segment", "share", "size", "components", "items"))
  expect_s3_class(dpp_segments(saved$mixture), "dpp_segments")
  expect_gt(nrow(tidy(saved$conditioned_mixture, "pairs")), 0)
})

test_that("odd data gives segments that every method takes", {
  odd <- list(
    list(1), list(1:3, 1:3), as.list(rep(1:3, 20)), list(1:2, integer()), rep(list(1:4), 50),
    rep(list(1:2, 3:4), 50), rep(list(1, 1:2, c(1, 3)), 1e3), rep(all_subsets(4), 10)
  )
  for (sets in odd) for (count in list(NULL, 3)) {
    segments <- quietly(dpp_segments(as_subsets(sets, items = 1:4), count))
    expect_equal(sum(segments$share), 1)
    if (!is.null(count)) expect_length(segments$share, count)
    expect_false(anyNA(unlist(use_object(segments))))
    expect_equal(unname(rowSums(predict(segments, all_subsets(4)))), rep(1, 16))
  }
  expect_error(dpp_segments(as_subsets(list(integer()), 1:2)), class = "dppkit_error_data")
  expect_error(dpp_segments(list(1), 65), class = "dppkit_error_argument")
})

test_that("a few sets whose qualities have no finite estimate, or huge counts, give segments", {
  for (seed in 1:60) {
    set.seed(seed)
    rows <- kind_rows(matrix(rbeta(12, 0.4, 0.6), 2), 12)
    x <- named_sets(rows, weights = if (seed %% 3 == 0) round(1e18 * rexp(12)))
    segments <- dpp_segments(x, if (seed %% 2 == 0) 3, repeats = "counts")
    expect_equal(unname(rowSums(predict(segments))), rep(1, 12))
    expect_false(anyNA(tidy(segments, "pairs")))
  }
})

test_that("damaged segments are refused", {
  segments <- example_objects_segments()$segments
  for (part in list("share", "chance", "pairs", c("classes", "feature"), c("classes", "scale"))) {
    damaged <- segments
    damaged[[part]] <- 99L
    expect_error(predict(damaged), class = "dppkit_error_object")
  }
})
