all_nonempty <- function(n, weights = NULL) {
  sets <- compress_sets(as_subsets(all_subsets(n)[-1], seq_len(n)))
  replace(sets, "weights", list(weights %||% rep(1, 2^n - 1)))
}

test_that("memberships match enumeration in every SIMD width, at any scale of the qualities", {
  set.seed(1)
  sets <- all_nonempty(7)
  basis <- rbind(1, matrix(rnorm(16), 2))
  for (lanes in c(2, 4, 8)) for (spread in c(1, 12)) {
    withr::local_options(dppkit.simd_lanes = lanes)
    classes <- list(
      log_quality = matrix(rnorm(70, 0, spread), 10), share_terms = matrix(rnorm(30), 10),
      feature = 1:7
    )
    joint <- t(apply(classes$log_quality, 1, given_size_laws)[-1, ]) *
      exp(classes$share_terms %*% basis)[, sets$sizes + 1]
    expect_equal(core_segments_assign(sets, classes, basis), proportions(joint, 2))
  }
})

test_that("expected counts of items and pairs match enumeration, with tied and extreme qualities", {
  holds <- membership_table(8)[-1, ]
  qualities <- list(c(0, 0, 0, 1, 1, -2, 3, 0.5), c(6, 5, 0, 0, -1, -4, -4, 2))
  for (lanes in c(2, 4, 8)) for (log_quality in qualities) {
    withr::local_options(dppkit.simd_lanes = lanes)
    weights <- 1e6 * given_size_laws(log_quality)[-1] * dpois(rowSums(holds), 3)
    sets <- all_nonempty(8, weights)
    one <- matrix(1, 1, 255)
    profile <- core_segments_profile(sets, one)
    expect_equal(c(profile$expected), colSums(weights * holds), tolerance = 1e-4)
    # With no bound, a pair is listed unless it is less unusual than its items.
    pairs <- core_segments_pairs(sets, one, -1, -1, TRUE, integer(), numeric(sets$n_items))
    expect_gt(nrow(pairs), 5)
    expect_equal(pairs[, 3], crossprod(holds * sqrt(weights))[pairs[, 1:2]])
    expect_equal(pairs[, 4], pairs[, 3], tolerance = 1e-3)
  }
})

test_that("large sets among many items keep their expected counts", {
  set.seed(2)
  sets <- compress_sets(named_sets(toss(outer(runif(40, 0.02, 1), runif(1500)^2))))
  profile <- core_segments_profile(sets, diag(2)[, rep(1:2, 20)])
  expect_equal(rowSums(profile$expected), rowSums(profile$observed), tolerance = 1e-9)
  expect_equal(colSums(profile$expected), colSums(profile$observed), tolerance = 0.01)
})

test_that("a fit reaches the maximum of the likelihood that plain R computes", {
  set.seed(3)
  holds <- membership_table(6)[-1, ]
  sizes <- rowSums(holds)
  truth <- rbind(c(2, 2, 1, -1, -1, 0), c(-1, -1, 0, 2, 1, 2))
  weights <- 3000 * rowMeans(apply(truth, 1, given_size_laws)[-1, ]) * dpois(sizes, 3)
  problem <- c(SEGMENT_PRIOR, list(
    sets = all_nonempty(6), feature = 1:6, weights = cbind(weights), tolerance = 1e-10,
    basis = rbind(1, 0:6 - 3, (0:6 - 3)^2 / 4)
  ))
  fit <- core_segments_fit(problem, core_segments_fit(problem, list(NULL), 0, 0), 1, 0)[[1]]
  objective <- function(point) {
    log_quality <- matrix(point[1:12], 2)
    terms <- matrix(point[13:18], 2)
    shares <- proportions(exp(terms %*% problem$basis), 2)[, sizes + 1]
    logs <- log(colSums(shares * t(apply(log_quality, 1, given_size_laws)[-1, ])))
    sum((weights * logs)[sizes > 1]) - problem$quality * sum((t(log_quality) - fit$centre)^2) -
      problem$slope * sum(terms[, -1]^2) + sum(log(proportions(exp(terms[, 1]))))
  }
  point <- c(fit$log_quality, fit$share_terms)
  expect_equal(fit$objective, objective(point))
  best <- optim(point, objective, method = "BFGS", control = list(fnscale = -1))
  expect_lt(best$value - fit$objective, 1e-4)
  expect_gt(abs(cor(fit$log_quality[1, ] - fit$log_quality[2, ], truth[1, ] - truth[2, ])), 0.99)
})
