# Moves between numbers of forced directions. Each is made only when it raises the objective.

FIRST_STRETCH <- 25

# Runs the estimator from `model` to its end. A dense L-BFGS fit pauses, at doubling intervals, to
# force any direction whose eigenvalue is running away, and at the end tries releasing each.
climb <- function(task, model, rival = -Inf) {
  spec <- task$spec
  if (task$most_forced == 0 || spec$structured || !is.null(spec$control$forced)) {
    return(run_estimator(task, model, rival = rival))
  }
  run <- climb_forcing(task, model, rival)
  released <- if (run$status == "converged") release_direction(task, run)
  if (is.null(released)) run else climb_forcing(task, released, rival, run)
}

climb_forcing <- function(task, model, rival, run = NULL) {
  stretch <- FIRST_STRETCH
  repeat {
    left <- task$spec$control$max_iter - iterations_of(run)
    if (ncol(model$V) < task$most_forced) left <- min(left, stretch)
    run <- continue_run(run, run_estimator(task, model, max_iter = left, rival = rival))
    if (is_spent(task, run)) return(run)
    forced <- force_runaway(task, run)
    # A challenger that is behind and turns to forcing is only retracing its rival's path.
    has_ended <- if (is.null(forced)) run$status == "converged" else run$objective < rival
    if (has_ended) return(run)
    model <- forced %||% run$model
    stretch <- 2 * stretch
  }
}

iterations_of <- function(run) max(NROW(run$trace) - 1, 0)

is_spent <- function(task, run) {
  run$status %in% c("outrun", "impossible") || iterations_of(run) >= task$spec$control$max_iter
}

# A change of model counts as one iteration.
continue_run <- function(earlier, later) {
  if (is.null(earlier)) return(later)
  later$trace[, 4] <- later$trace[, 4] + earlier$trace[nrow(earlier$trace), 4]
  moved <- later$trace[1, 2] != earlier$objective
  later$trace <- rbind(earlier$trace, if (moved) later$trace else later$trace[-1, , drop = FALSE])
  later
}

objective_at <- function(task, model) run_estimator(task, model, max_iter = 0)$objective

# U without its part along V, which no probability depends on, in columns of falling length.
principal_factors <- function(model) {
  model$V <- core_orthonormal_basis(model$V, 0)
  U <- model$U - model$V %*% crossprod(model$V, model$U)
  model$U <- core_product(U, core_symmetric_eigen(core_product(U, U, TRUE))$vectors)
  model
}

force_column <- function(model, column) {
  direction <- model$U[, column]
  model$V <- cbind(model$V, direction / sqrt(sum(direction^2)), deparse.level = 0)
  model$U[, column] <- 0
  model
}

# The model with as many leading directions forced as raise the objective; NULL if none does.
force_runaway <- function(task, run) {
  room <- task$most_forced - ncol(run$model$V)
  if (room <= 0) return(NULL)
  model <- principal_factors(run$model)
  forced <- NULL
  objective <- run$objective
  for (column in seq_len(min(room, sum(colSums(model$U^2) > 1)))) {
    model <- force_column(model, column)
    gain <- objective_at(task, model) - objective
    if (!(gain > 0)) break
    forced <- model
    objective <- objective + gain
  }
  forced
}

# A model with one forced direction made finite that is better; NULL if there is none.
release_direction <- function(task, run) {
  model <- run$model
  model$V <- core_orthonormal_basis(model$V, 0)
  model$U <- model$U - model$V %*% crossprod(model$V, model$U)
  for (column in seq_len(ncol(model$V))) {
    trial <- factor_model(
      cbind(model$U, 30 * model$V[, column]), V = model$V[, -column, drop = FALSE]
    )
    if (objective_at(task, trial) > run$objective) {
      trial$U <- matrix_root(tcrossprod(trial$U))
      return(trial)
    }
  }
  NULL
}

# A ridge keeps the factors of a structured kernel from running away, so each further forced
# direction is tried by a run of its own.
add_forced_directions <- function(task, best) {
  while (ncol(best$model$V) > 0 && ncol(best$model$V) < task$most_forced) {
    model <- best$model
    model$V <- cbind(core_orthonormal_basis(model$V, 0), start_noise(task, 1))
    model$d <- model$d * max(1 - 1 / (sum(task$frequency) - ncol(best$model$V)), 0.05)
    bar <- best$objective + forcing_charge(task, ncol(model$V))
    run <- run_estimator(task, model, rival = bar)
    if (!(run$objective > bar)) break
    best <- run
  }
  best
}

# Under a ridge, a forced direction is a factor that escapes the penalty, so the `count`-th must
# gain what Akaike's criterion charges for it. The first is free when independent items would have
# given at least three empty sets, for then their absence is evidence of it.
forcing_charge <- function(task, count) {
  is_evident <- count == 1 && task$total * prod(1 - task$frequency) >= 3
  if (is_evident || !has_penalty(task$spec)) 0 else task$rows / task$total
}
