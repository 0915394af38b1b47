# What a history foretells: the chance that a customer takes each of their items again, and how many
# others they take. Each is a regression on the features of visit_features(), fitted to sets that
# are predicted from strictly earlier ones.

HABITS <- list(
  most_entries = 4e6, # of the earlier sets of all visits that are learned from
  most_rows = 2e5, # of a regression; rows of items that were not taken are thinned to that
  ridge = c(linear = 0.5, square = 20), # on the coefficients of standardised features
  newton_steps = 12,
  tolerance = 1e-5 # of the log-likelihood per row
)

# list(repeats, new_items), from the sets at `rows` of the history; NULL if no customer came back.
fit_habits <- function(index, rows) {
  visits <- list(customer = index$customer[rows], time = index$time[rows])
  earlier <- earlier_sets(index, visits)
  ends <- c(0, cumsum(as.double(index$sets$sizes)))
  entries <- ends[earlier$last + 1] - ends[earlier$last + 1 - pmin(earlier$count, HISTORY$most_sets)]
  rows <- rows[entries > 0 & stats::runif(length(rows)) < HABITS$most_entries / sum(entries)]
  if (length(rows) == 0) return(NULL)
  visits <- list(customer = index$customer[rows], time = index$time[rows])
  batches <- lapply(visit_batches(index, visits, Inf), function(batch) {
    market <- market_at(index, period_of(index, visits$time[batch[1]]))
    features <- visit_features(index, lapply(visits, `[`, batch), market)
    sets <- take_compressed(index$sets, rows[batch])
    taken <- entry_keys(features$owned) %in% entry_keys(sets)
    new_items <- sets$sizes - sum_within_sets(taken, features$owned)
    list(
      items = features$items, taken = cbind(taken), customers = features$customers,
      new_items = cbind(new_items)
    )
  })
  stacked <- function(name) do.call(rbind, lapply(batches, `[[`, name))
  taken <- c(stacked("taken"))
  # Either outcome gets half of the rows, if it has as many.
  share <- pmin(HABITS$most_rows / 2 / tabulate(taken + 1, 2), 1)[taken + 1]
  kept <- which(stats::runif(length(taken)) < share)
  list(
    repeats = fit_surface(
      stacked("items")[kept, , drop = FALSE], taken[kept], 1 / share[kept], stats::binomial()
    ),
    new_items = fit_surface(
      stacked("customers"), c(stacked("new_items")), rep(1, length(rows)),
      stats::poisson()
    )
  )
}

# A generalised linear model in the features and their products, by Newton's method.
fit_surface <- function(x, y, weights, family) {
  centre <- colMeans(x)
  surface <- list(
    centre = centre, spread = sqrt(colMeans(t(t(x) - centre)^2)) + ACCURACY,
    low = apply(x, 2, min), high = apply(x, 2, max)
  )
  X <- surface_terms(surface, x)
  ridge <- rep(c(ACCURACY, HABITS$ridge), c(1, ncol(x), ncol(X) - 1 - ncol(x)))
  coefficients <- c(family$linkfun((sum(weights * y) + 0.5) / (sum(weights) + 1)), 0 * ridge[-1])
  means_at <- function(coefficients) family$linkinv(c(X %*% coefficients))
  loss_at <- function(coefficients) {
    sum(family$dev.resids(y, means_at(coefficients), weights), ridge * coefficients^2) / 2
  }
  loss <- loss_at(coefficients)
  for (step in seq_len(HABITS$newton_steps)) {
    means <- means_at(coefficients)
    scaled <- X * sqrt(weights * family$variance(means))
    move <- solve(
      core_product(scaled, scaled, transpose_a = TRUE) + diag(ridge),
      c(crossprod(X, weights * (y - means))) - ridge * coefficients
    )
    while (!isTRUE((new_loss <- loss_at(coefficients + move)) <= loss)) move <- move / 2
    coefficients <- coefficients + move
    if (loss - new_loss < HABITS$tolerance * length(y)) break
    loss <- new_loss
  }
  c(surface, list(coefficients = coefficients))
}

# Features are held within the range that was fitted, since a parabola soon runs away outside it.
surface_terms <- function(surface, x) {
  z <- t((pmin(pmax(t(x), surface$low), surface$high) - surface$centre) / surface$spread)
  products <- which(upper.tri(diag(ncol(z)), diag = TRUE), arr.ind = TRUE)
  cbind(rep(1, nrow(z)), z, z[, products[, 1], drop = FALSE] * z[, products[, 2], drop = FALSE])
}

surface_at <- function(surface, x) c(surface_terms(surface, x) %*% surface$coefficients)

# The input of core_mixture_tilts(). Without `habits` everyone is a stranger.
expect_visits <- function(index, habits, visits, market) {
  features <- visit_features(index, visits, market)
  earlier <- earlier_sets(index, visits)
  expected <- list(
    owned = features$owned, chances = numeric(nrow(features$items)),
    new_items = numeric(length(earlier$count))
  )
  if (is.null(habits)) {
    earlier$count[] <- 0L
  } else {
    expected$chances <- stats::plogis(surface_at(habits$repeats, features$items))
    expected$new_items <- exp(surface_at(habits$new_items, features$customers))
  }
  c(expected, list(
    recent = take_compressed(index$sets, earlier_rows(earlier, HISTORY$recent_sets)),
    n_recent = pmin(earlier$count, HISTORY$recent_sets)
  ))
}
