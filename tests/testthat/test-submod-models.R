test_that("values, extensions and derivatives equal enumeration for every model", {
  set.seed(1)
  for (n in c(1, 2, 7)) {
    for (case in random_submod_cases(n)) {
      expect_equal(predict(case$model, all_subsets(n), "value"), case$values)
      for (x in list(runif(n), sample(c(0, 1, 0.3), n, TRUE), rep(1, n))) {
        at <- function(i, z) enumerated_extension(case$values, replace(x, i, z))
        found <- multilinear(case$model, x, gradient = TRUE)
        slopes <- vapply(1:n, function(i) at(i, 1) - at(i, 0), 0)
        expect_equal(unname(c(found, attr(found, "gradient"))), c(at(1, x[1]), slopes))
      }
    }
  }
})

test_that("FLID's trees match the paper's formula across blocks and through updates", {
  set.seed(2)
  n <- 75
  u <- rnorm(n, -1)
  W <- matrix(rexp(2 * n) * rbinom(2 * n, 1, 0.9), n)
  extension <- function(x) {
    sum((u - rowSums(W)) * x) + sum(apply(W, 2, function(w) {
      down <- order(-w)
      sum(w[down] * x[down] * cumprod(c(1, 1 - x[down]))[1:n])
    }))
  }
  slope <- function(i, x) extension(replace(x, i, 1)) - extension(replace(x, i, 0))
  start <- replace(runif(n) / 5, c(3, 40), c(1, 0))
  found <- multilinear(submod_flid(u, W), start, gradient = TRUE)
  expect_equal(c(found), extension(start))
  expect_equal(unname(attr(found, "gradient")), vapply(1:n, slope, 0, start))
  x <- start
  for (i in 1:n) x[i] <- plogis(slope(i, x))
  one_epoch <- mean_field(submod_flid(u, W), "coordinate_ascent", 0, start = start)
  expect_equal(unname(one_epoch$marginals), x)
})

test_that("sampled extensions lie within Hoeffding's bound", {
  set.seed(3)
  for (case in random_submod_cases(6)[c("concave", "callback", "kernel", "mixed")]) {
    x <- runif(6)
    exact <- multilinear(case$model, x, gradient = TRUE)
    sampled <- multilinear(case$model, x, gradient = TRUE, samples = 4000, level = 0.999)
    expect_null(attr(exact, "error"))
    expect_lt(abs(c(sampled) - c(exact)), attr(sampled, "error"))
    expect_lt(max(abs(attr(sampled, "gradient") - attr(exact, "gradient"))), 0.1)
  }
  # This F runs from 0 to 20, and its gains say so.
  roots <- multilinear(submod_concave(diag(20)), 0.5)
  expect_equal(attr(roots, "error"), 20 * sqrt(log(40) / 2000))
})

test_that("the modular approximation is within its factor of a concave model", {
  set.seed(4)
  M <- matrix(rexp(12), 6)
  sets <- all_subsets(6)[-1]
  approximate <- predict(submod_concave(M, 1:2, 0.4, approximate = TRUE), sets, "value")
  ratio <- approximate / predict(submod_concave(M, 1:2, 0.4), sets, "value")
  expect_true(all(ratio >= 1 - 1e-12 & ratio <= lengths(sets)^0.6 + 1e-12))
})

