# Shards on the workers of a `parallel` cluster. Sets go out once; later calls carry only
# parameters and gradients.

# On a worker: the shard of the fit in progress.
worker_shard <- new.env(parent = emptyenv())

scatter_data <- function(x, cluster) {
  if (!inherits(cluster, "cluster") || length(cluster) == 0) {
    abort_argument("cluster", "a cluster, such as `parallel::makeCluster(2)` gives", cluster)
  }
  link <- list2env(list(nodes = cluster, calls = 0, in_step = TRUE), parent = emptyenv())
  load_on_workers(link)
  deal <- function(n) {
    lapply(seq_along(cluster), function(w) which(seq_len(n) %% length(cluster) == w - 1))
  }
  if (names_files(x)) {
    labels <- call_workers(link, "shard_read", each = lapply(deal(length(x)), function(i) x[i]))
    items <- normalize_labels(unique(unlist(lapply(labels, label_text))))
    items <- sort_labels(items)
    call_workers(link, "shard_adopt_items", items)
  } else {
    x <- as_training_sets(x)
    items <- item_names(x)
    merged <- core_count_sets(compress_sets(x))$merged
    call_workers(link, "shard_store", each = lapply(deal(length(merged$sizes)), pick_sets, merged))
  }
  list(items = items, cluster = link)
}

# A local worker may not know the library that this session loaded the package from.
load_on_workers <- function(link) {
  load <- function(folders) {
    .libPaths(c(.libPaths(), folders))
    if (requireNamespace("dppkit", quietly = TRUE)) unname(getNamespaceVersion("dppkit"))
  }
  environment(load) <- baseenv()
  folders <- c(dirname(getNamespaceInfo("dppkit", "path")), .libPaths())
  versions <- guard_link(link, parallel::clusterCall(link$nodes, load, folders))
  version <- unname(getNamespaceVersion("dppkit"))
  if (!all(vapply(versions, identical, NA, version))) {
    abort(
      "cluster", "Every worker needs dppkit %s. Install it there, and start a new cluster.", version
    )
  }
}

# A call that fails or is interrupted leaves replies unread, and the link is not used again.
guard_link <- function(link, code) {
  link$in_step <- FALSE
  replies <- tryCatch(code, error = function(e) {
    abort(
      "cluster", "A worker of the cluster is gone (%s). Start a new cluster.", conditionMessage(e)
    )
  })
  link$in_step <- TRUE
  replies
}

# Runs `action` on each worker's shard with the arguments `...`, or with its element of `each`.
call_workers <- function(link, action, ..., each = NULL) {
  link$calls <- link$calls + 1
  replies <- guard_link(link, if (is.null(each)) {
    parallel::clusterCall(link$nodes, serve_shard, ..., action = action, ticket = link$calls)
  } else {
    parallel::clusterApply(link$nodes, each, serve_shard, action = action, ticket = link$calls)
  })
  lapply(replies, function(reply) {
    if (!is.list(reply) || !identical(reply$ticket, link$calls)) {
      abort("cluster", "The cluster still holds replies to an earlier call. Start a new cluster.")
    }
    for (condition in reply$conditions) relay_condition(condition)
    reply$value
  })
}

relay_condition <- function(condition) {
  if (inherits(condition, "error")) stop(condition)
  if (inherits(condition, "warning")) warning(condition) else message(condition)
}

# On a worker. Conditions travel back with their classes.
serve_shard <- function(..., action, ticket) {
  conditions <- list()
  keep <- function(condition) {
    conditions[[length(conditions) + 1]] <<- condition
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  value <- tryCatch(
    withCallingHandlers(get(action)(worker_shard, ...), warning = keep, message = keep),
    error = keep
  )
  list(ticket = ticket, value = value, conditions = conditions)
}

shard_read <- function(shard, files) {
  shard$unmatched <- read_set_files(files) %||% new_subsets(list(), integer())
  item_names(shard$unmatched)
}

shard_adopt_items <- function(shard, items) {
  shard_store(shard, compress_sets(shard$unmatched, items))
  shard$unmatched <- NULL
}

shard_clear <- function(shard) rm(list = ls(shard), envir = shard)

release_workers <- function(data) {
  if (isTRUE(data$cluster$in_step)) {
    tryCatch(call_workers(data$cluster, "shard_clear"), dppkit_error_cluster = identity)
  }
}

# What core_estimate() calls in place of its own pass; NULL tells it that a worker is gone.
remote_set_term <- function(data, shape) {
  function(input) {
    parts <- tryCatch(
      over_shards(data, "shard_set_term", shape, input),
      dppkit_error_cluster = function(e) NULL
    )
    if (is.null(parts)) return(NULL)
    value <- add_up(lapply(parts, `[[`, "value"))
    list(value = value, gradient = if (is.finite(value)) add_up(lapply(parts, `[[`, "gradient")))
  }
}
