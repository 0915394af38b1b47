test_that("exact values equal enumeration, and the bounds bracket them", {
  set.seed(1)
  for (n in c(1, 4, 8)) {
    for (case in random_submod_cases(n)) {
      for (beta in c(1, 2.5)) {
        log_z <- enumerated_log_z(beta * case$values)
        expect_equal(log_partition(case$model, beta = beta)$estimate, log_z)
        bounds <- log_partition(case$model, "bounds", beta)
        expect_true(bounds$lower <= log_z + 1e-9 && log_z <= bounds$upper + 1e-9)
        expect_equal(bounds$upper, enumerated_upper_bound(beta * case$values))
      }
    }
  }
})

test_that("FLID's formula equals enumeration at any dimension and temperature", {
  set.seed(2)
  for (dims in c(1, 2, 5, 12)) {
    for (beta in c(0, 1, 500)) {
      model <- beta * random_flid(16, dims)
      for (given in list(integer(), c(2L, 16L))) {
        expect_equal(flid_route(model)$moments(given), enumeration_route(model)$moments(given))
      }
    }
  }
})

test_that("the threaded search agrees with a closed form", {
  # Dimensions that share no item are independent.
  set.seed(3)
  u <- rnorm(150, -2)
  W <- outer(rep(1:3, 50), 1:3, "==") * rexp(150)
  part <- function(d) log_partition(submod_flid(u[W[, d] > 0], W[W[, d] > 0, d]))$estimate
  expect_equal(log_partition(submod_flid(u, W + 1e-13))$estimate, sum(vapply(1:3, part, 0)))
  expect_error(log_partition(random_flid(200, 10), "exact"), class = "dppkit_error_limit")
})

test_that("annealing finds log Z within its standard error", {
  set.seed(4)
  for (case in random_submod_cases(8)[c("flid", "cover", "undirected", "kernel", "mixed")]) {
    found <- log_partition(case$model, "ais")
    expect_lt(abs(found$estimate - enumerated_log_z(case$values)), 4 * found$se)
    expect_lt(found$se, 0.15)
  }
  pairs <- submod_gibbs(split(1:400, rep(1:200, 2)), 1.9, "cut")
  expect_warning(log_partition(pairs, "ais", steps = 1), class = "dppkit_warning_convergence")
  expect_equal(log_partition(random_flid(100, 10), steps = 50)$method, "ais")
})

test_that("on furniture the ELBO is about 0.8 short and annealing is not", {
  set.seed(5)
  model <- shared_flid_models("furniture", 3)[[1]]
  exact <- log_partition(model, "exact")$estimate
  found <- log_partition(model, "ais")
  expect_lt(abs(exact - found$lower - 0.8), 0.2)
  expect_lt(abs(exact - found$estimate), 4 * found$se)
})

test_that("posterior agreement equals enumeration and lies above its bound", {
  set.seed(6)
  folds <- replicate(2, random_submod_cases(6)[c("flid", "cover")], simplify = FALSE)
  models <- lapply(folds, lapply, `[[`, "model")
  found <- posterior_agreement(models[[1]], models[[2]], beta = c(0, 0.5, 3))
  for (row in split(found$grid, seq_len(6))) {
    a <- row$beta * folds[[1]][[row$model]]$values
    b <- row$beta * folds[[2]][[row$model]]$values
    expect_equal(row$estimate, enumerated_log_z(a + b) - enumerated_log_z(a) - enumerated_log_z(b))
    expect_equal(row$lower, row$elbo - enumerated_upper_bound(a) - enumerated_upper_bound(b))
    expect_lte(row$lower, row$estimate + 1e-9)
  }
  expect_equal(found$estimate, max(found$grid$estimate))
  one_pass <- posterior_agreement(models[[1]]$flid, models[[2]]$flid, 2, "lower", epochs = 0)
  both <- models[[1]]$flid + models[[2]]$flid
  expect_equal(one_pass$elbo, mean_field(both, epochs = 0, beta = 2)$elbo)
  expect_error(posterior_agreement(both, both, epoch = 0), class = "dppkit_error_argument")
  expect_error(posterior_agreement(models[[1]], both), class = "dppkit_error_argument")
})
