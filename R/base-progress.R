# The one progress bar, which the core and long R loops update. cli shows it only after two seconds.

progress <- new.env(parent = baseenv())

# `label` is package text, never the user's: cli interpolates it.
update_progress <- function(label, done, total) {
  if (!getOption("dppkit.progress", interactive())) return(invisible())
  if (is.null(progress$id)) {
    progress$id <- cli::cli_progress_bar(
      label, total = 1000, .auto_close = FALSE, auto_terminate = FALSE, .envir = progress
    )
  }
  share <- if (total > 0) min(max(done / total, 0), 0.999) else 0
  cli::cli_progress_update(set = floor(1000 * share), id = progress$id, .envir = progress)
  invisible()
}

close_progress <- function() {
  id <- progress$id
  progress$id <- NULL
  if (!is.null(id)) cli::cli_progress_done(id = id, .envir = progress)
  invisible()
}
