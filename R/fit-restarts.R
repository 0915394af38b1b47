# Further runs, for a likelihood that has local maxima and saddle points.

MOST_AUTO_RESTARTS <- 12

# Runs that end this close have found the same maximum.
SAME_MAXIMUM <- 1e-3

automatic_restarts <- function(task, first) {
  runs <- list(first)
  allowed <- min(MOST_AUTO_RESTARTS, restart_budget(task, first) %/% run_work(task, first))
  # With several numbers of forced directions to try, runs agree by chance more often.
  needed <- if (task$most_forced > 1) 6 else 3
  while (length(runs) <= allowed && !is_confirmed(field_of(runs, "objective"), needed)) {
    runs <- c(runs, list(restart(task, first, length(runs))))
  }
  runs[-1]
}

is_confirmed <- function(objectives, needed) {
  sum(objectives > max(objectives) - SAME_MAXIMUM) >= needed
}

# In multiplications, not seconds, so that the result does not depend on the machine. A start from
# noise is the least reliable, and one forced direction where there can be no second the most.
restart_budget <- function(task, first) {
  if (isTRUE(first$from_noise)) return(2e10)
  if (task$most_forced > 1) 1e9 else 8e6
}

run_work <- function(task, run) {
  data <- task$data
  n_items <- length(task$active)
  mean_square <- sum(data$sizes / data$n * (seq_along(data$sizes) - 1)^2)
  pass <- 20 * mean_square * min(data$n, 1e4, 2^n_items)
  nrow(run$trace) * (4 * n_items * task$rows^2 + pass)
}

# The `number`-th run after `first`.
restart <- function(task, first, number) {
  spec <- task$spec
  if (is_plain_lbfgs(spec) && !is_random_start(spec$init)) {
    return(climb_from_noise(task, frequency_start(task, forced_to_try(task, first, number), 0.5)))
  }
  climb(task, start_model(task, if (is_random_start(spec$init)) spec$init else "wishart"))
}

is_random_start <- function(init) identical(init, "wishart") || identical(init, "basic")

# A dense run can settle with the wrong number of forced directions, so restarts take turns.
forced_to_try <- function(task, first, number) {
  found <- ncol(first$model$V)
  has_lost_race <- isTRUE(first$from_noise) && task$most_forced == 1
  if (has_lost_race || task$spec$structured || !is.null(task$spec$control$forced)) return(found)
  choices <- unique(pmin(c(found, task$most_forced, found + 1, 0), task$most_forced))
  choices[(number - 1) %% length(choices) + 1]
}

# A start that is diagonal, made of blocks or of low rank stays so, and ends at a saddle point.
# L-BFGS therefore also runs from a shaken copy of it, unless it resumes a fit of its own. So does
# any factored method whose start gives some set probability zero.
shake_given_start <- function(task, start, run) {
  is_stuck <- task$spec$method == "lbfgs" && run$status == "converged" && !is_resumed(task)
  if (!is_stuck && !(task$spec$factored && run$status == "impossible")) return(run)
  model <- start
  for (part in c("U", "A", "B")) {
    model[[part]] <- model[[part]] + 0.3 * start_noise(task, ncol(model[[part]]))
  }
  shaken <- climb(task, model)
  if (isTRUE(shaken$objective > run$objective + SAME_MAXIMUM)) shaken else run
}

is_resumed <- function(task) {
  fit <- task$spec$init
  parts <- c("method", "penalty", "rank", "skew_rank")
  inherits(fit, "dpp_fit") && identical(fit$items, task$data$items) &&
    isTRUE(all.equal(unclass(fit)[parts], task$spec[parts]))
}
