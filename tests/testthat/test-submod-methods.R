submod_results <- function() {
  set.seed(1)
  model <- submod_flid(c(tea = 1, "%s {x}" = 0, jam = -1), cbind(c(2, 2, 0), c(0, 1, 1)))
  list(
    model = model, fit = flid_fit(simulate(model, 200), 2), field = mean_field(model),
    maximum = dr_maximize(model), exact = log_partition(model),
    bounds = log_partition(model, "bounds"), annealed = log_partition(model, "ais"),
    by_beta = posterior_agreement(list(model, 2 * model), list(model, model), 1:3),
    by_model = posterior_agreement(list(a = model, b = 2 * model), list(model, model), 1, "lower")
  )
}

test_that("every result prints, summarises, plots, tidies and survives saving", {
  results <- submod_results()
  for (x in results) {
    expect_output(expect_identical(print(x), x))
    expect_output(print(summary(x)), ":\n")
    expect_identical(draws(plot(x, xlab = "Mine")), x)
    expect_s3_class(tidy(x), "data.frame")
    expect_equal(nrow(glance(x)), 1)
    expect_identical(unserialize(serialize(x, NULL)), x)
    x$format_version <- 99L
    expect_error(print(x), class = "dppkit_error_version")
  }
  expect_identical(draws(plot(results$field, "marginals")), results$field)
  expect_identical(draws(plot(results$fit, "trace")), results$fit)
  expect_output(print(results$model), "%s {x}", fixed = TRUE)
  expect_equal(tidy(results$model)$last_gain, c(-1, -3, -2))
  expect_equal(coef(2 * results$model)["tea", ], c(u = 2, w1 = 4, w2 = 0))
  expect_equal(predict(results$maximum, coef(results$maximum)), results$maximum$value)
  expect_error(coef(submod_cut(diag(2))), class = "dppkit_error_argument")
})

# A result without NaN, or one of the package's errors.
submod_outcome <- function(code) {
  tryCatch({
    result <- suppressMessages(suppressWarnings(code, classes = "dppkit_warning"))
    if (any(rapply(list(result), is.nan, c("numeric", "matrix")))) "NaN" else "fine"
  }, dppkit_error = function(error) "fine", condition = conditionMessage)
}

test_that("bad and borderline arguments give a result or a classed error", {
  set.seed(2)
  model <- random_flid(3, 2)
  W <- matrix(1, 3, 3)
  calls <- list(
    list(submod_flid, u = 1:3, W = W, items = NULL),
    list(submod_facility_location, W = W, items = NULL), list(submod_modular, u = 1:3),
    list(submod_set_cover, covers = list(1, 1:2), weights = 1:2, items = NULL),
    list(submod_cut, W = W, directed = TRUE, items = NULL),
    list(submod_gibbs, terms = list(1, 1:2), weights = -1, type = "all", items = 1:2, check = TRUE),
    list(submod_concave, M = W, weights = 1:3, power = 0.5, approximate = FALSE),
    list(submod_function, f = length, items = 1:3, check = TRUE),
    list(multilinear, model = model, x = 0.5, gradient = TRUE, samples = NULL, level = 0.9),
    list(
      mean_field, model = model, method = "coordinate_ascent", epochs = NULL, order = NULL,
      beta = 1, start = 0, steps = 5, tol = NULL, samples = NULL, given = NULL, exclude = NULL
    ),
    list(dr_maximize, f = -W, lower = 0, upper = 1, h = NULL, gradient = NULL, check = TRUE),
    list(dr_maximize, f = sum, lower = 0, upper = 1, method = "bscb", order = NULL),
    list(log_partition, model = model, method = "ais", beta = 1, chains = 5, steps = 5),
    list(posterior_agreement, a = model, b = model, beta = 1, criterion = "estimate"),
    list(flid_fit, x = list(1, 2:3), dims = 1, method = "nce", lambda = 0, noise = 2, tol = 1),
    list(predict, model, newdata = 1, type = "inclusion", method = "auto", unknown = "drop"),
    list(predict, dr_maximize(-W), newdata = 1:3), list(predict, mean_field(model), newdata = 1),
    list(simulate, model, nsim = 1, seed = 1, given = 1, exclude = 2, burn_in = 1, thin = 1)
  )
  odd <- list(
    NULL, NA, NaN, Inf, -1, 0, 1, 0.5, 1e99, 1e300, "a", TRUE, numeric(), c(1, NA, 2), list(),
    list(NULL), list(list(1)), W[0, 0], W[, 0], W * 1e99, array(1, c(1, 1, 3)), factor(1:3), 1i,
    data.frame(a = "x"), sum
  )
  failures <- character()
  for (k in seq_along(calls)) {
    for (name in setdiff(names(calls[[k]]), "")) {
      outcomes <- vapply(odd, function(value) {
        submod_outcome({
          result <- do.call(calls[[k]][[1]], replace(calls[[k]][-1], name, list(value)))
          if (inherits(result, "submod")) list(mean_field(result), predict(result)) else result
        })
      }, "")
      failures <- c(failures, paste(k, name, seq_along(odd), outcomes)[outcomes != "fine"])
    }
  }
  expect_equal(failures, character())
})

test_that("models edited by hand are checked before use", {
  set.seed(3)
  cases <- random_submod_cases(3)[c("flid", "cover", "directed", "concave", "kernel", "callback")]
  failures <- character()
  for (case in cases) {
    paths <- c(
      list("items", "terms", "submodularity"), lapply(names(case$model$terms[[1]]), c, NA)
    )
    for (path in paths) {
      for (value in list(NULL, NA_real_, -1, 99L, "cut", matrix(-1, 3, 3), list(1), numeric(7))) {
        model <- case$model
        if (length(path) == 1) model[[path]] <- value else model$terms[[1]][[path[1]]] <- value
        outcomes <- c(
          submod_outcome(log_partition(model, "bounds")), submod_outcome(predict(model)),
          submod_outcome(simulate(model, burn_in = 1))
        )
        failures <- c(failures, paste(path[1], deparse1(value), outcomes)[outcomes != "fine"])
      }
    }
  }
  expect_equal(failures, character())
})

test_that("work beyond the memory limit is refused", {
  model <- submod_concave(diag(20))
  expect_error(mean_field(model, samples = 1e9), class = "dppkit_error_limit")
  expect_error(simulate(model, 1e9), class = "dppkit_error_limit")
})

test_that("objects saved in format version 1 still work", {
  saved <- readRDS(test_path("fixtures", "submod-v1.rds"))
  for (x in saved) expect_output(print(summary(x)), ":\n")
  # FLID, cover, cut, concave, function and kernel, in that order.
  expect_equal(predict(saved$model, "tea", "value"), 1 + 1 + 2 + sqrt(2) + 1 + log(2))
  expect_equal(sum(exp(predict(saved$fit, all_subsets(3), "logprob"))), 1)
  expect_equal(predict(saved$field), predict(mean_field(saved$field$model)))
  expect_equal(predict(saved$maximum, c(0.5, 1)), saved$maximum$value)
  expect_equal(glance(saved$partition), glance(log_partition(saved$field$model)))
  expect_equal(glance(saved$agreement)$beta, 2)
})
