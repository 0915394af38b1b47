# What customers have bought. A *history* has the `items` and the customers' `ids`; the non-empty
# `sets`, ordered by their `customer` (a number, 0 for a stranger) and then their `time`; and the
# `clock` that cuts time into periods. A *visit* is a `customer` and a `time`, and sees only the sets
# of strictly earlier times.

HISTORY <- list(
  periods = 128, # in the span of the fitted sets; what is selling is updated once in each
  half_lives = c(lately = 3, this_season = 24, ever = Inf), # of an item's sales, in periods
  most_sets = 100, # of one customer, the latest, so that time grows in proportion to the data
  recent_sets = 16, # that show their taste
  set_half_lives = c(1, 4, 16, Inf), # of an item's place in their sets
  smoothing = 5 # sightings, towards the rate at which all items are bought again
)

HISTORY_PARTS <- c(
  "items", "ids", "sets", "customer", "time", "clock", "columns", "like", "habits", "blend",
  "prior_sets"
)

new_history <- function(items, ids, sets, customer, time, clock) {
  by_visit <- order(customer, time)
  by_visit <- by_visit[sets$sizes[by_visit] > 0]
  sets <- take_compressed(replace(sets, "weights", list(NULL)), by_visit)
  list(
    items = items, ids = ids, sets = sets, customer = customer[by_visit], time = time[by_visit],
    clock = clock
  )
}

# Periods are whole multiples of the usual `step` between times, and one ends with the fitted sets.
new_clock <- function(time) {
  distinct <- sort(unique(time))
  step <- if (length(distinct) > 1) stats::median(diff(distinct)) else 1
  width <- step * max(ceiling(diff(range(time)) / HISTORY$periods / step), 1)
  list(step = step, width = width, origin = max(time) + step / 2)
}

period_of <- function(history, time) floor((time - history$clock$origin) / history$clock$width)

# A time at which all the sets have been seen.
present_time <- function(history) {
  latest <- max(history$time)
  start <- history$clock$origin + (period_of(history, latest) + 1) * history$clock$width
  max(latest + history$clock$step, start + history$clock$step / 2)
}

# The history with what speeds up questions: the `keys` that order its sets, and by items and
# `periods`, all `sales` and those that were `repeats`.
index_history <- function(history) {
  times <- sort(unique(history$time))
  period <- period_of(history, history$time)
  periods <- sort(unique(period))
  column <- match(period, periods)
  sets <- history$sets
  owners <- set_owners(sets$sizes)
  is_repeat <- duplicated(history$customer[owners] * as.double(sets$n_items) + sets$positions) &
    history$customer[owners] > 0
  by_period <- function(counts) {
    Matrix::sparseMatrix(
      sets$positions, column[owners], x = counts, dims = c(sets$n_items, length(periods))
    )
  }
  c(history, list(
    times = times, keys = history$customer * (length(times) + 1) + match(history$time, times),
    periods = periods, baskets = tabulate(column), sales = by_period(1),
    repeats = by_period(as.double(is_repeat)),
    new_items = sets$sizes - tabulate(owners[is_repeat], length(sets$sizes))
  ))
}

# Before that `period`: for each half-life, the number of sets as `baskets` and, by items, their
# `sales`; and the share of each item's sales that were bought `again`.
market_at <- function(index, period) {
  age <- period - index$periods
  decay <- 0.5^outer(age - min(age[age > 0], Inf), HISTORY$half_lives, "/")
  decay[age <= 0, ] <- 0
  sales <- as.matrix(index$sales %*% decay)
  repeats <- as.vector(index$repeats %*% (age > 0))
  usual <- (sum(repeats) + 1) / (sum(sales[, "ever"]) + 2)
  list(
    baskets = colSums(index$baskets * decay), sales = sales,
    again = (repeats + HISTORY$smoothing * usual) / (sales[, "ever"] + HISTORY$smoothing)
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
# features of `customers` (a row a visit) and of `items` (a row for each that is owned).
visit_features <- function(index, visits, market) {
  earlier <- earlier_sets(index, visits)
  count <- pmin(earlier$count, HISTORY$most_sets)
  rows <- earlier_rows(earlier, HISTORY$most_sets)
  visit <- set_owners(count)
  back <- sequence(count) - 1
  decay <- 0.5^outer(back, HISTORY$set_half_lives, "/")
  # In periods, and never 0, so that logarithms are finite.
  age <- (visits$time[visit] - index$time[rows] + index$clock$step) / index$clock$width
  past <- take_compressed(index$sets, rows)
  by_visit <- function(x) {
    sums <- matrix(0, length(count), ncol(x))
    sums[count > 0, ] <- rowsum(x, visit)
    sums
  }
  totals <- by_visit(decay)
  smooth <- function(x) by_visit(decay[, 2] * x) / totals[, 2]
  sizes <- smooth(cbind(past$sizes, index$new_items[rows], log(past$sizes)))
  latest <- match(seq_along(count), visit)
  customers <- cbind(
    log(count), log(sizes[, 1]), log(sizes[, 2] + 0.5), sizes[, 3], log(age[latest]),
    log(age[latest + count - 1])
  )

  entry_set <- set_owners(past$sizes)
  key <- (visit[entry_set] - 1) * as.double(past$n_items) + past$positions
  by_key <- order(key, method = "radix")
  entry_set <- entry_set[by_key]
  first <- which(c(length(key) > 0, diff(key[by_key]) != 0))
  last <- c(first[-1] - 1L, length(key))[seq_along(first)]
  bought <- last - first + 1
  item <- past$positions[by_key[first]]
  owner <- visit[entry_set[first]]
  held <- rowsum(decay[entry_set, , drop = FALSE], set_owners(bought), reorder = FALSE)
  list(
    owned = list(positions = item, sizes = tabulate(owner, length(count)), n_items = past$n_items),
    customers = customers,
    items = cbind(
      log(held / totals[owner, , drop = FALSE] + 0.01), log1p(back[entry_set[first]]),
      log(age[entry_set[first]]), log(age[entry_set[last]]), stats::qlogis(market$again[item]),
      log(scale_columns(market$sales[item, , drop = FALSE] + 0.5, 1 / (market$baskets + 1))),
      customers[owner, , drop = FALSE], deparse.level = 0
    )
  )
}

# Runs of the visits that lie in one period, in order of time, and are short enough to work on.
visit_batches <- function(index, visits, most = 256) {
  by_time <- order(visits$time)
  period <- period_of(index, visits$time[by_time])
  place <- seq_along(period) - match(period, period)
  unname(split(by_time, cumsum(place %% most == 0)))
}
