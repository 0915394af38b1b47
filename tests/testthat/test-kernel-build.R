test_that("K gives the kernel that has it, eigenvalues of 1 included", {
  withr::local_seed(1)
  cases <- kernel_cases()
  for (name in names(cases)) {
    kernel <- dpp_kernel(K = cases[[name]]$K)
    expect_equal(ncol(kernel$forced), ncol(cases[[name]]$kernel$forced), label = name)
    expect_equal(exp(predict(kernel, all_subsets(6), "logprob")), cases[[name]]$law, label = name)
  }
  kernel <- dpp_kernel(K = diag(c(1, 0, 0.5)))
  expect_equal(predict(kernel, list(1, 3, 1:2), "logprob"), log(c(0.5, 0, 0)))
})

test_that("quality, labels and matrix classes are honoured", {
  features <- cbind(c(a = 1, b = 2, c = 3), 1)
  expected <- tcrossprod(features * 1:3)
  expect_equal(coef(dpp_kernel(features = features, quality = 1:3), "L"), expected)
  expect_equal(coef(dpp_kernel(L = tcrossprod(features), quality = 1:3), "L"), expected)
  expect_equal(coef(dpp_kernel(L = as.data.frame(expected)), "L", c("c", "b")), expected[3:2, 3:2])
  expect_equal(unname(coef(dpp_kernel(features = t(features)), "L")), crossprod(features))
  expect_equal(predict(dpp_kernel(L = Matrix::Diagonal(2), items = c("007", "1"))), c(
    `007` = 0.5, `1` = 0.5
  ))
})

test_that("bad input names its cause", {
  refused <- function(pattern, kind, ...) {
    expect_error(dpp_kernel(...), pattern, class = paste0("dppkit_error_", kind))
  }
  indefinite <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3)
  refused("exactly one", "argument")
  refused("exactly one", "argument", L = diag(2), K = diag(2))
  refused("square", "argument", L = matrix(1, 2, 3))
  refused("at least one", "argument", L = diag(0))
  refused("is NA", "argument", L = diag(c(1, NA)))
  refused("complex", "argument", K = diag(2) * 1i)
  refused("numeric matrix", "argument", features = "a")
  refused("1e150", "argument", features = matrix(1e100))
  refused("repair", "indefinite", L = indefinite)
  refused("repair", "indefinite", L = diag(c(1e10, -1)), check = FALSE)
  refused("symmetric part", "indefinite", L = matrix(c(1, 5, 0, 1), 2))
  refused("`L =`", "indefinite", K = diag(c(2, 0.5)))
  refused("-0.5", "indefinite", K = diag(c(-0.5, 0.5)))
  refused("not symmetric", "indefinite", K = matrix(c(0.5, 2, 0, 0.5), 2))
  refused("not with `K`", "argument", K = diag(2), quality = 1:2)
  refused("at least 0", "argument", L = diag(2), quality = c(1, -1))
  refused("length 2", "argument", L = diag(2), quality = 1:3)
  refused("2 rows", "argument", L = diag(2), forced = 1:3)
  refused("rank 1", "argument", L = diag(2), forced = matrix(1, 2, 2))
  refused("repeats", "item", L = diag(2), items = c("a", "a"))
  refused("orders", "item", L = matrix(1, 2, 2, dimnames = list(1:2, 2:1)))

  unchecked <- dpp_kernel(L = 10 * indefinite, check = FALSE)
  expect_error(predict(unchecked), class = "dppkit_error_indefinite")
  expect_error(dpp_condition(unchecked, 1:3), class = "dppkit_error_indefinite")
})

test_that("repair projects and says how far", {
  indefinite <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3)
  note <- expect_message(kernel <- dpp_kernel(L = indefinite, repair = TRUE), "moved by 0.8")
  expect_equal(note$distance, 0.8)
  expect_equal(eigen(kernel$L)$values, c(1.9, 1.9, 0))
  expect_message(kernel <- dpp_kernel(K = diag(c(2, -1, 0.5)), repair = TRUE), "1.41")
  expect_equal(unname(predict(kernel)), c(1, 0, 0.5))
  expect_message(kernel <- dpp_kernel(K = matrix(c(0.5, 2, 0, 0.5), 2), repair = TRUE), "1.5")
  expect_equal(unname(coef(kernel)), matrix(c(0.5, 0.5, 0, 0.5), 2))
  expect_silent(dpp_kernel(L = diag(2), repair = TRUE))
})

test_that("edited kernels are checked again and never see a stale cache", {
  kernel <- dpp_kernel(L = diag(2))
  size <- length(serialize(kernel, NULL))
  expect_equal(unname(predict(kernel)), c(0.5, 0.5))
  expect_equal(length(serialize(kernel, NULL)), size)
  edited <- kernel
  edited$L[1, 1] <- 3
  expect_equal(unname(predict(edited)), c(0.75, 0.5))
  expect_equal(unname(predict(kernel)), c(0.5, 0.5))
  kernel$L[2, 2] <- 0
  expect_equal(unname(predict(kernel)), c(0.5, 0))
  expect_equal(predict(unserialize(serialize(kernel, NULL))), predict(kernel))
  expect_equal(c(cached(kernel, "key", 1), cached(kernel, "key", 2)), c(1, 1))

  factored <- structured_kernel(4, 1, 2)
  damage <- list(NULL, NA, "a", list(1), -1, matrix(NaN, 4, 4), matrix(1:4, 2), sum)
  for (original in list(kernel, factored)) {
    for (part in setdiff(names(original), c("diagonal", "core"))) {
      for (value in damage) {
        expect_error(predict(replace(original, part, list(value))), class = "dppkit_error")
      }
    }
  }
  expect_error(predict(replace(factored, "symmetric", TRUE)), "core", class = "dppkit_error_object")
  expect_error(predict(replace(kernel, "format_version", 2)), class = "dppkit_error_version")
})

test_that("a kernel's store is freed with it", {
  key <- core_address(dpp_kernel(L = diag(2))$cache)
  expect_true(key %in% names(kernel_stores))
  gc()
  expect_false(key %in% names(kernel_stores))
})

test_that("a matrix or table in the place of a kernel is pointed to the constructors", {
  for (x in list(diag(3), datasets::iris[1:4], Matrix::Diagonal(3))) {
    expect_error(dpp_sample(x), "dpp_from_points", class = "dppkit_error_argument")
    expect_error(dpp_select(x, 2), "dpp_from_points", class = "dppkit_error_argument")
  }
})

test_that("a named quality follows the labels", {
  kernel <- dpp_kernel(L = diag(2), quality = c(b = 3, a = 2), items = c("a", "b"))
  expect_equal(diag(coef(kernel, "L")), c(a = 4, b = 9))
})