test_that("every form of a graph or a cover gives the same model", {
  set.seed(5)
  values <- function(model) predict(model, all_subsets(length(item_names(model))), "value")
  upper <- matrix(rexp(16), 4) * upper.tri(diag(4))
  expected <- values(submod_cut(upper + t(upper) + diag(4)))
  sparse <- Matrix::Matrix(upper + t(upper), sparse = TRUE)
  for (W in list(upper, t(upper), sparse)) expect_equal(values(submod_cut(W)), expected)
  expect_error(submod_cut(upper + 2 * t(upper)), "directed", class = "dppkit_error_argument")

  named <- submod_set_cover(list(a = c("x", "y", "x"), b = factor("y"), c = NULL), c(y = 2, x = 1))
  expect_equal(values(named), c(0, 3, 2, 3, 0, 3, 2, 3))
  expect_equal(item_names(named), c("a", "b", "c"))
  table <- cbind(x = c(1, 0, 0), y = c(1, 1, 0))
  expect_equal(values(submod_set_cover(table, c(y = 2, x = 1))), values(named))
  expect_equal(values(submod_set_cover(table > 0, 1:2)), values(named))
  expect_error(submod_set_cover(list("x"), 1), "names", class = "dppkit_error_argument")
  expect_error(submod_set_cover(list("x"), c(y = 1)), "none for", class = "dppkit_error_argument")
  expect_error(submod_set_cover(2 * table), class = "dppkit_error_argument")
})

test_that("labels, not positions, identify items", {
  model <- submod_function(function(set) sum(set), c(10, 0, 5))
  expect_equal(predict(model, list(c(0, 10), 5), "value"), c(10, 5))
  expect_equal(multilinear(model, c("5" = 1, "0" = 0, "10" = 0.5)), 10)
  expect_error(multilinear(model, c(a = 1, b = 0, c = 0)), class = "dppkit_error_item")
  expect_error(model + submod_modular(1:3), class = "dppkit_error_item")
  expect_error(submod_flid(c(a = 1, b = 2), c(b = 1, a = 1)), class = "dppkit_error_item")
  expect_error(submod_gibbs(list("z"), 1, items = "a"), class = "dppkit_error_item")
})

test_that("what is not submodular is refused or flagged", {
  refused <- function(code) expect_error(code, class = "dppkit_error_not_submodular")
  refused(submod_flid(1:2, c(1, -1)))
  refused(submod_cut(matrix(-1, 2, 2)))
  refused(submod_set_cover(list(1), -1))
  refused(submod_concave(diag(2), power = 2))
  refused(submod_gibbs(list(1:2), 1))
  refused(submod_gibbs(list(1:20), -1, "cut"))
  refused(submod_function(function(set) length(set)^2, 1:30))
  refused(submod_function(dpp_kernel(L = matrix(c(1, 1, -1, 1), 2))))
  error <- refused(submod_function(function(set) as.numeric(length(set) == 4), 1:4))
  expect_setequal(c(error$item, error$other, error$set), 1:4)
  expect_error(submod_function(dpp_kernel(L = matrix(1, 2, 2))), class = "dppkit_error_singular")

  model <- submod_modular(1:20)
  for (code in expression(-model, model - model, -1 * model, model * model, 1 / model, model / 0)) {
    expect_error(eval(code), class = "dppkit_error_argument")
  }
  spot <- submod_function(function(set) sqrt(length(set)), 1:20)
  expect_output(print(spot + model), "spot-checked")
  unchecked <- submod_gibbs(list(1:2), 1, check = FALSE)
  expect_output(print(mean_field(unchecked)), "no guarantee")
  expect_equal(log_partition(unchecked, "bounds")$upper, Inf)
})

test_that("a Gibbs field of mixed signs is accepted exactly when it is submodular", {
  set.seed(6)
  accepts <- function(code) !inherits(try(code, silent = TRUE), "try-error")
  verdicts <- replicate(40, {
    terms <- c(combn(4, 2, simplify = FALSE), list(1:3, 2:4, 1:4))
    weights <- c(-runif(6, 0.3, 1), runif(3, -0.6, 0.6))
    type <- c(rep("all", 6), sample(c("all", "cut", "any"), 3, TRUE))
    field <- submod_gibbs(terms, weights, type, check = FALSE)
    every_case <- accepts(submod_function(function(set) predict(field, list(set), "value"), 1:4))
    expect_equal(accepts(submod_gibbs(terms, weights, type)), every_case)
    every_case
  })
  expect_setequal(verdicts, c(TRUE, FALSE))
  expect_equal(submod_gibbs(list(1:70, 1:70), c(1, -2))$submodularity, "spot-checked")
})
