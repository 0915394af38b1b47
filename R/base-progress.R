# The one progress bar, which cli shows only after two seconds. A loop in R keeps it until it calls
# close_progress(); the core gets it only when no such loop has it.

progress <- new.env(parent = baseenv())

# `label` is package text, never the user's: cli interpolates it.
update_progress <- function(label, done, total, from_core = FALSE) {
  if (!getOption("dppkit.progress", interactive()) || is_kept_from(from_core)) return(invisible())
  if (!identical(label, progress$label)) {
    close_progress()
    progress$id <- cli::cli_progress_bar(
      label, total = 1000, .auto_close = FALSE, auto_terminate = FALSE, .envir = progress
    )
    progress$label <- label
    progress$in_r_loop <- !from_core
  }
  share <- if (total > 0) min(max(done / total, 0), 0.999) else 0
  cli::cli_progress_update(set = floor(1000 * share), id = progress$id, .envir = progress)
  invisible()
}

is_kept_from <- function(from_core) from_core && isTRUE(progress$in_r_loop)

close_progress <- function(from_core = FALSE) {
  id <- progress$id
  if (is.null(id) || is_kept_from(from_core)) return(invisible())
  progress$id <- progress$label <- progress$in_r_loop <- NULL
  cli::cli_progress_done(id = id, .envir = progress)
  invisible()
}
