# Choosing a mixture. Candidates are fitted to most of the sets and scored on the rest. The search
# starts from a recipe that suits most data, and walks one setting at a time along its ladder.

MIXTURE_SEARCH <- list(
  held_out = 0.2, # the share of the sets that scores the candidates
  leeway = 2.6, # ties in time may make that share this many times larger or smaller
  margin = 1, # a gain is clear at this many standard errors
  decisive = 3, # fewer components are ruled out by a loss of this many
  members = 4,
  doubling_gain = 0.02, # there are twice as many if the last one adds this much, per set
  most_qualities = 4e6, # and the components times the items stay under this
  rank = 16,
  first = list(components = 32, repulsion = 6, attraction = 0.3, shrinkage = 1),
  ladders = list( # from the plainest to the richest
    components = 2^(0:7), repulsion = c(Inf, 6), attraction = c(Inf, 2.4, 0.3, 0.04),
    shrinkage = 4^(1:-3)
  )
)

# The ladders and the first recipe, under what the user has fixed. A part that one of the `ties`
# needs is not left out.
search_space <- function(fixed, n_items, ties = NULL) {
  ladders <- MIXTURE_SEARCH$ladders
  recipe <- c(MIXTURE_SEARCH$first, list(
    rank = min(fixed$rank %||% MIXTURE_SEARCH$rank, n_items), skew_rank = fixed$skew_rank %||% Inf
  ))
  with_rank <- function(ladder, rank) {
    if (is.null(rank)) ladder else if (rank == 0) Inf else ladder[-1]
  }
  ladders$repulsion <- with_rank(ladders$repulsion, fixed$rank)
  ladders$attraction <- with_rank(ladders$attraction, fixed$skew_rank)
  if (is.null(fixed$rank) && any(ties$odds < 1)) ladders$repulsion[1] <- MIXTURE_TIES$only
  if (is.null(fixed$skew_rank) && any(ties$odds > 1)) ladders$attraction <- ladders$attraction[-1]
  is_affordable <- function(count) {
    member_bytes(replace(recipe, "components", count), n_items) < memory_budget() / 4
  }
  ladders$components <- fixed$components %||% c(1, Filter(is_affordable, ladders$components[-1]))
  for (name in names(ladders)) {
    if (!recipe[[name]] %in% ladders[[name]]) recipe[[name]] <- nearest_rung(ladders[[name]], name)
  }
  list(ladders = ladders, recipe = recipe)
}

nearest_rung <- function(ladder, name) if (name == "components") max(ladder) else ladder[1]

# Each of `recipes`, fitted, with its log-probabilities `logs` of the validation sets.
fit_candidates <- function(search, recipes, from = NULL) {
  update_progress("Choosing a mixture", length(search$candidates), length(search$candidates) + 8)
  jobs <- lapply(recipes, function(recipe) list(recipe = recipe, from = from, part = "training"))
  fitted <- run_member_jobs(search$workers, jobs)
  fitted <- Map(c, fitted, number = length(search$candidates) + seq_along(fitted))
  search$candidates <- c(search$candidates, fitted)
  search$on_progress(search$candidates)
  fitted
}

# Going on from a `neighbour` is quicker than a new start, and compares the two with less noise.
candidate_for <- function(search, recipe, neighbour = NULL) {
  count <- neighbour$recipe$components %||% 0
  from <- if (recipe$components == count) neighbour$state
  known <- Find(function(candidate) identical(candidate$recipe, recipe), search$candidates)
  if (!is.null(known)) return(known)
  if (recipe$components < count) {
    member <- neighbour$member
    chances <- member_chances(member)
    from <- list(chances = merged_chances(chances, member$weights, recipe$components))
  }
  fit_candidates(search, list(recipe), from)[[1]]
}

# Whether the log-probabilities `richer` beat `plainer` by more than the margin.
is_clear_gain <- function(richer, plainer, weights, margin = MIXTURE_SEARCH$margin) {
  gains <- richer - plainer
  total <- sum(weights * gains)
  error <- sqrt(sum(weights * (gains - total / sum(weights))^2))
  total > margin * error + ACCURACY * sum(weights)
}

# The candidate one rung from `best`, or NULL at the end of the ladder.
next_rung <- function(search, best, name, ladder, direction) {
  value <- ladder[match(best$recipe[[name]], ladder) + direction]
  if (isTRUE(value > 0)) candidate_for(search, replace(best$recipe, name, value), best)
}

# Moves for as long as that clearly gains.
ascend_ladder <- function(search, best, name, ladder, direction) {
  repeat {
    other <- next_rung(search, best, name, ladder, direction)
    if (is.null(other) || !is_clear_gain(other$logs, best$logs, search$weights)) return(best)
    best <- other
  }
}

