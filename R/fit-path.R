# A path of penalties, each fit starting from the last. The folds of dpp_cv() and its final fits
# take the same path, since a fit from a fresh start can end somewhere else than was validated.

# Held-out scores settle long before the last digits of the objective do.
PATH_TOLERANCE_FACTOR <- 2

# The results of `visit(task, run)` at the falling weights `lambda`. The path runs from the smallest
# up: factors shrink to zero readily, but zero is a stationary point from which they would not grow
# back. With `stop_early`, the result at which they have vanished stands for all larger weights.
follow_path <- function(data, spec, lambda, visit, stop_early = FALSE) {
  spec$control$tol <- PATH_TOLERANCE_FACTOR * spec$control$tol
  spec$control$window <- ceiling(spec$control$window / PATH_TOLERANCE_FACTOR)
  results <- vector("list", length(lambda))
  for (k in rev(seq_along(lambda))) {
    spec$penalty[] <- lambda[k]
    # Whether directions may be forced can depend on there being a penalty at all.
    if (k == length(lambda) || lambda[k + 1] == 0) {
      task <- fit_task(data, spec)
      run <- best_run(task, 0)
    } else {
      task$spec <- spec
      if (length(task$active) > 0) run <- run_estimator(task, run$model)
    }
    results[seq_len(k)] <- list(visit(task, run))
    if (stop_early && has_collapsed(task, run$model)) break
  }
  results
}

has_collapsed <- function(task, model) {
  task$spec$structured && identical(names(task$spec$penalty), "ridge") &&
    sum(model$U^2, model$A^2, model$B^2) < 1e-4 * sum(task$frequency)
}

score_path <- function(fold, spec, lambda) {
  score <- function(task, run) {
    kernel <- trust_kernel(task_kernel(task, run$model))
    score_on_fold(kernel, real_loglik(task, run, kernel), fold)
  }
  follow_path(fold$training, spec, lambda, score, stop_early = TRUE)
}

# The fits at the weights `picks` of the path.
fits_on_path <- function(data, spec, lambda, picks) {
  lambda <- lambda[lambda <= max(picks)]
  fit <- function(task, run) if (all(task$spec$penalty %in% picks)) new_dpp_fit(task, run)
  follow_path(data, spec, lambda, fit)[match(picks, lambda)]
}
