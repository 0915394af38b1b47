# Kernels that give some set probability zero, named by what their refusal must say.
degenerate_kernels <- function() {
  B <- matrix(rnorm(12), 6)
  list(
    "working precision" = dpp_kernel(L = tcrossprod(B)),
    "rank 2 at most" = new_dpp_kernel("factored", 11:16, factors = B),
    "every set with .*007" = dpp_kernel(L = diag(c(1, 0, 2)), items = c("{a}", "007", "%s")),
    "1 forced direction" = dpp_kernel(K = diag(c(1, 0.5, 0.2)))
  )
}

test_that("a definite kernel of any storage is a model as it stands", {
  set.seed(1)
  kernels <- list(
    dpp_kernel(L = random_psd(6) + diag(0.1, 6)), dpp_from_points(matrix(rnorm(30), 6)),
    new_dpp_kernel("factored", 1:6, factors = matrix(rnorm(12), 6), diagonal = runif(6))
  )
  for (kernel in kernels) {
    L <- coef(kernel, "L")
    values <- apply(membership(6) == 1, 1, function(S) log(det(L[S, S, drop = FALSE])))
    extension <- function(x) {
      sum(values * apply(membership(6) == 1, 1, function(S) prod(x[S], 1 - x[!S])))
    }
    x <- runif(6)
    expect_equal(multilinear(kernel, x), extension(x))
    expect_equal(multilinear(kernel + submod_modular(1:6), x), extension(x) + sum(x * 1:6))
    expect_equal(multilinear(submod_modular(1:6) + kernel, x), extension(x) + sum(x * 1:6))
    field <- mean_field(kernel)
    expect_equal(field$elbo, extension(field$marginals) + total_entropy(field$marginals))
    expect_equal(log_partition(kernel)$estimate, log(sum(exp(values))))
    expect_equal(log_partition(kernel, beta = 2)$estimate, log(sum(exp(2 * values))))
    bounds <- log_partition(kernel, "bounds")
    expect_true(bounds$lower <= log(sum(exp(values))) && log(sum(exp(values))) <= bounds$upper)
  }
})

test_that("only the correlations of a kernel are sampled", {
  set.seed(2)
  quality <- exp(rnorm(40, sd = 3))
  field <- mean_field(dpp_kernel(L = diag(quality)), beta = 2)
  expect_equal(field$elbo, sum(log1p(quality^2)))
  expect_lt(field$error, 1e-10)
  # Twenty independent pairs, each with determinant 1 - 0.6^2 times its qualities.
  L <- diag(20) %x% matrix(c(1, 0.6, 0.6, 1), 2) * tcrossprod(sqrt(quality))
  found <- multilinear(dpp_kernel(L = L), 0.3)
  expect_equal(attr(found, "error"), -20 * log(0.64) * sqrt(log(40) / 2000))
  expect_lt(abs(c(found) - 0.3 * sum(log(quality)) - 20 * 0.09 * log(0.64)), 0.1)
})

test_that("the cost of sampling a kernel follows the size of the sets", {
  withr::local_options(dppkit.max_bytes = 2e7)
  kernel <- dpp_kernel(L = diag(2, 200))
  expect_equal(c(multilinear(kernel, 0.05)), 10 * log(2))
  expect_error(mean_field(kernel, samples = 1000), class = "dppkit_error_limit")
  expect_equal(usual_samples(submod_function(kernel), 200), 250L)
  wide <- new_dpp_kernel("factored", 1:5000, factors = matrix(1, 5000), diagonal = rep(1, 5000))
  expect_error(mean_field(wide), "dpp_condition", class = "dppkit_error_limit")
  expect_equal(log_partition(wide)$estimate, 4999 * log(2) + log(5002))
})

test_that("the range behind Hoeffding's bound covers every value", {
  set.seed(3)
  for (case in random_submod_cases(6)) {
    expect_gte(submod_range(case$model), diff(range(case$values)) - 1e-9)
  }
  expect_equal(submod_range(submod_concave(rep(1, 25))), 5)
})

test_that("a degenerate kernel is refused with its cause and a remedy that works", {
  set.seed(4)
  kernels <- degenerate_kernels()
  for (cause in names(kernels)) {
    k <- kernels[[cause]]
    for (call in expression(multilinear(k, 0.5), log_partition(k, "ais"), dr_maximize(k))) {
      expect_error(eval(call), cause, class = "dppkit_error_singular")
    }
    text <- conditionMessage(expect_error(mean_field(k), cause, class = "dppkit_error_singular"))
    softened <- eval(str2lang(regmatches(text, regexpr("dpp_kernel\\([^`]*", text))))
    expect_equal(predict(softened), 0.998 * predict(k) + 0.001)
    field <- mean_field(softened)
    expect_identical(field$items, k$items)
    expect_lte(field$elbo, log_partition(softened)$estimate + 1e-9)
  }
})

test_that("the exact log Z takes singular, forced and nonsymmetric kernels", {
  set.seed(5)
  skew <- dpp_kernel(L = matrix(c(1, 1, -1, 1), 2))
  for (kernel in c(degenerate_kernels()[1:3], list(skew))) {
    L <- coef(kernel, "L")
    expect_equal(log_partition(kernel)$estimate, log(det(L + diag(nrow(L)))))
  }
  expect_error(mean_field(skew), "symmetric kernel, such", class = "dppkit_error_not_submodular")

  B <- matrix(rnorm(8), 4)
  V <- matrix(0.5, 4)
  bordered <- rbind(cbind(tcrossprod(B), V), c(V, 0))
  weights <- apply(cbind(membership(4) == 1, TRUE), 1, function(S) {
    abs(det(bordered[S, S, drop = FALSE]))
  })
  dense <- new_dpp_kernel("dense", 1:4, L = tcrossprod(B), forced = V)
  for (kernel in list(dense, new_dpp_kernel("factored", 1:4, factors = B, forced = V))) {
    expect_equal(log_partition(kernel, "exact")$estimate, log(sum(weights)))
  }
})
