# The training sets, held as shards: one here, or one on each worker of a cluster. A fit reads
# them only through the shard_*() functions, whose results add up over the shards.

# The pair frequencies of this many items, the most frequent, stay with a fit.
MOST_PAIR_ITEMS <- 100

# list(items, n, counts, sizes) with `shard` or `cluster`; `counts` and `sizes` are weighted.
training_data <- function(x, cluster = NULL) {
  if (!is.null(cluster)) return(count_data(scatter_data(x, cluster)))
  x <- as_training_sets(x)
  local_data(compress_sets(x), item_names(x))
}

local_data <- function(compressed, items) {
  shard <- new.env(parent = emptyenv())
  shard_store(shard, compressed)
  count_data(list(items = items, shard = shard))
}

count_data <- function(data) {
  summaries <- over_shards(data, "shard_summary")
  sizes <- lapply(summaries, `[[`, "sizes")
  longest <- max(lengths(sizes))
  data$sizes <- add_up(lapply(sizes, function(part) c(part, numeric(longest - length(part)))))
  data$counts <- add_up(lapply(summaries, `[[`, "counts"))
  data$n <- sum(data$sizes)
  if (!is.finite(data$n) || data$n == 0) {
    abort("data", "There is nothing to fit: `x` has no set, or its weights sum to %s.", data$n)
  }
  data
}

as_training_sets <- function(x) {
  if (!isS4(x) && inherits(x, "subsets")) return(check_subsets(x))
  if (names_files(x)) read_set_files(x) else as_subsets(x)
}

names_files <- function(x) is.character(x) && is.null(dim(x)) && length(x) > 0

read_set_files <- function(files) do.call(c, lapply(unname(files), read_subsets))

# The sets at `rows` of compressed sets.
pick_sets <- function(rows, sets) {
  starts <- cumsum(c(1, sets$sizes))[rows]
  list(
    positions = sets$positions[sequence(sets$sizes[rows], starts)], sizes = sets$sizes[rows],
    weights = sets$weights[rows], n_items = sets$n_items
  )
}

# Calls the function named `action` on every shard, and returns the list of results.
over_shards <- function(data, action, ...) {
  if (is.null(data$cluster)) return(list(get(action)(data$shard, ...)))
  call_workers(data$cluster, action, ...)
}

add_up <- function(parts) Reduce(`+`, parts)

shard_store <- function(shard, compressed) {
  counted <- core_count_sets(compressed)
  shard$sets <- counted$merged
  shard$summary <- list(counts = counted$items, sizes = counted$sizes)
  NULL
}

shard_summary <- function(shard) shard$summary

shard_pair_counts <- function(shard, positions) core_pair_counts(shard$sets, positions)

# Keeps, as `training`, the sets on the items `active` with weights that sum to 1 over all shards.
# Each of the items `lone` gets a set of its own with weight `smoothing`.
shard_restrict <- function(shard, active, total, lone, smoothing) {
  sets <- shard$sets
  sets$positions <- c(sets$positions, lone)
  sets$sizes <- c(sets$sizes, rep(1L, length(lone)))
  sets$weights <- c(sets$weights, rep(smoothing, length(lone)))
  shard$training <- core_restrict_sets(sets, active, total)
  shard$term <- NULL
  NULL
}

shard_set_term <- function(shard, shape, input) {
  if (is.null(shard$term) || !identical(shape, shard$shape)) {
    shard$term <- core_prepare_set_term(shard$training, shape)
    shard$shape <- shape
  }
  core_run_set_term(shard$term, input)
}

smallest_size <- function(data) which(data$sizes > 0)[1] - 1L

largest_size <- function(data) max(which(data$sizes > 0)) - 1L

# Rounding in the sums of weights must not hide an item that is in every set.
is_always_seen <- function(data) data$counts >= data$n * (1 - 1e-13)

pair_frequencies <- function(data, positions) {
  add_up(over_shards(data, "shard_pair_counts", positions)) / data$n
}

# What a fit remembers of its data.
describe_data <- function(data) {
  common <- sort(utils::head(order(data$counts, decreasing = TRUE), MOST_PAIR_ITEMS))
  list(
    n = data$n, frequency = pmin(data$counts / data$n, 1), sizes = data$sizes / data$n,
    pair_items = common, pairs = pair_frequencies(data, common)
  )
}

# The mean log-likelihood of sets with item frequencies `observed`, if items are independent.
independent_loglik <- function(observed, probability = observed) {
  term <- function(share, chance) sum(share[share > 0] * log(chance[share > 0]))
  term(observed, probability) + term(1 - observed, 1 - probability)
}

smoothed_frequency <- function(data, smoothing = 0.5) {
  (data$counts + smoothing) / (data$n + 2 * smoothing)
}
