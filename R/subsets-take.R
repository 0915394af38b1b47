# Parts of compressed sets.

empty_set <- function(n_items) list(positions = integer(), sizes = 0L, n_items = n_items)

positions_by_set <- function(sets) {
  core_split_sets(as.integer(sets$positions), as.integer(sets$sizes), seq_len(sets$n_items))
}

# Sets that are often taken from can keep these as their `starts`.
set_starts <- function(sets) cumsum(sets$sizes) - sets$sizes + 1L

# The compressed sets numbered `which`, which may repeat. Sets of customers keep their `visit`.
take_compressed <- function(sets, which) {
  starts <- sets[["starts"]] %||% set_starts(sets)
  taken <- list(
    positions = sets$positions[sequence(sets$sizes[which], starts[which])],
    sizes = sets$sizes[which], weights = sets$weights[which], n_items = sets$n_items
  )
  if (is.null(sets[["visit"]])) taken else c(taken, list(visit = sets$visit[which]), sets["tilts"])
}

sum_within_sets <- function(values, sets) {
  totals <- numeric(length(sets$sizes))
  totals[sets$sizes > 0] <- rowsum(as.double(values), set_owners(sets$sizes))
  totals
}

# One number for each entry of compressed sets, which tells its set and its item.
entry_keys <- function(sets) (set_owners(sets$sizes) - 1) * as.double(sets$n_items) + sets$positions
