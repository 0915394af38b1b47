# What customers have bought. A *history* has the `items` and the customers' `ids`; the non-empty
# `sets`, ordered by their `customer` (a number, 0 for a stranger) and then their `time`; and the
# `clock` that cuts time into periods. A *visit* is a `customer`, a `time` and its `period`. It sees
# the customer's sets of strictly earlier times, and what sold in earlier periods.

HISTORY <- list(
  periods = 128, # in the span of the fitted sets; what is selling is updated once in each
  least_sets = 100, # in a period on average, or there are fewer periods
  least_periods = 16,
  half_lives = c(lately = 3, this_season = 24, ever = Inf), # of an item's sales, in periods
  most_sets = 100, # of one customer, the latest, so that time grows in proportion to the data
  recent_sets = 16, # that show their taste
  set_half_lives = c(1, 4, Inf), # of an item's place in their sets
  smoothing = 5 # sightings, towards the rate at which all items are bought again
)

HISTORY_PARTS <- c(
  "items", "ids", "sets", "customer", "time", "period", "clock", "columns", "like", "habits",
  "blend", "prior_sets"
)

new_history <- function(items, sets, visits, clock) {
  # Sets of one time are ordered by their items, so that the order of the rows is no matter.
  by_visit <- order(visits$customer, visits$time, sum_within_sets(item_hashes(sets), sets))
  by_visit <- by_visit[sets$sizes[by_visit] > 0]
  sets <- take_compressed(replace(sets, "weights", list(NULL)), by_visit)
  parts <- list(items = items, ids = visits$ids, sets = sets, clock = clock)
  c(parts, take_visits(visits, by_visit))
}

take_visits <- function(visits, rows) lapply(visits[c("customer", "time", "period")], `[`, rows)

# Periods are whole multiples of the usual `step` between times, and one ends with the fitted sets.
new_clock <- function(time) {
  distinct <- sort(unique(time))
  step <- if (length(distinct) > 1) stats::median(diff(distinct)) else 1
  periods <- min(HISTORY$periods, max(length(time) / HISTORY$least_sets, HISTORY$least_periods))
  width <- step * max(ceiling(diff(range(time)) / periods / step), 1)
  list(step = step, width = width, end = max(time))
}

# The fitted sets have negative periods. Whatever comes after the fit, and is no earlier than its
# last set, may see all of them.
period_of <- function(clock, time, is_fitted = FALSE) {
  period <- floor((time - clock$end - clock$step / 2) / clock$width)
  ifelse(!is_fitted & time >= clock$end, pmax(period, 0), period)
}

# The `time` and `period` at which all the sets have been seen.
present <- function(history) {
  list(time = max(history$time) + history$clock$step, period = max(history$period) + 1)
}

# The history with what speeds up questions: the `keys` that order its sets, and by items and
# `periods`, all `sales` and those that were `repeats`.
index_history <- function(history) {
  times <- sort(unique(history$time))
  periods <- sort(unique(history$period))
  column <- match(history$period, periods)
  sets <- history$sets
  owners <- set_owners(sets$sizes)
  is_repeat <- duplicated(history$customer[owners] * as.double(sets$n_items) + sets$positions) &
    history$customer[owners] > 0
  by_period <- function(counts) {
    Matrix::sparseMatrix(
      sets$positions, column[owners], x = counts, dims = c(sets$n_items, length(periods))
    )
  }
  history$sets$starts <- set_starts(sets)
  c(history, list(
    present = present(history),
    times = times, keys = history$customer * (length(times) + 1) + match(history$time, times),
    periods = periods, baskets = tabulate(column), sales = by_period(1),
    repeats = by_period(as.double(is_repeat)),
    new_items = sets$sizes - tabulate(owners[is_repeat], length(sets$sizes))
  ))
}

