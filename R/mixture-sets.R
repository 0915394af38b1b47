# Splits counted_sets() at random. Each observation is held out on its own.
hold_out <- function(counted, share) {
  sets <- counted$sets
  count <- length(sets$sizes)
  held <- if (counted$are_counts) {
    stats::rbinom(count, sets$weights, share)
  } else {
    sets$weights * (stats::runif(count) < share)
  }
  part <- function(weights) {
    take_compressed(replace(sets, "weights", list(as.double(weights))), which(weights > 0))
  }
  list(training = part(sets$weights - held), validation = part(held))
}
