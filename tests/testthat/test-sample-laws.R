# Goodness of fit against enumeration.

test_that("exact draws follow the law for every method, kind of kernel and condition", {
  set.seed(1)
  cases <- sampling_cases()
  for (name in names(cases)) {
    for (method in exact_methods(cases[[name]]$kernel)) {
      n <- if (method == "intermediate") 1500 else 5000
      for (condition in sampling_conditions()) {
        expect_law(cases[[name]], paste(name, method), condition, n, method = method)
      }
    }
  }
})

for (method in c("spectral", "cholesky", "intermediate")) {
  test_that(paste("the test of", method, "draws fails on a slightly wrong kernel"), {
    set.seed(2)
    L <- random_psd(5, 7)
    wrong <- 0.9 * L + 0.1 * diag(diag(L))
    for (size in list(NULL, 3)) {
      draws <- dpp_sample(dense_case(L)$kernel, 30000, size, method = method)
      expect_gt(fit_p_value(draws, conditional_law(reference_marginal(L), size)), 1e-3)
      expect_lt(fit_p_value(draws, conditional_law(reference_marginal(wrong), size)), FIT_LEVEL)
    }
  })
}

test_that("the chain has the DPP as its stationary law", {
  set.seed(3)
  cases <- sampling_cases()
  for (name in names(cases)) {
    for (condition in sampling_conditions()[c(1, 2, 7, 8)]) {
      expect_law(cases[[name]], name, condition, 1000, method = "mcmc", thin = 60)
    }
  }
})

test_that("every possible size can be drawn, from the smallest to the rank", {
  set.seed(4)
  cases <- sampling_cases()
  for (name in names(cases)) {
    sizes <- unique(lengths(all_subsets(6))[conditional_law(cases[[name]]$K) > 0])
    for (size in range(sizes)) {
      for (method in c("auto", exact_methods(cases[[name]]$kernel))) {
        expect_law(cases[[name]], name, list(size = size), 300, method = method)
      }
    }
  }
})

test_that("skipping groups of items leaves the law as it is", {
  set.seed(5)
  cases <- sampling_cases(9)
  for (name in c("factored", "factored_forced", "factored_skewed")) {
    for (group in 1:2) {
      plan <- c(factored_stage(scaled_form(cases[[name]]$kernel, 0.1), group), size_rate = 1)
      draws <- expand_sets(core_sample_plan(plan, 9L, 20000L), letters[1:9])
      law <- conditional_law(reference_marginal(0.1 * cases[[name]]$L, cases[[name]]$V))
      expect_gt(fit_p_value(draws, law), FIT_LEVEL)
    }
  }
})

test_that("a coarse sketch slows intermediate sampling but leaves it exact", {
  set.seed(6)
  case <- dense_case(random_psd(6, 8) / 3, gaussian_matrix(6, 1))
  # No landmarks at all: the scores are the diagonal of L plus that of V V'.
  sketch <- list(
    scale = 1, explained = rowSums(case$V^2), residual = diag(case$L), size = 1, log_det = 0
  )
  draws <- expand_sets(core_sample_intermediate(case$kernel, sketch, 10000L, NULL), letters[1:6])
  expect_gt(fit_p_value(draws, conditional_law(case$K)), FIT_LEVEL)
})

test_that("items bound in pairs are drawn in pairs", {
  set.seed(7)
  skew <- gaussian_matrix(6, 6)
  case <- dense_case(skew - t(skew))
  for (condition in list(list(), list(size = 2), list(size = 4), list(size = 4, given = 2))) {
    expect_law(case, "pairs", condition, 3000, method = "spectral")
    expect_law(case, "pairs", condition, 3000, method = "cholesky")
    expect_law(case, "pairs", condition, 500, method = "mcmc", thin = 1000)
  }
  for (method in c("auto", "spectral", "cholesky", "mcmc")) {
    expect_error(dpp_sample(case$kernel, 1, 3, method = method), class = "dppkit_error_impossible")
  }
})

test_that("a size that is all but impossible goes to the chain, with a warning", {
  set.seed(8)
  skew <- gaussian_matrix(6, 6)
  case <- dense_case(skew - t(skew) + diag(1e-7 * (1:6)))
  expect_warning(draws <- dpp_sample(case$kernel, 1000, size = 3), class = "dppkit_warning_inexact")
  expect_false(attr(draws, "sampler")$exact)
  expect_gt(fit_p_value(draws, conditional_law(case$K, 3)), FIT_LEVEL)
  expect_error(dpp_sample(case$kernel, 1, 3, method = "cholesky"), class = "dppkit_error_limit")
})

