test_that("each prox equals a direct numerical minimisation", {
  set.seed(1)
  A <- matrix(c(0.8, -0.5, 0.05, -0.5, 0.1, 0.3, 0.05, 0.3, -0.4), 3)
  step <- 0.5
  settings <- c(nuclear = 0.3, l1 = 0.2, epsilon = 0.05, project_always = 0)
  proxes <- core_proxes(A, settings, step)
  # Minimises over M = floor + R R', which is smooth and keeps the constraint.
  over_definite <- function(penalty, floor) {
    kernel <- function(root) diag(floor, 3) + tcrossprod(matrix(root, 3))
    cost <- function(root) step * penalty(kernel(root)) + sum((kernel(root) - A)^2) / 2
    kernel(optim(c(diag(3)) + 0.1, cost, method = "BFGS", control = list(reltol = 1e-15))$par)
  }
  expect_equal(proxes[[1]], over_definite(function(M) 0.3 * sum(svd(M)$d), 0.05), tolerance = 1e-4)
  by_entry <- vapply(A, function(a) {
    optimize(function(m) step * 0.2 * abs(m) + (m - a)^2 / 2, c(-2, 2), tol = 1e-10)$minimum
  }, 0)
  expect_equal(c(proxes[[2]]), by_entry, tolerance = 1e-6)
  expect_equal(proxes[[3]], over_definite(function(M) -log(det(M)), 0), tolerance = 1e-4)
})

test_that("the l1 solution has exact zeros and meets its optimality conditions", {
  sets <- simulated_sets(6, 400, seed = 3)
  for (projection in c("rare", "always")) {
    fit <- dpp_fit(sets, penalty = "l1", lambda = 0.005, control = tight(projection = projection))
    L <- fitted_l(fit)
    gradient <- reference_gradient(L, sets)
    expect_equal(fit$method, "proximal")
    expect_true(any(L == 0) && sum(L != 0) > 6)
    expect_gt(min(eigen(L)$values), 2e-4)
    expect_equal(gradient[L != 0], 0.005 * sign(L[L != 0]), tolerance = 1e-3)
    expect_lte(max(abs(gradient[L == 0])), 0.005 + 1e-5)
    expect_equal(fit$objective, reference_loglik(coef(fit), sets) - 0.005 * sum(abs(L)))
  }
})

test_that("summed penalties meet their optimality conditions", {
  sets <- simulated_sets(5, 400, seed = 4)
  weights <- c(l1 = 0.01, nuclear = 0.02, logdet = 0.05)
  L <- fitted_l(dpp_fit(sets, penalty = rev(names(weights)), lambda = weights, control = tight()))
  gradient <- reference_gradient(L, sets, mu = 0.05) - diag(0.02, 5)
  expect_equal(gradient[L != 0], 0.01 * sign(L[L != 0]), tolerance = 1e-3)
  expect_lte(max(abs(gradient[L == 0]), 0), 0.01 + 1e-5)
})

test_that("solvers agree on the nuclear criterion, at a point that is optimal", {
  sets <- without_empty(simulated_sets(6, 150, seed = 5))
  best <- dpp_fit(sets, penalty = "nuclear", lambda = 0.03, control = tight())
  expect_equal(best$method, "lbfgs")
  slack <- reference_gradient(fitted_l(best), sets) - diag(0.03, 6)
  expect_lt(max(abs(slack %*% fitted_l(best))), 1e-4)
  expect_lt(max(eigen(slack)$values), 1e-4)

  start <- 0.8 * fitted_l(best) + diag(0.1, 6)
  rivals <- list(
    list("proximal", "nuclear", control = tight(epsilon = 1e-7)),
    list("proximal", "nuclear", control = tight(epsilon = 1e-7, projection = "always")),
    list("proximal", "nuclear", control = tight(epsilon = 1e-7, inertia = FALSE)),
    list("adam", "nuclear", control = dpp_control(tol = 1e-10, learning_rate = 0.003)),
    list("lbfgs", "ridge", control = tight())
  )
  for (rival in rivals) {
    fit <- do.call(quiet_fit, c(list(sets), rival, list(lambda = 0.03, init = start)))
    expect_equal(fit$objective, best$objective, tolerance = 1e-6)
  }
})

test_that("the proximal fit respects its floor", {
  sets <- as_subsets(list(1, 2, 1, NULL), items = 1:3)
  for (penalty in c("l1", "nuclear")) {
    fit <- quiet_fit(sets, "proximal", penalty, 0.1, control = dpp_control(epsilon = 0.01))
    expect_equal(min(eigen(fitted_l(fit))$values), 0.01, tolerance = 1e-4)
  }
})

test_that("a ridge weighted by frequency meets its optimality conditions", {
  sets <- simulated_sets(6, 200, seed = 6, scale = 0.5)
  fit <- dpp_fit(
    sets, penalty = "ridge", lambda = 0.01, control = tight(ridge_weights = "frequency")
  )
  slack <- reference_gradient(fitted_l(fit), sets) - diag(0.01 / fit$data$frequency)
  expect_lt(max(abs(slack %*% fitted_l(fit))), 1e-4)
})

test_that("a combination that makes no sense is refused with one that does", {
  sets <- simulated_sets()
  refused <- function(advice, ...) {
    expect_error(dpp_fit(sets, ...), advice, class = "dppkit_error_combination")
  }
  refused("proximal", "mm", "l1", 0.1)
  refused("lbfgs", "picard", "nuclear", 0.1)
  refused("lbfgs", "proximal", "ridge", 0.1)
  refused("nuclear", penalty = c("l1", "ridge"), lambda = 0.1)
  refused("ridge", penalty = "nuclear", lambda = 0.1, skew_rank = 2)
  refused("lbfgs", "adam", skew_rank = 2)
  refused("lbfgs", "mm", rank = 2)
  refused("lbfgs", "em", features = diag(6))
  refused("Raise `rank`", "adam", rank = 1)
  refused("lbfgs", "mm", control = dpp_control(forced = 1))
  refused("smallest set", control = dpp_control(forced = 3))
})
