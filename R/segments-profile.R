# What the sets of each segment hold, and which items set it apart.

# An item is distinctive only if the segment holds it this many times as often as others would.
LEAST_DISTINCTION <- 1.2

# A segment that is less stable than this is no more than this sample's, and so are its items.
LEAST_STABILITY <- 0.6

# The `share` of the non-empty sets in each segment; as segments by items, the `chance` that a set
# holds the item; and for each segment the positions of its `distinctive` items, the best first.
profile_segments <- function(counted, memberships, stability) {
  sets <- counted$sets
  totals <- c(memberships %*% sets$weights)
  share <- proportions(totals)
  counts <- core_segments_profile(sets, memberships)
  observed <- counts$observed
  # A segment of large sets has more of everything, and one of small sets a larger part of what all
  # buy. So an item must stand out both for the sizes of the sets and regardless of them.
  usual <- pmax(counts$expected, outer(share, colSums(observed)))
  # Memberships that are uncertain carry only this part of what known ones would tell.
  sharpness <- (c(memberships^2 %*% sets$weights) / totals - share) / (1 - share)
  hidden <- function(count) pmax(totals - count, 0)
  term <- function(seen, due) (seen + TIED) * log((seen + TIED) / (due + TIED))
  deviance <- 2 * (term(observed, usual) + term(hidden(observed), hidden(usual)))
  bound <- stats::qchisq(2 * EVIDENCE_LEVEL / length(observed), 1, lower.tail = FALSE)
  elsewhere <- function(count) rep(colSums(observed), each = length(share)) - count
  is_favoured <- observed * elsewhere(usual) > LEAST_DISTINCTION * usual * elsewhere(observed)
  is_clear <- is_favoured & deviance * sharpness / (1 - share) > bound &
    stability >= LEAST_STABILITY
  distinctive <- lapply(seq_along(share), function(segment) {
    clear <- which(is_clear[segment, ])
    clear[order(-deviance[segment, clear])]
  })
  chance <- pmin(observed / pmax(totals, .Machine$double.xmin), 1)
  list(share = share, chance = chance, distinctive = distinctive)
}

# An item's part of what the segment holds, over its part of what all sets hold.
segment_lifts <- function(profile) {
  usual <- outer(rowSums(profile$chance), proportions(c(profile$share %*% profile$chance)))
  ifelse(usual > 0, profile$chance / usual, 1)
}

# For each segment, the positions of up to `n` items to name it by. A lone segment has nothing to
# differ from, and gets its commonest items.
leading_items <- function(profile, n) {
  if (length(profile$share) == 1) return(list(commonest_items(profile, n)))
  lapply(profile$distinctive, utils::head, n)
}

commonest_items <- function(profile, n) {
  chances <- c(profile$share %*% profile$chance)
  utils::head(order(-chances), min(n, sum(chances > 0)))
}