# On ground sets too large to enumerate: items and pairs against K.
expect_moments <- function(draws, K) {
  n <- length(draws)
  incidence <- matrix(0, n, nrow(K))
  incidence[cbind(rep(seq_len(n), lengths(draws)), unlist(draws))] <- 1
  expected <- tcrossprod(diag(K)) - K * t(K) + diag(diag(K))
  counts <- crossprod(incidence)
  chances <- pmin(pmax(expected, 0), 1)
  tails <- pmin(stats::pbinom(counts, n, chances), stats::pbinom(counts - 1, n, chances, FALSE))
  testthat::expect_gt(min(tails), 1e-4 / length(K))
  sizes <- lengths(draws)
  testthat::expect_lt(abs(mean(sizes) - sum(diag(K))), 4 * stats::sd(sizes) / sqrt(n))
}

test_that("blocks, groups and landmarks give the right items and pairs on 150 items", {
  set.seed(9)
  x <- matrix(stats::runif(300), 150)
  L <- 0.3 * unname(exp(-as.matrix(stats::dist(x)) / 0.5))
  points <- dpp_from_points(x, "laplace", lengthscale = 0.5, quality = sqrt(0.3))
  for (method in c("spectral", "cholesky", "intermediate")) {
    expect_moments(dpp_sample(points, 1000, method = method), reference_marginal(L))
  }
  B <- gaussian_matrix(150, 6) * stats::rexp(150) / 8
  C <- diag(c(1, 1, 0, 0, 0, 0))
  C[cbind(3:6, c(4, 3, 6, 5))] <- c(1, -1)
  d <- stats::rexp(150) / 100
  V <- qr.Q(qr(stats::rexp(150)))
  L <- diag(d) + B %*% C %*% t(B)
  kernels <- list(
    new_dpp_kernel("dense", 1:150, L = L, forced = V, symmetric = FALSE),
    new_dpp_kernel(
      "factored", 1:150, diagonal = d, factors = B, core = C, forced = V, symmetric = FALSE
    )
  )
  for (kernel in kernels) {
    for (method in c("spectral", "cholesky")) {
      expect_moments(dpp_sample(kernel, 2000, method = method), reference_marginal(L, V))
    }
  }
})

test_that("a kernel of low numerical rank is sampled through its factor", {
  set.seed(10)
  x <- matrix(stats::runif(800), 400)
  kernel <- dpp_from_points(x, lengthscale = 0.5)
  L <- unname(exp(-as.matrix(stats::dist(x))^2 / 0.5))
  factor <- core_low_rank_factor(kernel)
  expect_lt(ncol(factor), 200)
  expect_lt(max(abs(tcrossprod(factor) - L)), 1e-11)
  expect_moments(dpp_sample(kernel, 1000), reference_marginal(L))

  expect_null(core_low_rank_factor(dpp_from_points(x, "laplace")))
  indefinite <- diag(rep(1:0, c(1, 399)))
  indefinite[2, 3] <- indefinite[3, 2] <- 1
  expect_null(core_low_rank_factor(dpp_kernel(L = indefinite, check = FALSE)))
})

test_that("the slightly wrong kernel may also be a nonsymmetric or structured one", {
  set.seed(11)
  cases <- sampling_cases()
  for (case in cases[c("skewed", "structured_forced", "structured_skewed_forced")]) {
    wrong <- reference_marginal(0.9 * case$L + 0.1 * diag(diag(case$L)), case$V)
    for (method in c("spectral", "cholesky")) {
      draws <- dpp_sample(case$kernel, 1e5, method = method)
      expect_gt(fit_p_value(draws, conditional_law(case$K)), FIT_LEVEL)
      expect_lt(fit_p_value(draws, conditional_law(wrong)), FIT_LEVEL)
    }
  }
})

test_that("the chain's updates keep the right inclusion probabilities at larger sizes", {
  set.seed(12)
  kernel <- dpp_kernel(L = random_psd(90, 120) * tcrossprod(stats::runif(90, 0.5, 2)))
  for (size in c(23, 70)) {
    expected <- fixed_size_inclusion(kernel, size)
    for (lanes in c(2, 4, 8)) {
      withr::local_options(dppkit.simd_lanes = lanes)
      draws <- dpp_sample(kernel, 100, size, method = "mcmc", thin = 600, burn_in = 1000)
      scores <- (tabulate(unlist(draws), 90) - 100 * expected)^2 / (100 * expected * (1 - expected))
      expect_lt(mean(scores), 1.7)
    }
  }
})
