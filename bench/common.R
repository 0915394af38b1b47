# What the benchmarks share. Each is run from the project's root and prints Markdown tables.

library(dppkit)

# A file of the shared data folder; without it the benchmark says so and ends.
shared_file <- function(...) {
  path <- file.path(Sys.getenv("DPPKIT_SHARED", "../shared"), ...)
  if (!all(file.exists(path))) {
    message("Skipped: no shared data folder. Set DPPKIT_SHARED.")
    quit(save = "no")
  }
  path
}

# The checkout of a peer under DPPKIT_PEERS, or NULL.
peer_folder <- function(name) {
  path <- file.path(Sys.getenv("DPPKIT_PEERS", "../peers"), name)
  if (dir.exists(path)) normalizePath(path)
}

python <- function() Sys.getenv("DPPKIT_PYTHON", "/usr/bin/python3")

# The median wall time of `run()`, in seconds.
seconds <- function(run, repeats = 5) {
  stats::median(replicate(repeats, {
    start <- Sys.time()
    run()
    as.double(Sys.time() - start, units = "secs")
  }))
}

# The value of `code`, and the processor's seconds for it.
cpu <- function(code) {
  start <- sum(proc.time()[1:2])
  list(value = code, seconds = sum(proc.time()[1:2]) - start)
}

# Runs `code` in a fresh R process; returns its value and the process's peak memory (Linux only).
in_fresh_process <- function(code) {
  script <- tempfile(fileext = ".R")
  result <- tempfile(fileext = ".rds")
  writeLines(deparse(bquote({
    source("bench/common.R")
    value <- .(code)
    peak <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
    saveRDS(list(value = value, peak_mb = as.double(gsub("\\D", "", peak)) / 1024), .(result))
  })), script)
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), script) == 0)
  readRDS(result)
}

show_table <- function(title, table, digits = 3) {
  cat("\n### ", title, "\n", sep = "")
  print(knitr::kable(table, "pipe", digits = digits, row.names = FALSE))
}
