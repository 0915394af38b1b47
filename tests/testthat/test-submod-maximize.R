random_quadratic <- function(n) {
  H <- -matrix(rexp(n^2), n)
  list(H = H + t(H), h = runif(n, 0, 2 * n))
}

test_that("appendix C: the first coordinate is 1/18 by DR-DoubleGreedy and 1/4 by BSCB", {
  H <- matrix(c(-1, -1, -1, -2), 2)
  h <- c(0.5, 1)
  f <- function(x) sum(x * (H %*% x / 2 + h))
  for (case in list(list("dr_double_greedy", 1 / 18), list("bscb", 1 / 4))) {
    first <- function(...) dr_maximize(..., 0, c(1, 1), case[[1]], epochs = 0)$x[1]
    expect_equal(first(H, h = h), case[[2]])
    expect_equal(first(f = f), case[[2]], tolerance = 1e-6)
    expect_equal(first(f = f, gradient = function(x) H %*% x + h), case[[2]], tolerance = 1e-6)
  }
})

test_that("appendix A: coordinate ascent sticks and double greedy escapes", {
  W <- matrix(0, 4, 4)
  W[cbind(c(1, 2, 3, 3), c(2, 3, 4, 2))] <- 100 * c(1, 1, 1, 20)
  model <- submod_cut(W, directed = TRUE)
  for (order in list(1:4, 4:1, c(2, 4, 1, 3))) {
    stuck <- mean_field(model, "coordinate_ascent", order = order, start = c(0.5, 1, 0, 0.5))
    expect_equal(stuck$elbo, 100 + 2 * log(2))
    expect_equal(mean_field(model, order = order)$elbo, 2200)
    expect_gte(stuck$certificate$bound, 2200)
  }
})

test_that("Theorem 1 holds on random quadratics", {
  set.seed(1)
  for (trial in 1:40) {
    q <- random_quadratic(3)
    lower <- -runif(3)
    upper <- runif(3, 0, 2)
    f <- function(X) rowSums(X %*% q$H * X) / 2 + drop(X %*% q$h)
    best <- max(f(as.matrix(expand.grid(Map(seq, lower, upper, length.out = 25)))))
    corners <- sum(f(rbind(lower, upper)))
    run <- function(method) dr_maximize(q$H, lower, upper, method, "random", 0, h = q$h)
    found <- run("dr_double_greedy")
    expect_equal(found$value, f(rbind(found$x)))
    expect_gte(found$value, best / 2 + corners / 4)
    expect_equal(found$certificate$bound, 2 * found$value - corners / 2)
    expect_gte(run("bscb")$value, best / 2 + corners / 4 - 1e-6)
    expect_gte(run("submodular_double_greedy")$value, (best + corners) / 3)
  }
})

test_that("Theorem 1 holds for the ELBO and the extension of every model", {
  set.seed(2)
  for (case in c(random_submod_cases(6), random_submod_cases(5))) {
    corners <- case$values[1] + case$values[length(case$values)]
    best <- max(replicate(5, mean_field(case$model, "coordinate_ascent", start = "random")$elbo))
    expect_lte(best, enumerated_log_z(case$values) + 1e-9)
    expect_gte(mean_field(case$model, epochs = 0)$elbo, best / 2 + corners / 4 - 1e-9)
    expect_gte(dr_maximize(case$model, epochs = 0)$value, max(case$values) / 2 + corners / 4 - 1e-9)
  }
})

test_that("every method ends at a fixed point, and further epochs only rise", {
  set.seed(3)
  for (case in random_submod_cases(6)[c("flid", "cover", "hypergraph", "mixed")]) {
    for (method in names(BOX_METHODS)) {
      fit <- mean_field(case$model, method, order = "random", beta = 0.7)
      x <- unname(fit$marginals)
      slopes <- attr(multilinear(case$model, x, gradient = TRUE), "gradient")
      entropy <- -sum(x * log(x) + (1 - x) * log(1 - x))
      expect_equal(fit$marginals, plogis(0.7 * slopes), tolerance = 1e-5)
      expect_equal(fit$elbo, 0.7 * enumerated_extension(case$values, x) + entropy)
      expect_gte(min(diff(fit$trace$value[fit$trace$epoch >= 1])), -1e-10)
      expect_gte(fit$certificate$bound, fit$elbo)
    }
  }
})

test_that("first passes match plain-R versions, for a matrix and for a function", {
  set.seed(4)
  q <- random_quadratic(5)
  f <- function(x) sum(x * (q$H %*% x / 2 + q$h))
  double_greedy <- function(meet) {
    ends <- list(rep(0, 5), rep(2, 5))
    for (i in 1:5) {
      best <- sapply(ends, function(x) {
        gain <- function(z) f(replace(x, i, z)) - f(x)
        unlist(optimize(gain, c(0, 2), maximum = TRUE, tol = 1e-10))
      })
      ends <- lapply(ends, replace, i, meet(best[1, ], pmax(best[2, ], 0)))
    }
    ends[[1]]
  }
  x <- rep(0, 5)
  for (step in 1:100) x <- x + drop(q$H %*% x + q$h > 0) * (2 - x) / 100
  expected <- list(
    dr_double_greedy = double_greedy(weighted.mean), frank_wolfe = x,
    submodular_double_greedy = double_greedy(function(z, gains) z[which.max(gains)])
  )
  for (method in names(expected)) {
    for (found in list(
      dr_maximize(q$H, 0, 2, method, epochs = 0, h = q$h),
      dr_maximize(f, 0, rep(2, 5), method, epochs = 0)
    )) {
      expect_equal(found$x, expected[[method]], tolerance = 1e-5)
      expect_equal(predict(found, rbind(found$x, 1)), c(found$value, f(rep(1, 5))))
    }
  }
  # On a separable function both ends climb to the best bin.
  grid <- dr_maximize(-diag(2), 0, 1, "discretized_double_greedy", epochs = 0, h = c(0.3, 0.82))
  expect_equal(grid$x, c(0.3, 0.82))
})

