test_that("every similarity matches plain R, dense or sparse, at every vector width", {
  check <- function(kernel, expected) {
    for (lanes in c(2, 4, 8)) {
      withr::local_options(dppkit.simd_lanes = lanes)
      expect_equal(point_entries(kernel), expected, tolerance = 1e-13)
    }
  }
  set.seed(1)
  for (dims in c(3, 40)) {
    x <- matrix(rnorm(21 * dims) * rbinom(21 * dims, 1, 0.6), 21)
    x[5, ] <- 0
    quality <- runif(21)
    for (similarity in POINT_SIMILARITIES) {
      lengthscale <- if (similarity %in% DISTANCE_SIMILARITIES) runif(dims, 1, 4)
      expected <- reference_similarity(x, x, similarity, lengthscale %||% 1) * tcrossprod(quality)
      inputs <- list(x, Matrix::Matrix(x, sparse = TRUE))
      lapply(lapply(inputs, dpp_from_points, similarity, lengthscale, quality), check, expected)
    }
  }
  for (smoothness in c(0.5, 2.5)) {
    expect_equal(
      point_entries(dpp_from_points(x, "matern", 5, smoothness = smoothness)),
      reference_similarity(x, x, "matern", 5, smoothness)
    )
  }
})

test_that("the vectorised exp and sqrt are right to rounding over their whole range", {
  r <- c(0, 10^seq(-160, 0, length.out = 500), seq(1, 699, length.out = 3000))
  for (lanes in c(2, 4, 8)) {
    withr::local_options(dppkit.simd_lanes = lanes)
    laplace <- point_entries(dpp_from_points(r, "laplace", 1), seq_along(r), 1)
    expect_lt(max(abs(laplace / exp(-r) - 1) / (1 + r)), 5e-16)
    gaussian <- point_entries(dpp_from_points(sqrt(r), "gaussian", 1), seq_along(r), 1)
    expect_lt(max(abs(gaussian / exp(-sqrt(r)^2 / 2) - 1)), 7e-16)
    for (similarity in DISTANCE_SIMILARITIES) {
      expect_identical(point_entries(dpp_from_points(c(0, 800, 1e130), similarity, 1)), diag(3))
    }
  }
})

test_that("twins have identical rows and blocks are exactly symmetric", {
  set.seed(2)
  x <- matrix(rnorm(403 * 5, mean = 1000), 403)
  x[403, ] <- x[2, ]
  for (input in list(x, Matrix::Matrix(x, sparse = TRUE))) {
    for (similarity in DISTANCE_SIMILARITIES) {
      kernel <- dpp_from_points(input, similarity)
      L <- point_entries(kernel)
      expect_identical(L[403, ], L[2, ])
      expect_identical(L, t(L))
      expect_identical(diag(L), rep(1, 403))
      expect_identical(point_entries(kernel, c(7, 7, 1), 400), L[c(7, 7, 1), 400, drop = FALSE])
    }
  }
})

test_that("products equal those with the formed matrix, on any number of threads", {
  set.seed(3)
  x <- matrix(rnorm(700 * 2), 700)
  quality <- runif(700)
  kernels <- list(
    dpp_from_points(x, quality = quality),
    dpp_from_points(Matrix::Matrix(x, sparse = TRUE), "laplace"),
    dpp_from_points(x, function(a, b) (1 + tcrossprod(a, b))^2, quality = quality)
  )
  for (kernel in kernels) {
    L <- point_entries(kernel)
    for (width in c(1, 3, 9)) {
      v <- matrix(rnorm(700 * width), 700)
      product <- core_points_times(kernel, v)
      expect_equal(product, L %*% v)
      alone <- withr::with_options(list(dppkit.threads = 1), core_points_times(kernel, v))
      expect_identical(alone, product)
      part <- core_points_times(kernel, v[1:99, ], 700:1, 2:100)
      expect_equal(part, L[700:1, 2:100] %*% v[1:99, ])
    }
  }
  large <- dpp_from_points(rnorm(9300))
  v <- rnorm(9300)
  rows <- c(1L, 200L, 385L, 9300L)
  expect_equal(core_points_times(large, v)[rows], drop(point_entries(large, rows, 1:9300) %*% v))
})

