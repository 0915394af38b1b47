# What a fit's `record` gives the search: its segments, and its sets in two parts.

fitted_segments <- function(record, wanted) {
  history <- record$history
  if (is.null(history)) return(find_segments(record$counted, record$items, wanted))
  segments <- find_customer_segments(history$sets, units_of(history), record$items, wanted)
  replace(segments, "customer", history$columns$customer)
}

# The `training` and `validation` sets, and the training sets' own `pairs`: held-out sets must have
# no say in which pairs are spared the penalties, or they would flatter the fit. With a history,
# `held` marks its rows, and the validation sets keep the `unit` that each belongs to.
split_record <- function(record) {
  history <- record$history
  has_pairs <- NROW(record$segments$pairs) > 0
  if (is.null(history)) {
    split <- hold_out(record$counted, MIXTURE_SEARCH$held_out)
    counted <- list(sets = split$training, are_counts = record$counted$are_counts)
    if (has_pairs) {
      split$pairs <- find_pairs(counted, class_memberships(record$segments, counted$sets))
    }
    return(split)
  }
  unit <- units_of(history)
  held <- held_out_rows(history$time, unit, !is.null(history$columns$time))
  sets <- replace(history$sets, "weights", list(rep(1, length(held))))
  training <- take_compressed(sets, which(!held))
  list(
    training = training, held = held,
    validation = c(take_compressed(sets, which(held)), list(unit = unit[held])),
    pairs = if (has_pairs && !all(held)) {
      customer_pairs(record$segments, training, match(unit[!held], unique(unit[!held])))
    }
  )
}

# Numbers the customers of a history's sets. Each stranger is one.
units_of <- function(history) {
  cumsum(history$customer == 0 | c(TRUE, diff(history$customer) != 0))
}

# The latest sets, or else all those of some customers. Sets of one time stay together.
held_out_rows <- function(time, unit, is_timed) {
  share <- MIXTURE_SEARCH$held_out
  cuts <- sort(unique(time))[-1]
  shares <- 1 - findInterval(cuts, sort(time), left.open = TRUE) / length(time)
  best <- which.min(abs(shares - share))
  if (is_timed && isTRUE(abs(log(shares[best] / share)) <= log(MIXTURE_SEARCH$leeway))) {
    return(time >= cuts[best])
  }
  (stats::runif(max(unit)) < share)[unit]
}
