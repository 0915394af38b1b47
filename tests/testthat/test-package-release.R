release_examples <- readRDS(test_path("fixtures", "examples-v1.rds"))

# A search may end elsewhere, if no lower, and a diagnosis is against a corrected baseline. Their
# results keep every part.
is_search <- function(expression) {
  any(c("dpp_fit", "dpp_cv", "flid_fit", "dpp_diagnose") %in% all.names(expression))
}

# These fits depended on a factor's reference level and on the order of the rows, and were
# corrected.
is_corrected <- function(expression) {
  grepl("rnm_fit\\((mpg ~ wt \\+ hp \\+ factor|depth ~)", deparse1(expression))
}

fitted_loglik <- function(x) if (inherits(x, "dpp_cv")) -min(x$cvm) else glance(x)$loglik

expect_stored_answer <- function(step, value) {
  label <- deparse(step$code)[1]
  # With another BLAS a randomized solver draws other blocks, on its way to the same solution.
  is_solved <- "rnm_solve" %in% all.names(step$code)
  if (is_solved) expect_equal(value$x, step$value$x, tolerance = 1e-4)
  # The baseline has gained a chance of its own for the empty set, so its maximum has risen.
  if (identical(step$code, quote(glance(fit))) && !is.null(step$value$independent)) {
    expect_gt(value$independent, step$value$independent)
    step$value$independent <- value$independent
  }
  tolerance <- if (any(is_search(step$code), is_corrected(step$code), is_solved)) Inf else 1e-6
  expect_identical(c(character(), lost_parts(step$value, value, tolerance)), character(), label)
  if (inherits(value, c("dpp_fit", "dpp_cv", "flid_fit")) && is_search(step$code)) {
    expect_gte(fitted_loglik(value), fitted_loglik(step$value) - 0.01, label = label)
  }
}

replay_example <- function(steps) {
  frame <- new.env(parent = globalenv())
  for (step in steps) {
    value <- run_step(step$code, frame)
    name <- if (is.call(step$code)) assigned_name(step$code)
    if (!identical(name, "path")) expect_stored_answer(step, value)
    # Later steps are handed the stored object, as a user's script would be.
    if (!is.null(name) && is.object(step$value)) assign(name, step$value, frame)
  }
}

for (topic in names(release_examples)) {
  test_that(sprintf("the first release's example of %s gives its stored answers", topic), {
    skip_on_cran()
    replay_example(release_examples[[topic]])
  })
}
