# A task is one optimisation problem: a spec, on the items that need estimating. Its points are
# "models": list(L) for the estimators that iterate on the matrix, and otherwise
# list(d, U, A, B, V) for L = diag(d) + U U' + A B' - B A' with forced directions V.

# Items never seen have the limit 0 and items always seen are forced, so where the model can
# express that exactly, both are left out of the optimisation.
fit_task <- function(data, spec) {
  smoothing <- spec$control$smoothing
  has_prior <- spec$structured && smoothing > 0
  takes_limits <- is_plain_lbfgs(spec) && !has_prior
  never <- data$counts == 0
  always <- is_always_seen(data) & takes_limits & allows_forced(spec) & is.null(spec$control$forced)
  lone <- which(never & smoothing > 0 & !has_prior & is.null(spec$features))
  if (length(lone) > 0) always[] <- FALSE
  active <- which(!always & !(never & takes_limits & smoothing == 0))

  total <- data$n + smoothing * length(lone)
  shards <- max(length(data$cluster$nodes), 1)
  over_shards(data, "shard_restrict", active, total, lone, smoothing / shards)
  smallest <- min(smallest_size(data) - sum(always), if (length(lone) > 0) 1)
  counts <- replace(data$counts, lone, smoothing)[active]
  frequency <- if (has_prior) smoothed_frequency(data, smoothing) else counts / total
  edge <- min(0.5 / total, frequency[frequency > 0], 0.01)
  list(
    data = data, spec = spec, active = active, always = which(always), lone = lone, total = total,
    frequency = pmin(pmax(frequency, edge), 1 - max(edge, 1e-8)),
    rows = ncol(spec$features$basis) %||% length(active),
    most_forced = if (allows_forced(spec)) max(smallest, 0) else 0,
    saved = new.env(parent = emptyenv())
  )
}

factor_model <- function(U, d = 0, A = NULL, B = NULL, V = NULL) {
  none <- matrix(0, nrow(U), 0)
  list(d = rep_len(d, nrow(U)), U = U, A = A %||% none, B = B %||% none, V = V %||% none)
}

model_shape <- function(model) {
  if (is.null(model$L)) as.double(c(ncol(model$U), ncol(model$A), ncol(model$V)))
}

unpack_model <- function(iterate, shape) {
  if (is.null(shape)) return(list(L = iterate))
  part <- rep(c("d", "U", "A", "B", "V"), c(1, shape[c(1, 2, 2, 3)]))
  columns <- function(name) iterate[, part == name, drop = FALSE]
  factor_model(columns("U"), iterate[, 1], columns("A"), columns("B"), columns("V"))
}

task_settings <- function(task, overrides) {
  spec <- task$spec
  control <- spec$control
  settings <- c(
    unlist(control[vapply(control, is.numeric, NA)]),
    step_bound = identical(control$step, "bound"), inertia = control$inertia,
    project_always = control$projection == "always", diagonal = spec$structured, rival = -Inf,
    vapply(c(logdet = "logdet", nuclear = "nuclear", l1 = "l1"), penalty_weight, 0, spec = spec)
  )
  settings["smoothing"] <- control$smoothing / task$total
  settings[names(overrides)] <- overrides
  settings
}

# Per item, the weight of its factors' sum of squares.
task_ridge <- function(task) {
  spec <- task$spec
  if (!has_penalty(spec, c("ridge", "nuclear"))) return(NULL)
  by_frequency <- spec$control$ridge_weights == "frequency"
  weights <- if (by_frequency) 1 / task$frequency else rep(1, length(task$active))
  penalty_weight(spec, "ridge") * weights + penalty_weight(spec, "nuclear")
}

# One over the rough curvature in each parameter. It is (1 - f)^2 in those that set an item's own
# probability f, and several times less, plus the ridge, in those that only relate it to others.
task_metric <- function(task, model, ridge) {
  if (task$spec$method != "lbfgs") return(NULL)
  columns <- ncol(model$U) + 2 * ncol(model$A)
  if (!is.null(task$spec$features)) return(matrix(1, task$rows, 1 + columns))
  own <- pmax(1 - task$frequency, 0.1)^2
  relating <- matrix(rep(1 / (own / 8 + (ridge %||% 0)), columns), task$rows)
  if (!task$spec$structured) diag(relating) <- 1 / (own + (ridge %||% 0))
  cbind(1 / own, relating, matrix(rep(1 / own, ncol(model$V)), task$rows))
}

# One run of the estimator from `model`: list(model, loglik, objective, trace, status).
# `...` overrides settings.
run_estimator <- function(task, model, ...) {
  shape <- model_shape(model)
  ridge <- task_ridge(task)
  description <- list(
    start = model$L %||% do.call(cbind, unname(model)), shape = shape, ridge = ridge,
    features = task$spec$features$basis, metric = task_metric(task, model, ridge),
    settings = task_settings(task, c(...))
  )
  as_run <- function(result) c(list(model = unpack_model(result$iterate, shape)), result[-1])
  data <- task$data
  sets <- if (is.null(data$cluster)) data$shard$training else remote_set_term(data, shape)
  checkpoint <- if (!is.null(task$spec$control$checkpoint)) {
    function(result) save_progress(task, as_run(result))
  }
  run <- as_run(core_estimate(task$spec$method, sets, description, checkpoint))
  if (run$status == "worker_lost") abort_worker_lost(task, run)
  keep_if_best(task, run)
  run
}

# The best run so far is what a checkpoint or a failure hands back.
keep_if_best <- function(task, run) {
  if (is.null(task$saved$run) || run$objective >= task$saved$run$objective) task$saved$run <- run
  task$saved$run
}

save_progress <- function(task, run) {
  run <- keep_if_best(task, run)
  run$status <- "running"
  write_checkpoint(new_dpp_fit(task, run), task$spec$control$checkpoint)
}

abort_worker_lost <- function(task, run) {
  run <- keep_if_best(task, run)
  run$status <- "worker_lost"
  abort("cluster", paste(
    "A worker of the cluster is gone. The last iterate is this error's `$fit`:",
    "pass it as `init` to resume, on a new cluster or without one."
  ), data = list(fit = new_dpp_fit(task, run)))
}

check_checkpoint_path <- function(path) {
  if (!nzchar(path) || dir.exists(path) || file.access(dirname(path), 2) != 0) {
    abort("file", "`checkpoint` must name a file in a writable folder, not %s.", list_labels(path))
  }
}

# Renaming is atomic, so a reader sees the old checkpoint or the new one and never a part.
write_checkpoint <- function(fit, path) {
  partial <- tempfile("checkpoint", dirname(path), ".partial")
  on.exit(unlink(partial))
  fail <- function(e) {
    warn("checkpoint", "Could not write %s: %s", list_labels(path), conditionMessage(e))
  }
  tryCatch({
    saveRDS(fit, partial, compress = FALSE)
    file.rename(partial, path)
  }, error = fail, warning = fail)
  invisible()
}
