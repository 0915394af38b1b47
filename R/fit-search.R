# The search over starts, and over the number of forced directions.

# A structured fit with more parameters than this races its starts only for a short heat.
HEAT_FROM <- 1e5
HEAT_ITERATIONS <- 25

WARM_UP_ITERATIONS <- 15
WARM_UP_SHARE <- 0.1

best_run <- function(task, restarts) {
  if (length(task$active) == 0) return(trivial_run(task))
  spec <- task$spec
  by_frequency <- identical(spec$init, "auto") && is_plain_lbfgs(spec)
  first <- if (by_frequency) race_starts(task) else run_from_init(task)
  if (first$status == "impossible") {
    abort("impossible", "The start gives some set probability zero. Use another `init`.")
  }
  runs <- if (!is.null(restarts)) {
    in_parallel <- is.null(task$data$cluster) && is.null(spec$control$checkpoint)
    map_seeded(restarts, function(i) restart(task, first, i), in_parallel)
  } else if (identical(spec$init, "auto") && spec$method == "lbfgs" && !spec$structured) {
    automatic_restarts(task, first)
  }
  runs <- c(list(first), runs)
  best <- at_least_independent(task, settle_lone_items(task, Reduce(better_run, runs)))
  best$starts <- field_of(runs, "objective")
  best
}

field_of <- function(parts, name) vapply(parts, `[[`, 0, name)

trivial_run <- function(task) {
  model <- factor_model(matrix(0, 0, 0))
  if (!task$spec$factored) model <- list(L = matrix(0, 0, 0))
  list(model = model, loglik = 0, objective = 0, trace = matrix(0, 1, 4), status = "converged")
}

run_from_init <- function(task) {
  start <- first_start(task)
  run <- climb(task, start)
  if (is.character(task$spec$init)) run else shake_given_start(task, start, run)
}

first_start <- function(task) {
  init <- task$spec$init
  if (!identical(init, "auto")) return(start_model(task, init))
  if (is.null(task$spec$features)) return(smooth_start(task))
  # Eigenvalues near those that give the data's mean size. Equal ones can be a stationary point.
  rank <- task_rank(task)
  share <- min(sum(task$frequency) / rank, 0.9)
  basis <- core_orthonormal_basis(gaussian_matrix(task$rows, rank))
  factor_model(sqrt(odds(share)) * (basis + 0.3 * start_noise(task, rank)))
}

# The proximal method is slow to travel far, so it starts from a quick L-BFGS fit with the nuclear
# norm in place of l1, which lies between 1 and N times it. The prox is slow near a singular L.
smooth_start <- function(task) {
  smooth <- task
  smooth$saved <- new.env(parent = emptyenv())
  smooth$spec[c("method", "factored")] <- list("lbfgs", TRUE)
  l1 <- penalty_weight(task$spec, "l1")
  smooth$spec$penalty <- c(
    logdet = penalty_weight(task$spec, "logdet"),
    nuclear = penalty_weight(task$spec, "nuclear") + sqrt(task$rows) * l1
  )
  smooth$spec$control[c("tol", "max_iter", "checkpoint")] <- list(1e-6, 100, NULL)
  model <- run_estimator(smooth, frequency_start(smooth, 0, 0.3))$model
  list(L = 0.9 * tcrossprod(model$U) + diag(0.1 * odds(task$frequency), task$rows))
}

# The first wins ties.
better_run <- function(a, b) if (b$objective > a$objective) b else a

race_starts <- function(task) {
  fixed <- task$spec$control$forced
  if (!is.null(fixed) || task$most_forced == 0) return(run_from_frequencies(task, fixed %||% 0))
  if (!task$spec$structured) return(race_forcing(task))
  heat <- task
  if (is_large_structured(task)) {
    heat$spec$control$max_iter <- min(task$spec$control$max_iter, HEAT_ITERATIONS)
  }
  best <- race_forcing(heat)
  left <- task$spec$control$max_iter - iterations_of(best)
  if (best$status == "max_iter" && left > 0) {
    best <- continue_run(best, run_estimator(task, best$model, max_iter = left))
  }
  add_forced_directions(task, best)
}

# One forced direction against none. The second run ends once it cannot catch the first.
race_forcing <- function(task) {
  forced <- run_from_frequencies(task, 1)
  bar <- forced$objective - forcing_charge(task, 1)
  plain <- run_from_frequencies(task, 0, bar)
  if (plain$objective > bar) plain else forced
}

# Independent items are a stationary point, and so are factors of zero: both starts need noise.
run_from_frequencies <- function(task, forced, rival = -Inf) {
  spread <- if (forced == 0) 0.3 else 0.1 * task$spec$structured
  run <- climb_from_noise(task, frequency_start(task, forced, spread), rival)
  c(run, from_noise = forced == 0)
}

# A ridge takes random skew factors to zero before they have turned towards the data, so they first
# run under a weaker one. In a large fit that would mostly overfit the rare items.
climb_from_noise <- function(task, model, rival = -Inf) {
  spec <- task$spec
  if (spec$skew_rank == 0 || !has_penalty(spec, "ridge") || is_large_structured(task)) {
    return(climb(task, model, rival))
  }
  eased <- task
  eased$saved <- new.env(parent = emptyenv())
  eased$spec$penalty[["ridge"]] <- WARM_UP_SHARE * spec$penalty[["ridge"]]
  eased$spec$control$checkpoint <- NULL
  warm <- run_estimator(eased, model, max_iter = min(WARM_UP_ITERATIONS, spec$control$max_iter))
  run <- climb(task, warm$model, rival)
  run$trace[, 4] <- run$trace[, 4] + warm$trace[nrow(warm$trace), 4]
  run
}

is_large_structured <- function(task) {
  task$rows * (task_rank(task) + task$spec$skew_rank) > HEAT_FROM
}

# A ridge takes a rare item's factors to zero, but only in the limit. Such an item is independent of
# all others, so its optimum is known exactly; taking it gives equally rare items equal scores.
settle_lone_items <- function(task, run) {
  applies <- task$spec$structured && has_penalty(task$spec, "ridge") && ncol(run$model$V) == 0
  if (!applies || run$status != "converged") return(run)
  share <- rowSums(do.call(cbind, run$model[c("U", "A", "B")])^2) / run$model$d
  for (threshold in c(1e-2, 1e-3, 1e-4, 1e-5)) {
    lone <- share < threshold
    if (!any(lone)) break
    model <- run$model
    model$U[lone, ] <- model$A[lone, ] <- model$B[lone, ] <- 0
    model$d[lone] <- odds(task$frequency[lone])
    settled <- run_estimator(task, model, max_iter = 0)
    if (settled$objective > run$objective) {
      return(replace(continue_run(run, settled), "status", "converged"))
    }
  }
  run
}

# Independent items are a stationary point, so a run from there stays there.
at_least_independent <- function(task, run) {
  spec <- task$spec
  applies <- is_plain_lbfgs(spec) && is.null(spec$control$forced)
  if (!applies || run$status != "converged" || has_penalty(spec)) return(run)
  if (run$objective >= independent_loglik(task$frequency)) return(run)
  model <- frequency_start(task, 0, 0)
  model$A[] <- model$B[] <- 0
  better_run(run, run_estimator(task, model))
}
