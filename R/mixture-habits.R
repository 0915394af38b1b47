# What a history foretells: the chance that a customer takes each of their items again, and how many
# others they take. Each is a regression on the features of visit_features(), fitted to sets that
# are predicted from strictly earlier ones.

HABITS <- list(
  most_entries = 4e6, # of the earlier sets of all visits that are learned from
  most_rows = 1.5e5, # of a regression, and no more than this for each set:
  rows_per_set = 5,
  half_life = 0.25, # of a set's weight, as a share of the sets: habits drift
  ridge = c(linear = 0.5, curved = 20), # on the coefficients of standardised features
  many_customers = 1000, # with fewer, whose sets are much alike, the ridge grows as the square,
  most_ridge = c(linear = 20, curved = Inf), # up to this
  bound = 2.5, # on a standardised feature in products and cubes
  newton_steps = 12,
  tolerance = 2e-4 # of the log-likelihood per row
)

# From the sets at `rows` of the history: the regressions `repeats` and `new_items`, and the
# `curiosity`, which is how many new items customers took over how many strangers would. NULL if no
# customer came back.
fit_habits <- function(index, rows) {
  visits <- take_visits(index, rows)
  earlier <- earlier_sets(index, visits)
  ends <- c(0, cumsum(as.double(index$sets$sizes)))
  first <- earlier$last - pmin(earlier$count, HISTORY$most_sets)
  entries <- ends[earlier$last + 1] - ends[first + 1]
  rows <- rows[entries > 0 & stats::runif(length(rows)) < HABITS$most_entries / sum(entries)]
  if (length(rows) == 0) return(NULL)
  visits <- take_visits(index, rows)
  batches <- lapply(visit_batches(visits, Inf), function(batch) {
    market <- market_at(index, visits$period[batch[1]])
    features <- visit_features(index, take_visits(visits, batch), market)
    sets <- take_compressed(index$sets, rows[batch])
    taken <- entry_keys(features$owned) %in% entry_keys(sets)
    new_items <- sets$sizes - sum_within_sets(taken, features$owned)
    popularity <- proportions(market$sales[, "ever"] + 0.5)[features$owned$positions]
    list(
      if_strangers = cbind(sets$sizes * (1 - sum_within_sets(popularity, features$owned))),
      items = features$items, taken = cbind(taken), customers = features$customers,
      new_items = cbind(new_items), row = cbind(rows[batch]), owned = cbind(features$owned$sizes)
    )
  })
  stacked <- function(name) do.call(rbind, lapply(batches, `[[`, name))
  taken <- c(stacked("taken"))
  later <- 1 - stats::ecdf(visits$time)(index$time[stacked("row")])
  weights <- 0.5^(later / HABITS$half_life)
  # Either outcome gets half of the rows, if it has as many.
  most <- min(HABITS$most_rows, HABITS$rows_per_set * length(rows))
  share <- pmin(most / 2 / tabulate(taken + 1, 2), 1)[taken + 1]
  kept <- which(stats::runif(length(taken)) < share)
  if (length(kept) == 0) kept <- 1 # a handful of rows can all be passed over
  scarcity <- max(HABITS$many_customers / length(unique(visits$customer)), 1)
  ridge <- pmin(HABITS$ridge * scarcity^2, HABITS$most_ridge)
  total <- function(name) sum(weights * stacked(name)) + 1
  list(
    curiosity = total("new_items") / total("if_strangers"),
    repeats = fit_surface(
      stacked("items")[kept, , drop = FALSE], taken[kept],
      (rep(weights, stacked("owned")) / share)[kept], stats::binomial(), ridge
    ),
    new_items = fit_surface(
      stacked("customers"), c(stacked("new_items")), weights,
      stats::poisson(), ridge
    )
  )
}

# A generalised linear model in the features, their cubes and their products, by Newton's method.
fit_surface <- function(x, y, weights, family, ridge = HABITS$ridge) {
  centre <- colMeans(x)
  surface <- list(
    centre = centre, spread = sqrt(colMeans(t(t(x) - centre)^2)) + ACCURACY,
    low = apply(x, 2, min), high = apply(x, 2, max)
  )
  X <- surface_terms(surface, x)
  ridge <- rep(c(ACCURACY, ridge), c(1, ncol(x), ncol(X) - 1 - ncol(x)))
  coefficients <- c(family$linkfun((sum(weights * y) + 0.5) / (sum(weights) + 1)), 0 * ridge[-1])
  fit_at <- function(coefficients) {
    means <- family$linkinv(c(X %*% coefficients))
    loss <- sum(family$dev.resids(y, means, weights), ridge * coefficients^2) / 2
    list(coefficients = coefficients, means = means, loss = loss)
  }
  fit <- fit_at(coefficients)
  for (step in seq_len(HABITS$newton_steps)) {
    scaled <- X * sqrt(weights * family$variance(fit$means))
    move <- solve(
      core_product(scaled, scaled, transpose_a = TRUE) + diag(ridge),
      c(crossprod(X, weights * (y - fit$means))) - ridge * fit$coefficients
    )
    while (!isTRUE((new <- fit_at(fit$coefficients + move))$loss <= fit$loss)) move <- move / 2
    gain <- fit$loss - new$loss
    fit <- new
    if (gain < HABITS$tolerance * length(y)) break
  }
  c(surface, fit["coefficients"])
}

# A polynomial soon runs away from its data. So features are held within the range that was fitted,
# and are bounded before they are multiplied.
surface_terms <- function(surface, x) {
  z <- t((pmin(pmax(t(x), surface$low), surface$high) - surface$centre) / surface$spread)
  u <- z / sqrt(1 + z * z / HABITS$bound^2)
  products <- lapply(seq_len(ncol(u)), function(j) u[, seq_len(j), drop = FALSE] * u[, j])
  do.call(cbind, c(list(1, z, u * u * u), products))
}

surface_at <- function(surface, x) c(surface_terms(surface, x) %*% surface$coefficients)

# The input of core_mixture_tilts(), for visits of one period by customers who have been before.
expect_visits <- function(index, visits, market, earlier = earlier_sets(index, visits)) {
  features <- visit_features(index, visits, market, earlier)
  list(
    owned = features$owned,
    chances = stats::plogis(surface_at(index$habits$repeats, features$items)),
    new_items = exp(surface_at(index$habits$new_items, features$customers)),
    recent = take_compressed(index$sets, earlier_rows(earlier, HISTORY$recent_sets)),
    n_recent = pmin(earlier$count, HISTORY$recent_sets)
  )
}
