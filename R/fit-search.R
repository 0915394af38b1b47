# The search over starts, and over the number of forced directions.

# Automatic restarts end after this many, or after about this many multiplications.
MOST_AUTO_RESTARTS <- 12
AUTO_RESTART_WORK <- 2e10

# A structured fit with more parameters than this races its starts only for a short heat.
HEAT_FROM <- 1e5
HEAT_ITERATIONS <- 25

best_run <- function(task, restarts) {
  if (length(task$active) == 0) return(trivial_run(task))
  spec <- task$spec
  by_frequency <- identical(spec$init, "auto") && spec$method == "lbfgs" && is.null(spec$features)
  best <- if (by_frequency) race_starts(task) else climb(task, first_start(task))
  if (best$status == "impossible") abort_impossible(spec)
  objectives <- best$objective
  consider <- function(run) {
    objectives <<- c(objectives, run$objective)
    best <<- better_run(best, run)
  }
  if (!is.null(restarts)) {
    in_parallel <- is.null(task$data$cluster) && is.null(spec$control$checkpoint)
    forced <- ncol(best$model$V)
    lapply(map_seeded(restarts, function(i) restart(task, forced), in_parallel), consider)
  } else if (by_frequency && !spec$structured && isTRUE(best$from_noise)) {
    allowed <- affordable_restarts(task, best)
    while (length(objectives) <= allowed && !is_confirmed(objectives)) {
      consider(restart(task, ncol(best$model$V)))
    }
  }
  best <- at_least_independent(task, best)
  best$starts <- objectives
  best
}

trivial_run <- function(task) {
  model <- factor_model(matrix(0, 0, 0))
  if (!task$spec$factored) model <- list(L = matrix(0, 0, 0))
  list(model = model, loglik = 0, objective = 0, trace = matrix(0, 1, 4), status = "converged")
}

first_start <- function(task) {
  init <- task$spec$init
  if (!identical(init, "auto")) return(start_model(task, init))
  if (is.null(task$spec$features)) return(smooth_start(task))
  # Equal eigenvalues that give the data's mean size.
  rank <- task_rank(task)
  share <- min(sum(task$frequency) / rank, 0.9)
  factor_model(sqrt(odds(share)) * core_orthonormal_basis(gaussian_matrix(task$rows, rank)))
}

# The proximal method is slow to travel far, so it starts from a quick L-BFGS fit with the nuclear
# norm in place of l1, which lies between 1 and N times it. The prox is slow near a singular L.
smooth_start <- function(task) {
  smooth <- task
  smooth$saved <- new.env(parent = emptyenv())
  smooth$spec[c("method", "factored")] <- list("lbfgs", TRUE)
  smooth$spec$penalty <- c(
    logdet = penalty_weight(task$spec, "logdet"),
    nuclear = penalty_weight(task$spec, "nuclear") + sqrt(task$rows) * penalty_weight(task$spec, "l1")
  )
  smooth$spec$control[c("tol", "max_iter", "checkpoint")] <- list(1e-6, 100, NULL)
  model <- run_estimator(smooth, frequency_start(smooth, 0, 0.3))$model
  list(L = 0.9 * tcrossprod(model$U) + diag(0.1 * odds(task$frequency), task$rows))
}

abort_impossible <- function(spec) {
  cause <- if (is.null(spec$features)) {
    "The start is singular on the items of some set. Use another `init`."
  } else {
    "The items of some set have linearly dependent `features`. Add features that tell them apart."
  }
  abort("impossible", "A set has probability zero at the start of the fit. %s", cause)
}

# The first wins ties.
better_run <- function(a, b) if (is.null(a) || b$objective > a$objective) b else a

# One forced direction against none. The second run ends once it cannot catch the first.
race_starts <- function(task) {
  fixed <- task$spec$control$forced
  counts <- fixed %||% unique(c(min(task$most_forced, 1), 0))
  is_heat <- length(counts) > 1 && is_large_structured(task)
  heat <- task
  if (is_heat) heat$spec$control$max_iter <- min(task$spec$control$max_iter, HEAT_ITERATIONS)
  best <- NULL
  bar <- -Inf
  for (forced in counts) {
    spread <- if (forced == 0) 0.3 else 0.1 * task$spec$structured
    run <- climb(heat, frequency_start(task, forced, spread), bar)
    if (is.null(best) || run$objective > bar) best <- c(run, from_noise = forced == 0)
    bar <- best$objective - forcing_charge(task, 1)
  }
  left <- task$spec$control$max_iter - iterations_of(best)
  if (is_heat && best$status == "max_iter" && left > 0) {
    best <- continue_run(best, run_estimator(task, best$model, max_iter = left))
  }
  if (task$spec$structured && is.null(fixed)) add_forced_directions(task, best) else best
}

is_large_structured <- function(task) {
  task$spec$structured && task$rows * (task_rank(task) + task$spec$skew_rank) > HEAT_FROM
}

restart <- function(task, forced) {
  spec <- task$spec
  if (spec$method == "lbfgs" && is.null(spec$features) && !is_random_start(spec$init)) {
    return(climb(task, frequency_start(task, forced, 0.5)))
  }
  climb(task, start_model(task, if (is_random_start(spec$init)) spec$init else "wishart"))
}

is_random_start <- function(init) identical(init, "wishart") || identical(init, "basic")

# Three starts that end alike are taken to have found the top.
is_confirmed <- function(objectives) sum(objectives > max(objectives) - 1e-3) >= 3

# Counted, not timed, so that the result does not depend on the machine.
affordable_restarts <- function(task, run) {
  sizes <- seq_along(task$data$sizes) - 1
  pass <- 20 * sum(task$data$sizes * sizes^2) * min(1, 1e4 / task$data$n)
  min(MOST_AUTO_RESTARTS, AUTO_RESTART_WORK %/% (nrow(run$trace) * (4 * task$rows^3 + pass)))
}

# Independent items are a stationary point, so a run from there stays there.
at_least_independent <- function(task, run) {
  spec <- task$spec
  applies <- spec$method == "lbfgs" && is.null(spec$features) && is.null(spec$control$forced)
  if (!applies || run$status != "converged" || has_penalty(spec)) return(run)
  if (run$objective >= independent_loglik(task$frequency)) return(run)
  model <- frequency_start(task, 0, 0)
  model$A[] <- model$B[] <- 0
  better_run(run, run_estimator(task, model))
}
