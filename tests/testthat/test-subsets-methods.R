weighted <- as_subsets(list(p = c("a", "b"), q = "c", r = NULL, s = c("b", "a")), weights = 1:4)

test_that("picking sets keeps the ground set, the names and the weights", {
  for (i in list(c(4, 1), -2, c(TRUE, FALSE), c("s", "q"), integer(), 0)) {
    expect_identical(as.list(weighted[i]), as.list(weighted)[i])
    expect_equal(weights(weighted[i]), unname(c(p = 1, q = 2, r = 3, s = 4)[i]))
    expect_identical(item_names(weighted[i]), c("a", "b", "c"))
  }
  expect_identical(weighted[], weighted)
  expect_identical(rev(weighted), weighted[4:1])
  expect_identical(rep(weighted, each = 2), weighted[rep(1:4, each = 2)])
  expect_identical(unique(weighted), weighted[1:3])
  expect_identical(utils::tail(weighted, 1), weighted[4])
  expect_identical(lengths(weighted), c(p = 2L, q = 1L, r = 0L, s = 2L))
  for (i in list(5, NA, "z", c(-1, 1), list(1))) expect_error(weighted[i], class = "dppkit_error")
  expect_error(weighted[1, 2], class = "dppkit_error_argument")
  expect_error(rep(weighted, -1), class = "dppkit_error_argument")
})

test_that("assignment keeps the object valid", {
  sets <- weighted
  sets[[2]] <- c("z", "a")
  sets$t <- "b"
  sets[c("p", "r")] <- list("c", character())
  sets[["s"]] <- NULL
  expect_identical(sets, as_subsets(
    list(p = "c", q = c("a", "z"), r = NULL, t = "b"), c("a", "b", "c", "z"), c(1, 2, 3, 1)
  ))
  sets[1] <- weighted[4]
  expect_identical(weights(sets), c(4, 2, 3, 1))
  sets[] <- "a"
  sets[integer()] <- "b"
  expect_sets(sets, "a", "a", "a", "a")
  expect_error(sets[[9]] <- "a", "after the last", class = "dppkit_error_argument")
  expect_error(sets[1:3] <- list("a", "b"), class = "dppkit_error_argument")
  expect_error(sets[[1:2]] <- "a", class = "dppkit_error_argument")
  expect_error(sets[[1]] <- NA_character_, class = "dppkit_error_item")
})

test_that("c() joins ground sets and weights", {
  expect_identical(
    c(as_subsets(list(5), weights = 2), NULL, list(c(1, 5)), list("a")),
    as_subsets(list("5", c("5", "1"), "a"), c("5", "1", "a"), c(2, 1, 1))
  )
  expect_identical(c(weighted[1:2], weighted[3:4]), weighted)
})

test_that("the summary is weighted", {
  facts <- summary(weighted)
  expect_equal(facts$frequency, c(a = 0.5, b = 0.5, c = 0.2))
  expect_equal(facts$sizes, c("0" = 0.3, "1" = 0.2, "2" = 0.5))
  expect_equal(unlist(glance(weighted)), c(
    n_sets = 4, n_items = 3, total_weight = 10, n_distinct = 3, n_empty = 1, mean_size = 1.2,
    max_size = 2
  ))
  expect_output(print(summary(weighted[1])), "a 100.0%.*Never seen: \"c\"")
})

test_that("printing is short and treats labels as text", {
  expect_output(print(weighted, n = 1), "3 items, total weight 10\np \\(1\\) \\{a, b\\}")
  expect_output(print(as_subsets(list("%s\n{x}"))), "{%s\\n{x}}", fixed = TRUE)
  expect_lte(max(nchar(utils::capture.output(as_subsets(list(1:1000))))), getOption("width"))
})

test_that("every method takes borderline sets", {
  withr::local_pdf(NULL)
  weightless <- as_subsets(list(1), weights = 0)
  for (sets in list(weighted, weighted[0], as_subsets(list(NULL)), weightless)) {
    expect_output(print(sets), "<subsets>")
    expect_output(print(summary(sets)), "distinct")
    expect_false(anyNA(glance(sets)))
    expect_identical(plot(sets, main = "Title"), sets)
    expect_identical(plot(sets, "sizes"), sets)
    expect_identical(set_strings(as_subsets(as.data.frame(sets))), set_strings(sets))
    expect_identical(set_strings(as_subsets(as.matrix(sets))), set_strings(sets))
  }
  withr::local_options(dppkit.max_bytes = 10)
  expect_error(as.matrix(weighted), "sparse", class = "dppkit_error_limit")
})

test_that("the grocery file shows its substitutes and complements", {
  baskets <- read_quietly(system.file("extdata", "groceries.csv", package = "dppkit"))
  expect_identical(dim(as.matrix(baskets)), c(2000L, 25L))
  correlation <- stats::cor(as.matrix(baskets))
  expect_lt(correlation["whole milk", "skimmed milk"], -0.3)
  expect_gt(correlation["pasta", "tomato sauce"], 0.1)
})