# Before that `period`: for each half-life, the number of sets as `baskets` and, by items, their
# `sales`; and the log odds that a sale of the item is a repeat, `again`.
market_at <- function(index, period) {
  age <- period - index$periods
  decay <- 0.5^outer(age - min(age[age > 0], Inf), HISTORY$half_lives, "/")
  decay[age <= 0, ] <- 0
  sales <- as.matrix(index$sales %*% decay)
  repeats <- as.vector(index$repeats %*% (age > 0))
  usual <- (sum(repeats) + 1) / (sum(sales[, "ever"]) + 2)
  again <- (repeats + HISTORY$smoothing * usual) / (sales[, "ever"] + HISTORY$smoothing)
  list(
    baskets = colSums(index$baskets * decay), sales = sales,
    again = stats::qlogis(again)
  )
}

# For each visit, the `last` of the customer's earlier sets and their `count`.
earlier_sets <- function(index, visits) {
  base <- visits$customer * (length(index$times) + 1)
  ends <- findInterval(
    c(base, base + findInterval(visits$time, index$times, left.open = TRUE)), index$keys
  )
  ends <- matrix(ends, ncol = 2)
  list(last = ends[, 2], count = (ends[, 2] - ends[, 1]) * (visits$customer > 0))
}

# The rows of at most `most` of those sets, from the latest back.
earlier_rows <- function(earlier, most) sequence(pmin(earlier$count, most), earlier$last, -1L)

# For visits of one period: the items `owned` as compressed sets, and the
# features of `customers` (a row a visit) and of `items` (a row for each that is owned). An item's
# are its place in the customer's sets, the time since they took it, how often anyone takes it
# again, and how it sells.
visit_features <- function(index, visits, market, earlier = earlier_sets(index, visits)) {
  count <- pmin(earlier$count, HISTORY$most_sets)
  rows <- earlier_rows(earlier, HISTORY$most_sets)
  visit <- set_owners(count)
  decay <- 0.5^outer(sequence(count) - 1, HISTORY$set_half_lives, "/")
  # In periods, and never 0, so that logarithms are finite.
  age <- (visits$time[visit] - index$time[rows] + index$clock$step) / index$clock$width
  past <- take_compressed(index$sets, rows)
  totals <- matrix(0, length(count), ncol(decay) + 2)
  sizes <- cbind(past$sizes, index$new_items[rows])
  totals[count > 0, ] <- rowsum(cbind(decay[, 2] * sizes, decay), visit)
  customers <- log(cbind(
    count, size = totals[, 1] / totals[, 4], new_items = totals[, 2] / totals[, 4] + 0.5,
    away = age[match(seq_along(count), visit)]
  ))

  # A stable sort puts each item's latest set first.
  from <- set_owners(past$sizes)
  key <- (visit[from] - 1) * as.double(past$n_items) + past$positions
  by_key <- order(key, method = "radix")
  is_first <- !duplicated(key[by_key])
  item <- past$positions[by_key[is_first]]
  latest <- from[by_key[is_first]]
  owner <- visit[latest]
  held <- rowsum(decay[from[by_key], , drop = FALSE], cumsum(is_first), reorder = FALSE)
  sales <- market$sales[item, c("lately", "ever"), drop = FALSE] + 0.5
  list(
    owned = list(positions = item, sizes = tabulate(owner, length(count)), n_items = past$n_items),
    customers = customers,
    items = unname(cbind(
      stats::qlogis((held + 0.1) / (totals[owner, -(1:2), drop = FALSE] + 0.5)), log(age[latest]),
      market$again[item],
      log(scale_columns(sales, 1 / (market$baskets[c("lately", "ever")] + 1))),
      customers[owner, , drop = FALSE]
    ))
  )
}

# Runs of the visits that lie in one period and are of one `kind`, 0 or 1, with `most` in each.
visit_batches <- function(visits, most, kind = 0) {
  key <- 2 * visits$period + kind
  by_time <- order(key)
  place <- seq_along(key) - match(key[by_time], key[by_time])
  unname(split(by_time, cumsum(place %% most == 0)))
}
