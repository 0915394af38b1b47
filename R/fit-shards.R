# A shard is an environment that holds some of the training sets, here or on a worker. What the
# shard_*() functions return adds up over the shards.

# On a worker: the shard of the fit in progress.
worker_shard <- new.env(parent = emptyenv())

as_training_sets <- function(x) {
  if (!isS4(x) && inherits(x, "subsets")) return(check_subsets(x))
  if (is_result(x)) abort_argument("x", "the sets themselves", x)
  if (names_files(x)) read_set_files(x) else as_subsets(x)
}

is_result <- function(x) !isS4(x) && is.object(x) && "format_version" %in% names(x)

names_files <- function(x) is.character(x) && is.null(dim(x)) && length(x) > 0

read_set_files <- function(files) do.call(c, lapply(unname(files), read_subsets))

shard_read <- function(shard, files) {
  shard$unmatched <- read_set_files(files) %||% new_subsets(list(), integer())
  item_names(shard$unmatched)
}

shard_adopt_items <- function(shard, items) {
  shard_store(shard, compress_sets(shard$unmatched, items))
  shard$unmatched <- NULL
}

# Keeps the `sets` with equal ones merged, ordered by size.
shard_store <- function(shard, compressed) {
  counted <- core_count_sets(compressed)
  shard$sets <- counted$merged
  shard$summary <- list(
    counts = counted$items, sizes = counted$sizes, tally = weight_tally(compressed)
  )
  NULL
}

shard_clear <- function(shard) rm(list = ls(shard), envir = shard)

shard_summary <- function(shard) shard$summary

shard_pair_counts <- function(shard, positions) core_pair_counts(shard$sets, positions)

# Keeps, as `training`, the sets on the items `active` with weights that sum to 1 over all shards.
# Each of the items `lone` gets a set of its own with weight `smoothing`.
shard_restrict <- function(shard, active, total, lone = integer(), smoothing = 0) {
  sets <- shard$sets
  if (length(lone) > 0) {
    sets$positions <- c(sets$positions, lone)
    sets$sizes <- c(sets$sizes, rep(1L, length(lone)))
    sets$weights <- c(sets$weights, rep(smoothing, length(lone)))
  }
  shard$training <- if (length(lone) > 0 || length(active) < sets$n_items) {
    core_restrict_sets(sets, active, total)
  } else {
    replace(sets, "weights", list(sets$weights / total))
  }
  shard$term <- NULL
  NULL
}

# The core's function named `prepare` lays the training sets out, once for each `layout`. The
# pointer that it returns is void in a copy of the shard, which `home` gives away.
shard_term <- function(shard, prepare, layout) {
  key <- list(prepare, layout, home = worker_shard)
  if (is.null(shard$term) || !identical(key, shard$key)) {
    shard$term <- get(prepare)(shard$training, layout)
    shard$key <- key
  }
  shard$term
}

shard_set_term <- function(shard, prepare, run, layout, input) {
  get(run)(shard_term(shard, prepare, layout), input)
}
