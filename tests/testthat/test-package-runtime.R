test_that("threaded work gives the same result in a forked child", {
  skip_on_os("windows")
  work <- function() {
    set.seed(1)
    points <- matrix(rnorm(1200), 600)
    kernel <- dpp_from_points(points, size = 5)
    sets <- dpp_sample(kernel, 3000)
    fit <- quietly(dpp_fit(sets, rank = 3, control = dpp_control(max_iter = 3)))
    list(sets, fit$factors, coef(rnm_fit(points, points[, 1], 1, similarity = "gaussian")))
  }
  in_parent <- work()
  child <- parallel::mcparallel(work())
  expect_identical(parallel::mccollect(child, wait = FALSE, timeout = 120)[[1]], in_parent)
})

test_that("an interrupt ends each long call, and leaves R usable", {
  output <- in_new_process({
    set.seed(1)
    points <- matrix(rnorm(1.2e5), 3e4)
    sets <- dpp_sample(dpp_from_points(points[1:200, ], size = 8), 3000)
    endless <- dpp_control(tol = 0, max_iter = 1e9)
    kernel <- dpp_from_points(points, lengthscale = 0.3)
    small <- dpp_from_points(points[1:300, ])
    model <- submod_flid(rnorm(2000), matrix(runif(2e4), 2000))
    calls <- alist(
      dpp_fit(sets, "adam", control = endless), dpp_cv(sets, penalty = "l1", control = endless),
      dpp_sample(small, size = 10, method = "mcmc", burn_in = 2e9), dpp_select(kernel, 5000),
      rnm_fit(points, points[, 1]^2, 1e-6, similarity = "gaussian", lengthscale = 0.3),
      log_partition(model, "ais", steps = 1e6)
    )
    for (call in calls) {
      system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
      outcome <- tryCatch(class(eval(call))[1], interrupt = function(condition) "interrupted")
      cat(outcome, round(sum(predict(dpp_kernel(L = diag(2))))), "\n")
    }
  })
  expect_identical(output, rep("interrupted 1 ", 6))
})

test_that("under a memory cap, what is too large is refused and nothing crashes", {
  skip_if(nzchar(Sys.getenv("LD_PRELOAD")), "sanitizers need a vast address space")
  skip_on_os("mac")
  output <- in_new_process(before = "ulimit -v 1500000; export OPENBLAS_NUM_THREADS=1", {
    outcome <- function(code) cat(tryCatch(class(code)[1], error = function(e) class(e)[1]), "\n")
    sets <- as_subsets(as.list(1:2e4))
    points <- dpp_from_points(matrix(as.double(1:1e5)))
    outcome(dpp_fit(sets, "mm"))
    outcome(coef(points))
    outcome(dpp_sample(points, method = "spectral"))
    outcome(dpp_select(points, 5e4))
    outcome(rnm_fit(matrix(as.double(1:1e5)), 1:1e5, 1, similarity = "gaussian", solver = "direct"))
    outcome(log_partition(submod_cut(1 - diag(60)), "exact"))
    # With the limit lifted, the allocation itself fails.
    options(dppkit.max_bytes = 1e15)
    outcome(dpp_select(points, 5e4))
    outcome(dpp_fit(list(1, 2, 1:2)))
  })
  expect_identical(output, c(rep("dppkit_error_limit ", 7), "dpp_fit "))
})

test_that("long work shows a progress bar, and closes it", {
  withr::local_options(
    dppkit.progress = TRUE, cli.progress_show_after = 0, cli.progress_handlers_only = "logger"
  )
  label_after <- function(code) {
    utils::capture.output(suppressMessages(code))
    progress$label
  }
  expect_equal(label_after(update_progress("First", 1, 4, from_core = TRUE)), "First")
  expect_equal(label_after(update_progress("Loop", 1, 4)), "Loop")
  expect_equal(label_after(update_progress("Inner", 1, 4, from_core = TRUE)), "Loop")
  expect_equal(label_after(close_progress(from_core = TRUE)), "Loop")
  expect_equal(cli::cli_progress_num(), 1)
  expect_null(label_after(close_progress()))
  Sys.sleep(0.15) # the core reports at most ten times a second
  expect_null(label_after(dpp_fit(list(1, 2, 1:2))))
  expect_equal(cli::cli_progress_num(), 0)
})

test_that("the package unloads and loads again after using threads", {
  output <- in_new_process({
    size <- function() cat(length(dpp_sample(dpp_from_points(matrix(as.double(1:900))), 50)), "\n")
    size()
    unloadNamespace("dppkit")
    invisible(gc())
    library(dppkit)
    size()
  })
  expect_identical(output, rep("50 ", 2))
})
