test_that("conditioning matches enumeration on every kind of kernel", {
  withr::local_seed(1)
  incidence <- subset_incidence(6)
  conditions <- list(
    list(1, NULL), list(NULL, 1), list(2, 5), list(1:2, NULL), list(c(5, 3, 4), 2),
    list(3:6, NULL), list(NULL, 2:6), list(1:3, 4:6), list(NULL, NULL)
  )
  cases <- kernel_cases()
  for (name in names(cases)) {
    for (condition in conditions) {
      kernel <- cases[[name]]$kernel
      given <- condition[[1]]
      exclude <- condition[[2]]
      holds <- rowSums(incidence[, given, drop = FALSE]) == length(given) &
        rowSums(incidence[, exclude, drop = FALSE]) == 0
      law <- cases[[name]]$law[holds]
      if (sum(law) == 0) {
        expect_error(dpp_condition(kernel, given, exclude), class = "dppkit_error_impossible")
        next
      }
      result <- dpp_condition(kernel, given, exclude)
      rest <- lapply(all_subsets(6)[holds], setdiff, given)
      expect_equal(
        list(result$storage, item_names(result), exp(predict(result, rest, "logprob"))),
        list(kernel$storage, setdiff(1:6, c(given, exclude)), law / sum(law)),
        tolerance = 1e-6, label = paste(name, toString(condition))
      )
      expect_null(kernel_fault(result))
    }
  }
})

test_that("conditioning twice equals conditioning once", {
  withr::local_seed(2)
  for (case in kernel_cases()[c("forced", "structured", "points", "skew")]) {
    twice <- dpp_condition(dpp_condition(case$kernel, 3, 1), 5, 2)
    expect_equal(predict(twice), predict(dpp_condition(case$kernel, c(3, 5), 1:2)))
  }
})

test_that("a twin of a given item is ruled out exactly", {
  withr::local_seed(3)
  x <- matrix(rnorm(18), 6)[c(1, 1:5), ]
  kernels <- list(dpp_kernel(features = x), dpp_kernel(L = tcrossprod(x)), dpp_from_points(x))
  for (kernel in kernels) {
    expect_identical(predict(dpp_condition(kernel, 1), 2, "logprob"), -Inf)
    expect_error(dpp_condition(kernel, 1:2), "with 1, 2", class = "dppkit_error_impossible")
  }
  expect_error(dpp_condition(kernel, 1, 1:2), "both", class = "dppkit_error_argument")
  expect_error(dpp_condition(kernel, 9), class = "dppkit_error_item")
})

test_that("a conditioned kernel of many points stays on demand", {
  withr::local_seed(4)
  kernel <- dpp_from_points(matrix(rnorm(1e5), ncol = 2), lengthscale = 1)
  result <- dpp_condition(kernel, given = 1:3, exclude = 4)
  expect_equal(predict(result, 5, "next")[1, ], {
    direct <- predict(kernel, c(1:3, 5), "next")[1, -(1:4)]
    direct / sum(direct)
  })
})
