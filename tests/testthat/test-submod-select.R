test_that("selection matches a plain greedy loop for every model", {
  set.seed(1)
  for (case in random_submod_cases(7)) {
    chosen <- dpp_select(case$model, 5, given = 2, exclude = 4)
    expect_equal(chosen$item[1], 2)
    for (k in 2:5) {
      before <- chosen$item[1:(k - 1)]
      gain <- function(i) case$f(c(before, i)) - case$f(before)
      best <- max(vapply(setdiff(1:7, c(before, 4)), gain, 0))
      expect_equal(c(chosen$gain[k], gain(chosen$item[k])), c(best, best))
    }
    free <- dpp_select(case$model)$item
    expect_lte(max(vapply(1:7, function(i) case$f(union(free, i)), 0)), case$f(free) + 1e-9)
    expect_identical(draws(plot(chosen)), chosen)
  }
  expect_error(dpp_select(case$model, 7, exclude = 1), class = "dppkit_error_argument")
  expect_error(dpp_select(case$model, refine = TRUE), class = "dppkit_error_argument")
})

test_that("selection does not trust old gains without submodularity", {
  field <- submod_gibbs(list(1, 2, 3, c(1, 3)), c(3, 2, 1, 5), check = FALSE)
  expect_equal(dpp_select(field, 2)$item, c(1, 3))
})

test_that("a kernel's model recommends, selects and scores as the kernel does", {
  set.seed(2)
  kernel <- dpp_kernel(L = 2 * random_psd(8) + diag(0.1, 8), items = letters[1:8])
  model <- submod_function(kernel)
  given <- list("a", character(), c("b", "c"), "a", letters[1:7])
  for (type in c("inclusion", "next")) {
    expect_equal(dpp_recommend(model, given, 3, type), dpp_recommend(kernel, given, 3, type))
  }
  expect_equal(nrow(dpp_recommend(model, letters[1:8])), 0)
  expect_equal(tidy(model)$first_gain, log(unname(diag(coef(kernel, "L")))))
  expect_equal(c(dpp_select(model, 4, "b")), c(dpp_select(kernel, 4, "b")))
  sets <- dpp_sample(kernel, 50)
  score <- function(x) withr::with_seed(3, dpp_evaluate(x, sets))
  expect_equal(score(model), score(kernel))
})

test_that("a FLID fit recommends across kinds and beats popularity on held-out sets", {
  set.seed(4)
  truth <- submod_flid(c(tea = 2, coffee = 2, bun = 1, cake = 1), 4 * diag(2)[c(1, 1, 2, 2), ])
  fit <- flid_fit(simulate(truth, 1000), 2)
  expect_setequal(dpp_recommend(fit, "tea", 2)$item, c("bun", "cake"))
  score <- dpp_evaluate(fit, simulate(truth, 500))
  expect_gt(score$loglik, score$loglik_popularity)
  expect_gt(score$mpr, score$mpr_popularity)
})
