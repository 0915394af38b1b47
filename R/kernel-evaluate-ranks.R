# Ranks of hidden items. They are a matrix with one column for each item of each set, and two rows:
# how many items outside the rest of the set score higher, and how many tie, the hidden one
# included. Both are 0 when the model cannot score that rest.

TIED_SCORES <- 1e-9 # relative; the core uses the same

model_hidden_ranks <- function(model, sets) {
  if (inherits(model, "dpp_kernel")) return(core_hidden_item_ranks(model, sets))
  owner <- set_owners(sets$sizes)
  ranks <- matrix(0, 2, length(owner))
  on.exit(close_progress())
  for (chunk in split(seq_along(owner), seq_along(owner) %/% ceiling(1e6 / sets$n_items))) {
    ranks[, chunk] <- predicted_hidden_ranks(model, sets, owner[chunk], sets$positions[chunk])
    update_progress("Ranking hidden items", max(chunk), length(owner))
  }
  ranks
}

predicted_hidden_ranks <- function(model, sets, owner, hidden) {
  rests <- take_compressed(sets, owner)
  rests$positions <- rests$positions[rests$positions != rep(hidden, rests$sizes)]
  rests$sizes <- rests$sizes - 1L
  scores <- predict(model, expand_sets(rests, item_names(model)), type = "next")
  own <- scores[cbind(seq_along(hidden), hidden)]
  scores[cbind(set_owners(rests$sizes), rests$positions)] <- -1
  higher <- rowSums(scores > own * (1 + TIED_SCORES))
  rbind(higher, rowSums(scores >= own * (1 - TIED_SCORES)) - higher)
}

popularity_hidden_ranks <- function(popularity, sets) {
  sorted <- sort(popularity)
  own <- popularity[sets$positions]
  # Keys order the items of all sets by set, and then by popularity.
  offset <- set_owners(sets$sizes) * (sets$n_items + 1)
  keys <- sort(offset + findInterval(own, sorted))
  ends <- rep(cumsum(sets$sizes), sets$sizes)
  outsiders_above <- function(level) {
    sets$n_items - level - (ends - findInterval(offset + level, keys))
  }
  higher <- outsiders_above(findInterval(own * (1 + TIED_SCORES), sorted))
  not_lower <- outsiders_above(findInterval(own * (1 - TIED_SCORES), sorted, left.open = TRUE))
  rbind(higher, not_lower - higher + 1)
}

completion_scores <- function(ranks, sets, k) {
  if (length(sets$sizes) == 0) return(list(mpr = NA_real_, precision = NA_real_))
  candidates <- rep(sets$n_items - sets$sizes + 1, sets$sizes)
  weights <- rep(sets$weights / sets$sizes, sets$sizes)
  guessed <- ranks[2, ] == 0
  higher <- ifelse(guessed, (candidates - 1) / 2, ranks[1, ])
  hit <- ifelse(guessed, k / candidates, (k - ranks[1, ]) / ranks[2, ])
  list(
    mpr = 100 * stats::weighted.mean(1 - higher / candidates, weights),
    precision = stats::weighted.mean(pmin(pmax(hit, 0), 1), weights)
  )
}
