# From a finished run to a dpp_fit, and what the user is told about it.

new_dpp_fit <- function(task, run) {
  spec <- task$spec
  trace <- run$trace
  kernel <- task_kernel(task, run$model)
  about <- list(
    method = spec$method, penalty = spec$penalty, structured = spec$structured, rank = spec$rank,
    skew_rank = spec$skew_rank, smoothing = spec$control$smoothing,
    feature_factor = feature_factor(spec$features, run$model),
    loglik = real_loglik(task, run, kernel), objective = run$objective, status = run$status,
    converged = run$status == "converged", iterations = iterations_of(run),
    starts = run$starts %||% run$objective, runaway = is_running_away(task, run),
    trace = list2DF(c(list(iteration = seq_len(nrow(trace)) - 1L), as.data.frame(trace))),
    data = task$data$description, call = spec$call,
    control = spec$control[names(spec$control) %in% c("forced", "ridge_weights", "is_shrunk")]
  )
  structure(c(unclass(kernel), about), class = c("dpp_fit", "dpp_kernel"))
}

# The likelihood of the real sets under the run's `kernel`, without the pseudo-sets of smoothing.
real_loglik <- function(task, run, kernel) {
  if (length(task$lone) == 0 || !is.finite(run$loglik)) return(run$loglik)
  lone <- compress_sets(as.list(kernel$items[task$lone]), kernel$items)
  added <- sum(model_log_probabilities(kernel, lone))
  (run$loglik * task$total - task$spec$control$smoothing * added) / task$data$n
}

model_root <- function(model) model$U %||% matrix_root(model$L)

feature_factor <- function(features, model) {
  if (is.null(features)) return(NULL)
  structure(features$inverse %*% model_root(model), dimnames = list(features$names, NULL))
}

# The model as a kernel on all items.
task_kernel <- function(task, model) {
  spec <- task$spec
  items <- task$data$items
  if (!is.null(spec$features)) {
    return(new_dpp_kernel("factored", items, factors = spec$features$basis %*% model_root(model)))
  }
  if (!spec$factored) return(new_dpp_kernel("dense", items, L = model$L))
  on_all_items <- function(part) {
    whole <- matrix(0, length(items), NCOL(part))
    whole[task$active, ] <- part
    whole
  }
  V <- core_orthonormal_basis(model$V, 0)
  always <- matrix(0, length(items), length(task$always))
  always[cbind(task$always, seq_along(task$always))] <- 1
  forced <- cbind(on_all_items(V), always)
  if (is.null(spec$rank)) {
    U <- on_all_items(model$U - V %*% crossprod(V, model$U))
    return(new_dpp_kernel("dense", items, L = factor_square(U), forced = forced))
  }
  new_dpp_kernel(
    "factored", items,
    diagonal = if (spec$structured) c(on_all_items(model$d)),
    factors = on_all_items(cbind(model$U, model$A, model$B)),
    core = skew_core(ncol(model$U), ncol(model$A)), forced = forced, symmetric = ncol(model$A) == 0
  )
}

# C of U U' + A B' - B A' = [U A B] C [U A B]'; NULL stands for the identity.
skew_core <- function(rank, pairs) {
  if (pairs == 0) return(NULL)
  core <- diag(rep(c(1, 0), c(rank, 2 * pairs)))
  first <- rank + seq_len(pairs)
  core[cbind(first, first + pairs)] <- 1
  core[cbind(first + pairs, first)] <- -1
  core
}

# Without an empty set or a penalty nothing bounds an L-ensemble. Its norm is running away
# if it still grew by 1% over the last quarter of the run, with K's top above 0.8.
is_running_away <- function(task, run) {
  spec <- task$spec
  limit_is_exact <- allows_forced(spec) && is.null(spec$control$forced)
  if (limit_is_exact || has_penalty(spec) || task$data$sizes[1] > 0) return(FALSE)
  norm <- run$trace[, "norm"]
  last <- length(norm)
  last > 4 && norm[last] > 4 && norm[last] > 1.01 * norm[floor(0.75 * last)]
}

report_data <- function(task) {
  data <- task$data
  largest <- largest_size(data)
  if (largest == 0) {
    inform("degenerate", "Every set is empty, so the likelihood is highest when no item is drawn.")
  } else if (length(data$items) == 1) {
    inform("degenerate", "There is one item, so the fit is just its probability.")
  } else if (all(data$counts == 0 | is_always_seen(data))) {
    inform(
      "degenerate", "There is one distinct set, so the likelihood is highest when it is certain."
    )
  }
  if (largest > 0 && is.null(task$spec$features)) report_extreme_items(task)
  warn_shares_as_counts(data, task$spec)
}

# Different sets that weigh less than 2 in all cannot have been counted.
warn_shares_as_counts <- function(data, spec) {
  if (spec$control$smoothing > 0 && data$n < 2 && !all(data$counts == 0 | is_always_seen(data))) {
    warn(
      "weights", paste(
        "The weights sum to %.3g, but smoothing takes them for counts and will swamp them.",
        "Scale them to the number of sets seen, or use `dpp_control(smoothing = 0)`."
      ), data$n
    )
  }
}

report_extreme_items <- function(task) {
  data <- task$data
  never <- data$items[data$counts == 0]
  if (length(never) > 0 && task$spec$control$smoothing == 0) {
    inform(
      "unseen", "Never seen, so the probability goes to 0: %s. To keep a small one, use %s.",
      list_labels(never), "`dpp_control(smoothing = 0.5)`"
    )
  }
  always <- data$items[is_always_seen(data)]
  if (length(always) > 0 && !has_penalty(task$spec)) {
    inform("always", "In every set, so the probability goes to 1: %s.", list_labels(always))
  }
}

RUNAWAY_ADVICE <- paste(
  "The norm of L is running away: no set is empty, and the likelihood keeps rising towards a limit",
  "that no finite L reaches. The default method fits that limit exactly; a penalty keeps L finite."
)

report_outcome <- function(fit) {
  if (!fit$converged) {
    warn(
      "convergence",
      "The fit did not converge in %s. Raise `max_iter`, or pass this fit as `init`.",
      count_of(fit$iterations, "iteration")
    )
  }
  if (fit$runaway) warn("runaway", "%s", RUNAWAY_ADVICE)
}

# The arguments of dpp_fit() that ask for the model of `fit`.
fit_arguments <- function(fit) {
  control <- c(list(smoothing = fit$smoothing), fit$control[c("forced", "ridge_weights")])
  list(
    penalty = if (length(fit$penalty) > 0) names(fit$penalty) else "none",
    lambda = if (length(fit$penalty) > 0) unname(fit$penalty) else 0, rank = fit$rank,
    skew_rank = fit$skew_rank, control = Filter(Negate(is.null), control)
  )
}
