mixture_problem <- function(block, ...) {
  shape <- list(...)
  n <- length(block)
  count <- n * (1 + shape$components + shape$tastes + shape$rank + 2 * shape$pairs) +
    shape$components * (2 + shape$tastes) + shape$free_skew * sum(choose(tabulate(block), 2))
  list(
    shape = shape, block = as.integer(block), start = rnorm(count, -0.1, 0.4), ridge = runif(count),
    centre = rnorm(n), pseudo_count = 0.5, own = 1.5, discount = 0.6, repulsion = runif(n, 0, 4)
  )
}

score_only <- list(tol = 0, max_iter = 0L, window = 1L, memory = 1L)

test_that("the likelihood matches determinants, and the gradient finite differences", {
  set.seed(1)
  n <- 21
  sets <- lapply(sample(1:9, 60, TRUE), function(size) sort(sample.int(n, size)))
  data <- mixture_data(compress_sets(as_subsets(sets, 1:n, runif(60, 0.5, 3))))
  blocks <- list(rep(1, n), c(rep(1:2, 9), 0, 1, 0))
  shapes <- list(
    list(components = 1, tastes = 0, rank = 2, pairs = 0, free_skew = 0),
    list(components = 3, tastes = 2, rank = 0, pairs = 2, free_skew = 0),
    list(components = 10, tastes = 3, rank = 3, pairs = 0, free_skew = 1)
  )
  for (block in blocks) for (shape in shapes) for (lanes in c(2, 4, 8)) {
    withr::local_options(dppkit.simd_lanes = lanes)
    problem <- do.call(mixture_problem, c(list(block), shape))
    run <- core_mixture_optimize(data$sets, problem, score_only)
    weights <- proportions(exp(problem$start[n + shape$components + seq_len(shape$components)]))
    kernels <- reference_kernels(list(c(run$components, list(block = block))))
    chances <- vapply(kernels, function(L) {
      minors <- vapply(positions_by_set(data$sets), function(set) det(L[set, set, drop = FALSE]), 0)
      minors / (det(L + diag(n)) - 1)
    }, data$sets$weights)
    expect_equal(run$loglik, weighted.mean(log(chances %*% weights), data$sets$weights))

    direction <- rnorm(length(problem$start))
    at <- function(step) {
      problem$start <- problem$start + step * direction
      core_mixture_optimize(data$sets, problem, score_only)$objective
    }
    expect_equal(sum(run$gradient * direction), (at(1e-6) - at(-1e-6)) / 2e-6, tolerance = 1e-6)
  }
})

test_that("blocks join the pairs that the components do not explain, up to their limit", {
  set.seed(2)
  sets <- lapply(1:3000, function(s) {
    unique(c(sample.int(60, 3), if (s %% 10 == 0) 1:2, if (s %% 10 == 1) c(7, 20, 33)))
  })
  data <- mixture_data(compress_sets(sets, 1:60))
  start <- independent_start(data, 1)
  block <- core_mixture_blocks(data$sets, start$counts, start$totals, 3, integer())
  expect_lte(max(tabulate(block)), 3)
  expect_true(block[1] > 0 && block[1] == block[2])
  expect_identical(which(block == block[7]), c(7L, 20L, 33L))
  tied <- core_mixture_blocks(data$sets, start$counts, start$totals, 3, c(7L, 50L, 7L, 51L))
  expect_identical(which(tied == tied[7]), c(7L, 50L, 51L))
  together <- crossprod(t(vapply(sets, function(set) 1:60 %in% set, logical(60))))
  expect_equal(
    core_mixture_pair_counts(data$sets, block),
    upper_triangles(lapply(seq_len(max(block)), function(b) together[block == b, block == b]))
  )
})
