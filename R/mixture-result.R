# From fitted members to the object that the user gets.

# `record` has the `items`, `data` and `call` to keep, the sets as `given` and as `counted`, and the
# `segments`, or else the number of `groups` of components that stand for them.
assemble_mixture <- function(fits, record, search = NULL) {
  members <- averaged_members(fits)
  data <- with_sample_sizes(record$data, record$counted)
  sets <- record$counted$sets
  half <- MIXTURE_PRIOR$pseudo_count
  empty <- (data$effective_n * data$sizes[1] + half) / (data$effective_n + 2 * half)
  prepared <- prepare_members(members, empty)
  filled <- sum(sets$weights * core_mixture_log_probabilities(prepared, sets, FALSE))
  weights <- unlist(lapply(members, `[[`, "weights"))
  segment <- component_segments(nonempty_moments(prepared)$inclusion, weights, record)
  statuses <- vapply(fits, `[[`, "", "status")
  mixture <- trust_kernel(new_dpp_mixture(
    record$items, members, empty, segment, call = record$call, data = data, sets = record$given,
    loglik = filled / data$effective_n + data$sizes[1] * log(empty),
    status = c(setdiff(statuses, "converged"), "converged")[1], settings = recipe_table(fits),
    trace = as.data.frame(fits[[1]]$trace[, c("loglik", "objective", "seconds"), drop = FALSE]),
    segments = record$segments, search = search$table, held_out_gain = search$gain %||% NA_real_,
    held_out_se = search$se %||% NA_real_, repeats = record$counted$repeats,
    history = record$history
  ))
  cached(mixture, "prepared", prepared)
  if (!is.null(record$history)) forget_prepared(mixture) # the verbs use that of the present
  mixture
}

averaged_members <- function(fits) {
  lapply(fits, function(fit) {
    replace(fit$member, "weights", list(fit$member$weights / length(fits)))
  })
}

# Each component joins the segment whose taste is nearest, but first each segment gets one.
component_segments <- function(chances, weights, record) {
  if (is.null(record$segments)) {
    groups <- seq_along(weights)
    if (record$groups < length(weights)) groups <- group_components(chances, weights, record$groups)
    return(match(groups, order(-rowsum(weights, groups)))) # from the largest down
  }
  taste <- function(x) sqrt(x / pmax(rowSums(x), .Machine$double.xmin))
  likeness <- core_product(taste(chances), taste(record$segments$chance), transpose_b = TRUE)
  segment <- max.col(likeness, "first")
  for (step in seq_len(min(dim(likeness)))) {
    best <- arrayInd(which.max(likeness), dim(likeness))
    segment[best[1]] <- best[2]
    likeness[best[1], ] <- likeness[, best[2]] <- -1
  }
  segment
}

recipe_table <- function(fits) {
  setting <- function(name) vapply(fits, function(fit) as.double(fit$recipe[[name]]), 0)
  table <- lapply(stats::setNames(nm = c(
    "components", "rank", "skew_rank", "shrinkage", "repulsion", "attraction"
  )), setting)
  table$rank[table$repulsion == Inf] <- 0
  table$skew_rank[table$attraction == Inf] <- 0
  data.frame(table, kernel = vapply(fits, function(fit) isTRUE(fit$recipe$kernel), NA))
}

describe_search <- function(search, workers, counted) {
  validation <- workers$validation
  mean_of <- function(logs) stats::weighted.mean(logs, validation$weights)
  table <- recipe_table(search$candidates)
  table$held_out <- vapply(search$candidates, function(candidate) mean_of(candidate$logs), 0)
  table$chosen <- seq_len(nrow(table)) %in% unlist(lapply(search$chosen, `[[`, "number"))
  c(list(table = table), search_gain(search, workers, counted))
}

# The `gain` of the search's choice and its `se`. An empty set gains nothing, since the baseline
# gives it the same chance.
search_gain <- function(search, workers, counted) {
  validation <- workers$validation
  independent <- with_members(list(baseline_member(workers$training)$member), function(prepared) {
    core_mixture_log_probabilities(prepared, validation, FALSE)
  })
  logs <- c(list(log_mean(search$chosen)), lapply(search$candidates, `[[`, "logs"))
  gains <- do.call(cbind, logs) - independent
  if (all(abs(gains[, 1]) < ACCURACY)) return(list(gain = 0, se = 0))
  weights <- validation$weights
  are_counts <- counted$are_counts && is.null(validation$unit)
  if (!is.null(validation$unit)) { # a customer's sets are one observation
    weights <- c(rowsum(weights, validation$unit))
    gains <- rowsum(gains, validation$unit) / weights
  }
  filled <- estimate_gain(gains, 1, weights, if (are_counts) weights else weights^2)
  share <- 1 - workers$empty_share
  list(
    gain = share * filled[["gain"]],
    se = sqrt((share * filled[["se"]])^2 + filled[["gain"]]^2 * share * (1 - share) / counted$n)
  )
}