walk_penalty <- function(search, best, name, ladder) {
  richer <- ascend_ladder(search, best, name, ladder, 1)
  if (!identical(richer$recipe, best$recipe)) return(richer)
  ascend_ladder(search, best, name, ladder, -1)
}

# Merges components down the ladder, and takes the fewest that lose nothing clear against the best.
fewest_components <- function(search, best, ladder) {
  tried <- list(best)
  loses <- function(other, ...) {
    is_clear_gain(best_candidate(tried, search$weights)$logs, other$logs, search$weights, ...)
  }
  repeat {
    other <- next_rung(search, tried[[1]], "components", ladder, -1)
    if (is.null(other) || loses(other, MIXTURE_SEARCH$decisive)) return(Find(Negate(loses), tried))
    tried <- c(list(other), tried)
  }
}

walk_ladders <- function(search, space) {
  counts <- space$ladders$components
  best <- fewest_components(search, candidate_for(search, space$recipe), counts)
  for (name in c("attraction", "shrinkage", "repulsion")) {
    best <- walk_penalty(search, best, name, space$ladders[[name]])
  }
  if (best$recipe$components == space$recipe$components) {
    best <- ascend_ladder(search, best, "components", counts, 1)
  }
  if (length(counts) == 1 || best$recipe$components > FEW_COMPONENTS) return(best)
  fewest_components(search, best, seq(1, FEW_COMPONENTS, by = 1))
}

# Of the average of those candidates that have been scored.
log_mean <- function(candidates) {
  logs <- Filter(length, lapply(candidates, `[[`, "logs"))
  top <- do.call(pmax, logs)
  top + log(add_up(lapply(logs, function(x) exp(x - top))) / length(logs))
}

best_candidate <- function(candidates, weights) {
  candidates[[which.max(vapply(candidates, function(x) sum(weights * x$logs), 0))]]
}

# `best` with new starts beside it. These keep the first recipe's components even where fewer would
# do: averaging takes out their noise, and they find niches too small to show in the likelihood.
with_new_starts <- function(search, best, space, count) {
  recipe <- best$recipe
  if (recipe$components < space$recipe$components) {
    recipe$components <- space$recipe$components
    recipe$shrinkage <- min(recipe$shrinkage, space$recipe$shrinkage)
  }
  c(list(best), fit_candidates(search, rep(list(recipe), count)))
}

choose_members <- function(search, best, space, fixed) {
  count <- fixed$members
  if (isTRUE(count > 1)) return(with_new_starts(search, best, space, count - 1))
  if (!is.null(fixed$components)) {
    return(list(best_candidate(with_new_starts(search, best, space, 1), search$weights)))
  }
  if (is.null(count)) worthwhile_members(search, best, space) else list(best)
}

worthwhile_members <- function(search, best, space) {
  weights <- search$weights
  chosen <- with_new_starts(search, best, space, MIXTURE_SEARCH$members - 1)
  gain_over <- function(fewer) stats::weighted.mean(log_mean(chosen) - log_mean(fewer), weights)
  if (best$recipe$components <= FEW_COMPONENTS && gain_over(list(best)) <= 0) return(list(best))
  last_gain <- mean(vapply(seq_along(chosen), function(m) gain_over(chosen[-m]), 0))
  qualities <- sum(lengths(lapply(chosen, function(candidate) candidate$member$log_quality)))
  is_small <- 2 * qualities <= MIXTURE_SEARCH$most_qualities
  if (last_gain < MIXTURE_SEARCH$doubling_gain || !is_small) return(chosen)
  c(chosen, rep(list(chosen[[2]]["recipe"]), length(chosen)))
}

# list(candidates, chosen). Those `chosen` are to be fitted to all sets and averaged; some
# may be no more than a recipe.
search_mixture <- function(workers, data, fixed, on_progress) {
  space <- search_space(fixed, length(data$counts), data$ties)
  search <- list2env(list(
    workers = workers, weights = workers$validation$weights, candidates = list(),
    on_progress = on_progress
  ))
  best <- walk_ladders(search, space)
  chosen <- choose_members(search, best, space, fixed)
  for (rival in if (length(unlist(fixed)) == 0) plain_recipes(space$recipe, data, best)) {
    other <- candidate_for(search, rival)
    if (!is_clear_gain(log_mean(chosen), other$logs, search$weights)) chosen <- list(other)
    # Akaike's criterion on the training sets says more about a kernel than a few held-out ones.
    if (isTRUE(other$beats_baseline)) break
  }
  candidates <- lapply(search$candidates, `[`, c("recipe", "logs"))
  list(candidates = candidates, chosen = chosen)
}