test_that("the default lengthscale is the median distance and leaves the generator alone", {
  set.seed(4)
  x <- matrix(rnorm(300), 100)
  state <- .Random.seed
  expect_equal(dpp_from_points(x)$points$lengthscale, median(dist(x)))
  repeated <- dpp_from_points(x[rep(1:100, 50), ])
  expect_equal(repeated$points$lengthscale, median(dist(x)), tolerance = 0.05)
  expect_identical(.Random.seed, state)
  expect_equal(dpp_from_points(x * 1e-100 + 1e-95)$points$lengthscale * 1e100, median(dist(x)))
  expect_equal(dpp_from_points(c(rep(0, 50), 3))$points$lengthscale, 3)
  expect_equal(dpp_from_points(matrix(2, 4, 2))$points$lengthscale, 1)
  expect_equal(point_entries(dpp_from_points(5)), matrix(1))
})

test_that("data frames, labels and functions are understood", {
  expect_identical(item_names(dpp_from_points(mtcars)), rownames(mtcars))
  expect_identical(item_names(dpp_from_points(c(a = 1, a = 2))), 1:2)
  expect_identical(item_names(dpp_from_points(1:2, items = c("u", "v"))), c("u", "v"))
  expect_equal(unname(colSums(dpp_from_points(iris)$points$x[, 5:7])), c(50, 50, 50))
  x <- scale(mtcars)
  by_pair <- dpp_from_points(x, function(a, b) exp(-sum((a - b)^2) / 18))
  expect_equal(point_entries(by_pair), reference_gaussian(x, 3))
  expect_equal(user_self_similarities(by_pair$points), rep(1, 32))
  expect_identical(dpp_from_points(x, "cosine")$storage, "factored")
})

test_that("bad points, arguments and functions are refused", {
  x <- matrix(1:12, 6)
  bad <- list(
    list(NULL), list("a"), list(x[0, ]), list(x * 1i), list(replace(x, 2, NA)),
    list(data.frame(id = letters)), list(data.frame()), list(x, "rbf"), list(x, lengthscale = 0),
    list(x, lengthscale = 1:3), list(x, "cosine", 1), list(x, quality = -1), list(x, quality = 1:2),
    list(x, smoothness = 2), list(x, size = 7), list(x, lengthscale = 1e-200),
    list(x * 1e200, "linear"), list(Matrix::sparseMatrix(2, 2, x = Inf))
  )
  for (arguments in bad) {
    expect_error(do.call(dpp_from_points, arguments), class = "dppkit_error_argument")
  }
  functions <- list(
    function(a, b) stop("no"), function(a, b) NA_real_, function(a, b) "1", function(a) 1,
    function(a, b) sum(abs(a - b)), function(a, b) a[1]
  )
  for (f in functions) expect_error(dpp_from_points(x, f), class = "dppkit_error_similarity")
})

test_that("kernels edited by hand are refused", {
  kernel <- dpp_from_points(matrix(1:12, 6))
  sparse <- Matrix::sparseMatrix(1:6, 1:6, x = 1)
  sparse@i[1] <- 50L
  edits <- list(
    list(x = matrix(0, 5, 2)), list(quality = 1), list(similarity = "other"), list(x = sparse),
    list(lengthscale = c(1, 2, 3)), list(lengthscale = 0), list(similarity = "matern")
  )
  for (edit in edits) {
    edited <- kernel
    edited$points[names(edit)] <- edit
    expect_error(point_entries(edited), class = "dppkit_error_object")
  }
})

test_that("distances are not taken for coordinates", {
  distances <- dist(mtcars)
  expect_error(dpp_from_points(distances), "cmdscale", class = "dppkit_error_argument")
  expect_error(rnm_fit(distances, mtcars$mpg, 1), "cmdscale", class = "dppkit_error_argument")
})

test_that("a named quality follows the labels, if there are any", {
  diagonal <- function(...) unname(diag(coef(dpp_from_points(...), "L")))
  expect_equal(diagonal(c(a = 0, b = 1, c = 2), quality = c(c = 3, a = 1, b = 2)), c(1, 4, 9))
  expect_equal(diagonal(1:2, quality = c("7" = 3, "0" = 2), items = c(0, 7)), c(4, 9))
  expect_equal(diagonal(1:2, quality = c("2" = 3, "1" = 2)), c(9, 4))
})