test_that("kinks, flat functions and sides of no length are handled", {
  tent <- function(x) -abs(x[["a"]] - 0.3) + min(x[["b"]], 1) - 0.1 * x[["b"]]
  expect_equal(dr_maximize(tent, c(a = 0, b = 0), 3)$x, c(a = 0.3, b = 1), tolerance = 1e-7)
  for (method in names(BOX_METHODS)) {
    expect_equal(dr_maximize(matrix(0, 2, 2), c(0, 1), 1, method, h = c(0, 2))$value, 2)
    expect_equal(dr_maximize(function(x) x[2] - x[3], c(0, 1, 0), 1, method)$value, 1)
  }
  expect_error(dr_maximize(prod, 0, c(1, 1)), class = "dppkit_error_not_submodular")
  expect_error(dr_maximize(matrix(c(0, 1, 1, 0), 2)), class = "dppkit_error_not_submodular")
  expect_equal(dr_maximize(prod, 0, c(1, 1), check = FALSE)$certificate$submodularity, "unchecked")
  expect_error(dr_maximize(log), class = "dppkit_error_callback")
  expect_error(dr_maximize(function(x) stop("mine")), "mine")
})

test_that("slow convergence is a warning and a status", {
  H <- matrix(c(-1, -0.9999, -0.9999, -1), 2)
  expect_warning(
    found <- dr_maximize(H, -100, 100, "coordinate_ascent"), class = "dppkit_warning_convergence"
  )
  expect_equal(found$status, "max_epochs")
  expect_equal(glance(dr_maximize(H, epochs = 3))[c("epochs", "status")], data.frame(
    epochs = 3L, status = "stopped"
  ))
})

test_that("a sampled mean field is close to the exact one and reports its error", {
  set.seed(5)
  model <- submod_concave(matrix(rexp(24), 8)) + submod_modular(rep(-1, 8))
  exact <- mean_field(model)
  sampled <- mean_field(model, samples = 4000)
  expect_lt(max(abs(sampled$marginals - exact$marginals)), 0.02)
  expect_lt(abs(sampled$elbo - exact$elbo), sampled$error)
  expect_output(print(sampled), "sampled")
})

test_that("mean field is exact for independent items, also given some", {
  u <- c(a = 1, b = -2, c = 0.5)
  fit <- mean_field(submod_modular(u))
  expect_equal(fit$elbo, sum(log1p(exp(u))))
  expect_equal(predict(fit), plogis(u))
  expect_equal(predict(fit, list("b"))[1, ], replace(plogis(u), "b", 1))
  sets <- all_subsets(3)
  expect_equal(predict(fit, sets, "logprob"), predict(fit$model, sets, "logprob"))
  expect_equal(mean_field(fit$model, given = "b", exclude = "a")$elbo, -2 + log1p(exp(0.5)))
  expect_equal(mean(lengths(simulate(fit, 2000, seed = 1))), sum(plogis(u)), tolerance = 0.05)
})

test_that("the 390 published models give the reference values", {
  reference <- read.csv(shared_file("reference", "mean-field.csv"))
  found <- mapply(function(category, dims) {
    models <- shared_flid_models(category, dims)
    elbos <- function(m) c(mean_field(m, epochs = 0)$elbo, mean_field(m, epochs = 12)$elbo)
    rowMeans(vapply(models, elbos, numeric(2)))
  }, reference$category, reference$D)
  expect_lt(max(abs(found[1, ] - reference$dr_dg_natural_order)), 1e-4)
  expect_lt(max(abs(found[2, ] - reference$converged)), 2e-3)
})

test_that("named vectors are matched to the coordinates, not read by position", {
  H <- matrix(c(-1, 0, 0, -1), 2, dimnames = list(c("a", "b"), c("a", "b")))
  found <- dr_maximize(H, h = c(b = 0.2, a = 0.7))
  expect_equal(found$x, c(a = 0.7, b = 0.2))
  expect_equal(predict(found, c(b = 0, a = 1)), 0.2)
  expect_equal(predict(found, cbind(b = 0:1, a = 1:0)), c(0.2, -0.3))
  expect_equal(dr_maximize(H, h = c(1, 1), upper = c(b = 0.1, a = 0.5))$x, c(a = 0.5, b = 0.1))
  expect_equal(dr_maximize(sum, c(low = 0), c(a = 1, b = 2))$x, c(a = 1, b = 2), tolerance = 1e-6)
  flat <- dr_maximize(0 * H, method = "coordinate_ascent", start = c(b = 0.1, a = 0.5))
  expect_equal(flat$x, c(a = 0.5, b = 0.1))
  expect_equal(multilinear(submod_concave(cbind(a = 1, b = 4), c(b = 0, a = 1)), 1), 1)
  expect_error(dr_maximize(H, h = c(a = 1, z = 1)), class = "dppkit_error_item")
  expect_error(dr_maximize(H[, 2:1]), class = "dppkit_error_item")
  expect_error(submod_cut(-H[, 2:1], directed = TRUE), class = "dppkit_error_item")
})
