# The training sets, held as shards: one here, or one on each worker of a cluster.

# The pair frequencies of this many items, the most frequent, stay with a fit.
MOST_PAIR_ITEMS <- 100

# list(items, n, counts, sizes, n_sets, effective_n) with `shard` or `cluster`. The total `n`, the
# `counts` and the `sizes` are weighted.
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
  c(data, sample_sizes(lapply(summaries, `[[`, "tally")))
}

# Calls the function named `action` on every shard, and returns the list of results.
over_shards <- function(data, action, ...) {
  if (is.null(data$cluster)) return(list(get(action)(data$shard, ...)))
  call_workers(data$cluster, action, ...)
}

add_up <- function(parts) Reduce(`+`, parts)

field_of <- function(parts, name) vapply(parts, `[[`, 0, name)

# What the core optimises over: the sets laid out by its function named `prepare`, or on a cluster
# a function of the parameters. That one has each worker call the core's function named `run` on its
# layout, and sums the lists that come back; NULL tells the core that a worker is gone.
set_term <- function(data, layout, prepare = "core_prepare_set_term", run = "core_run_set_term") {
  if (is.null(data$cluster)) return(shard_term(data$shard, prepare, layout))
  function(input) {
    parts <- tryCatch(
      call_workers(data$cluster, "shard_set_term", prepare, run, layout, input),
      dppkit_error_cluster = function(e) NULL
    )
    impossible <- Find(function(part) !is.finite(part$value), parts)
    impossible %||% Reduce(function(a, b) Map(`+`, a, b), parts)
  }
}

smallest_size <- function(data) which(data$sizes > 0)[1] - 1L

largest_size <- function(data) max(which(data$sizes > 0)) - 1L

# Rounding in the sums of weights must not hide an item that is in every set.
is_always_seen <- function(data) data$counts >= data$n * (1 - 1e-13)

pair_frequencies <- function(data, positions) {
  add_up(over_shards(data, "shard_pair_counts", positions)) / data$n
}

# The frequencies from which a baseline is fitted.
data_shares <- function(data) {
  list(n = data$n, frequency = pmin(data$counts / data$n, 1), sizes = data$sizes / data$n)
}

# What a fit remembers of its data.
describe_data <- function(data) {
  common <- sort(utils::head(order(data$counts, decreasing = TRUE), MOST_PAIR_ITEMS))
  c(
    data_shares(data), list(pair_items = common, pairs = pair_frequencies(data, common)),
    data[c("n_sets", "effective_n")]
  )
}

smoothed_frequency <- function(data, smoothing = 0.5) {
  (data$counts + smoothing) / (data$n + 2 * smoothing)
}
