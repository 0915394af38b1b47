# Random parts of counted_sets(). Each observation is drawn on its own.

# The weights of the sets in a part that takes each observation with the chance `share`.
drawn_weights <- function(counted, share) {
  weights <- counted$sets$weights
  if (counted$are_counts) return(as.double(stats::rbinom(length(weights), weights, share)))
  weights * (stats::runif(length(weights)) < share)
}

hold_out <- function(counted, share) {
  sets <- counted$sets
  held <- drawn_weights(counted, share)
  part <- function(weights) {
    take_compressed(replace(sets, "weights", list(weights)), which(weights > 0))
  }
  list(training = part(sets$weights - held), validation = part(held))
}
