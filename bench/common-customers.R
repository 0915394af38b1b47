# What the benchmarks of returning customers share: the data sets, the rivals and the score.
# A rival takes the result of customer_data() and returns a matrix with a row for each scored test
# basket and the positions of its ten best items. It chooses its settings on the latest training
# baskets, and then predicts each basket from all strictly earlier times.

source("bench/common.R")

# list(train, test) on one ground set, for "online-retail" or "tafeng". Ta Feng only counts each
# customer's visits, so here every customer's training ends at time 0, and the test is at time 1.
customer_data <- function(name) {
  rows <- utils::read.csv(shared_file("data", "customers", paste0(name, ".csv.gz")))
  if (name == "tafeng") {
    rows$time <- rows$visit + (rows$customer %% 5 == 0)
    end <- 0
  } else {
    rows$time <- as.Date(rows$date)
    end <- as.Date("2011-10-27")
  }
  sets <- as_subsets(rows, cols = c("basket", "item"), keep = c("customer", "time"))
  train <- sets[set_data(sets)$time <= end]
  test <- sets[set_data(sets)$time > end]
  set_data(test)$scored <- set_data(test)$customer %in% set_data(train)$customer
  list(train = train, test = test)
}

# Baskets as the columns of `held`, with their customers, and their `step` among the sorted `times`.
new_ledger <- function(sets) {
  time <- as.double(set_data(sets)$time)
  times <- sort(unique(time))
  held <- Matrix::t(as.matrix(sets, sparse = TRUE) * 1)
  dimnames(held) <- list(NULL, NULL)
  customer <- match(set_data(sets)$customer, unique(set_data(sets)$customer))
  step <- match(time, times)
  list(
    held = held, customer = customer, time = time, times = times, step = step,
    at_step = Matrix::sparseMatrix(seq_along(step), step, x = 1),
    is_return = time > stats::ave(time, customer, FUN = min)
  )
}

# The `ledger` of all baskets, and the `targets` to predict in it.
test_task <- function(data) {
  list(
    ledger = new_ledger(c(data$train, data$test)),
    targets = length(data$train) + which(set_data(data$test)$scored)
  )
}

# The same within the training data: at most `most` returns among its latest seventh.
validation_task <- function(data, most = 5000) {
  ledger <- new_ledger(data$train)
  late <- which(ledger$is_return & ledger$time >= stats::quantile(ledger$time, 6 / 7, type = 1))
  list(ledger = ledger, targets = late[unique(round(seq(1, length(late), length.out = most)))])
}

# A row for each earlier `set` of the customer of each `query`, the latest first. It lies `back`
# sets before their latest. `counts` has the number of rows of each query.
histories <- function(ledger, customers, times) {
  latest_first <- order(-ledger$time)
  sets <- split(latest_first, ledger$customer[latest_first])[customers]
  query <- rep(seq_along(customers), lengths(sets))
  set <- unlist(sets, use.names = FALSE)
  earlier <- ledger$time[set] < rep_len(times, length(customers))[query]
  n <- tabulate(query[earlier], length(customers))
  list(query = query[earlier], set = set[earlier], back = sequence(n) - 1, counts = n)
}

target_histories <- function(ledger, targets) {
  histories(ledger, ledger$customer[targets], ledger$time[targets])
}

# Items by queries: the sum of each history's sets, with the given weights.
history_sums <- function(ledger, past, weights) {
  dims <- c(ncol(ledger$held), length(past$counts))
  ledger$held %*% Matrix::sparseMatrix(past$set, past$query, x = weights, dims = dims)
}

# Sums a matrix with a column for each time over all strictly earlier times.
sum_earlier <- function(ledger, by_step, half_life = Inf) {
  ages <- outer(ledger$times, ledger$times, function(then, now) now - then)
  as.matrix(by_step %*% ifelse(ages > 0, 0.5^(ages / half_life), 0))
}

# Items by times: each item's share of the earlier sets.
popularity <- function(ledger, half_life = Inf) {
  totals <- sum_earlier(ledger, t(tabulate(ledger$step)), half_life)
  counts <- sum_earlier(ledger, ledger$held %*% ledger$at_step, half_life)
  sweep(counts, 2, pmax(totals, 1e-300), "/")
}

best_rows <- function(scores, n = 10) {
  apply(scores, 2, function(column) {
    best <- which(column >= -sort.int(-column, partial = n)[n])
    best[order(-column[best])[seq_len(n)]]
  })
}

# The `item` and `query` of the entries of `own`, then of the others among the `n` most popular.
candidates <- function(own, shares, steps, n) {
  own <- Matrix::mat2triplet(own)
  item <- c(own$i, best_rows(shares, n)[, steps])
  query <- c(own$j, rep(seq_along(steps), each = n))
  kept <- !duplicated(query * as.double(nrow(shares)) + item)
  list(item = item[kept], query = query[kept], own = c(own$x, double(sum(kept) - length(own$x))))
}

# Each query's ten best candidates by the scores in `...`, of which later ones break ties.
best_candidates <- function(found, ...) {
  ranked <- order(found$query, ..., decreasing = c(FALSE, rep(TRUE, ...length())), method = "radix")
  matrix(found$item[ranked][sequence(tabulate(found$query)) <= 10], ncol = 10, byrow = TRUE)
}

# For each of the ten items, whether the same query's column of `sets` holds it.
is_listed <- function(top, sets) matrix(sets[cbind(c(top), c(row(top)))] > 0, nrow(top))

task_recall <- function(top, task) {
  truth <- task$ledger$held[, task$targets]
  100 * mean(rowSums(is_listed(top, truth)) / Matrix::colSums(truth))
}

# Mean percentages of a basket among the ten items: of all its items, of those that the customer
# had before, and of the others. The last two average over the baskets that hold such items.
recall_at_ten <- function(top, data) {
  task <- test_task(data)
  stopifnot(nrow(top) == length(task$targets), ncol(top) == 10, !apply(top, 1, anyDuplicated))
  truth <- task$ledger$held[, task$targets]
  past <- target_histories(task$ledger, task$targets)
  repeated <- truth * (history_sums(task$ledger, past, 1) > 0)
  vapply(list(recall = truth, repeated = repeated, new = truth - repeated), function(sets) {
    100 * mean(rowSums(is_listed(top, sets)) / Matrix::colSums(sets), na.rm = TRUE)
  }, 0)
}

# Starts from the first value of each setting in `grid`, and improves one setting at a time. A
# setting that is listed twice is chosen again.
with_best_settings <- function(rank, grid, data, most = 5000) {
  task <- validation_task(data, most)
  score <- function(settings) task_recall(do.call(rank, c(task, settings)), task)
  settings <- lapply(grid[unique(names(grid))], `[`, 1)
  best <- score(settings)
  for (k in seq_along(grid)) {
    name <- names(grid)[k]
    tried <- lapply(union(settings[[name]], grid[[k]]), replace, x = settings, list = name)
    scores <- c(best, vapply(tried[-1], score, 0))
    settings <- tried[[which.max(scores)]]
    best <- max(scores)
  }
  structure(do.call(rank, c(test_task(data), settings)), settings = settings)
}

rank_by_popularity <- function(ledger, targets, half_life = Inf) {
  t(best_rows(popularity(ledger, half_life))[, ledger$step[targets]])
}

# A set's weight halves with every `sets` later ones, and popularity breaks ties and fills the list.
# With a `prior`, popularity also counts as that many sets of the customer's own.
rank_by_counts <- function(ledger, targets, sets = Inf, half_life = Inf, prior = 0) {
  past <- target_histories(ledger, targets)
  shares <- popularity(ledger, half_life)
  steps <- ledger$step[targets]
  found <- candidates(history_sums(ledger, past, 0.5^(past$back / sets)), shares, steps, 10)
  share <- shares[cbind(found$item, steps[found$query])]
  best_candidates(found, found$own + prior * share, share)
}

# TIFU-KNN (Hu, He, Gao and Zhang 2020). A customer's sets decay by `within` each, are averaged in
# `groups` of equal length, and those decay by `between`. The score is `alpha` times that vector
# plus the rest times the mean of the `k` nearest customers'. The paper's distance is Euclidean.
rank_by_neighbours <- function(ledger, targets, alpha, k, within, between, groups, cosine) {
  top <- matrix(0L, length(targets), 10)
  for (now in split(seq_along(targets), ledger$step[targets])) {
    past <- histories(ledger, seq_len(max(ledger$customer)), ledger$time[targets[now[1]]])
    n <- past$counts[past$query]
    used <- pmin(n, groups)
    group <- (past$back * used) %/% n
    size <- ceiling((group + 1) * n / used) - ceiling(group * n / used)
    vectors <- history_sums(ledger, past, within^past$back * between^group / size / used)
    squares <- Matrix::colSums(vectors^2)
    for (rows in split(now, seq_along(now) %/% 250)) {
      who <- ledger$customer[targets[rows]]
      products <- as.matrix(Matrix::crossprod(vectors, vectors[, who, drop = FALSE]))
      nearness <- if (cosine) products / sqrt(squares) else 2 * products - squares
      nearness[squares == 0, ] <- -Inf
      nearness[cbind(who, seq_along(who))] <- Inf
      mix <- Matrix::sparseMatrix(
        as.vector(best_rows(nearness, k + 1)), rep(seq_along(who), each = k + 1),
        x = rep(c(alpha, rep((1 - alpha) / k, k)), length(who)), dims = dim(nearness)
      )
      top[rows, ] <- t(best_rows(as.matrix(vectors %*% mix)))
    }
  }
  top
}

# Items by times: the share of all sets lately and ever, and how often customers who have had an
# item buy it again, for each of their later sets and for each purchase.
item_features <- function(ledger) {
  bought <- Matrix::mat2triplet(ledger$held)
  in_time <- order(ledger$time[bought$j])
  keys <- ledger$customer[bought$j] * as.double(nrow(ledger$held)) + bought$i
  first <- in_time[!duplicated(keys[in_time])]
  firsts <- Matrix::sparseMatrix(bought$i[first], bought$j[first], x = 1, dims = dim(ledger$held))
  past <- target_histories(ledger, seq_along(ledger$time))
  steps <- ledger$step[past$query]
  later <- Matrix::sparseMatrix(past$set, steps, x = 1, dims = dim(ledger$at_step))
  repeats <- sum_earlier(ledger, (ledger$held - firsts) %*% ledger$at_step)
  rate <- function(chances, prior) {
    chances <- sum_earlier(ledger, chances)
    overall <- colSums(repeats) / pmax(colSums(chances), 1)
    sweep(repeats, 2, prior * overall, "+") / (chances + prior)
  }
  c(
    lapply(c(day = 1, week = 7, months = 60, ever = Inf), popularity, ledger = ledger),
    list(again = rate(firsts %*% later, 20), loyal = rate(ledger$held %*% ledger$at_step, 5))
  )
}

# The candidates of `targets` with their features `x`, and whether each was `bought`. They are the
# customer's own items and the 100 most popular lately. Only `negatives` of the unbought are kept.
boosting_rows <- function(ledger, targets, items, negatives = 1) {
  past <- target_histories(ledger, targets)
  steps <- ledger$step[targets]
  found <- candidates(history_sums(ledger, past, 1), items$week, steps, 100)
  key <- function(item, query) query * as.double(nrow(ledger$held)) + item
  truth <- Matrix::mat2triplet(ledger$held[, targets])
  found$bought <- key(found$item, found$query) %in% key(truth$i, truth$j)
  found <- lapply(found, `[`, found$bought | stats::runif(length(found$item)) < negatives)
  keys <- key(found$item, found$query)
  shares <- vapply(c(1, 4, 16, Inf), function(half_life) {
    weights <- 0.5^(past$back / half_life)
    weights <- weights / rowsum(weights, past$query)[past$query]
    sums <- Matrix::mat2triplet(history_sums(ledger, past, weights))
    c(sums$x, 0)[match(keys, key(sums$i, sums$j), length(sums$x) + 1)]
  }, keys)
  had <- Matrix::mat2triplet(ledger$held[, past$set])
  had_keys <- key(had$i, past$query[had$j])
  last <- had$j[match(keys, had_keys)]
  first <- rev(had$j)[match(keys, rev(had_keys))]
  days <- ledger$time[targets][past$query] - ledger$time[past$set]
  sizes <- Matrix::colSums(ledger$held)
  customers <- cbind(
    past$counts, rowsum(sizes[past$set], past$query) / past$counts, days[past$back == 0]
  )
  of_items <- vapply(items, `[`, keys, cbind(found$item, steps[found$query]))
  c(found, list(size = sizes[targets][found$query], x = unname(cbind(
    found$own, shares, past$back[last], days[last], past$back[first], days[first], of_items,
    of_items[, "week"] / (of_items[, "months"] + 1e-5), customers[found$query, ]
  ))))
}

# Boosted trees, trained on the latest returns that hold `purchases` items in all. Recall counts an
# item of a small basket for more, so a row's weight is its basket's size to the power `-focus`.
# That, the trees' size and their number are chosen on the validation baskets.
rival_boosting <- function(data, purchases = 2e5) {
  if (!requireNamespace("lightgbm", quietly = TRUE)) {
    message("Skipped gradient boosting: lightgbm is not installed.")
    return(NULL)
  }
  set.seed(1)
  prepare <- function(task) {
    ledger <- task$ledger
    items <- item_features(ledger)
    returns <- which(ledger$is_return & ledger$time < min(ledger$time[task$targets]))
    returns <- returns[order(-ledger$time[returns])]
    returns <- returns[cumsum(Matrix::colSums(ledger$held)[returns]) <= purchases]
    list(
      train = boosting_rows(ledger, returns, items, negatives = 0.1),
      test = boosting_rows(ledger, task$targets, items)
    )
  }
  grow <- function(rows, settings) {
    weights <- rows$size^-settings$focus
    lightgbm::lgb.train(
      list(
        objective = "binary", learning_rate = 0.08, num_leaves = settings$leaves, max_bin = 63,
        min_data_in_leaf = 200, lambda_l2 = 10, feature_fraction = 0.6, num_threads = 1, seed = 1
      ),
      lightgbm::lgb.Dataset(rows$x, label = rows$bought * 1, weight = weights / mean(weights)),
      settings$trees, verbose = -1
    )
  }
  rank <- function(model, rows, trees) {
    scores <- stats::predict(model, rows$x, num_iteration = trees, params = list(num_threads = 1))
    best_candidates(rows, scores)
  }
  task <- validation_task(data, 2500)
  rows <- prepare(task)
  grid <- data.frame(focus = c(0.5, 1, 0.5), leaves = c(15, 15, 63), trees = 160)
  tried <- do.call(rbind, lapply(split(grid, seq_len(nrow(grid))), function(settings) {
    model <- grow(rows$train, settings)
    trees <- settings$trees / c(2, 1)
    recall <- vapply(trees, function(n) task_recall(rank(model, rows$test, n), task), 0)
    data.frame(settings[c("focus", "leaves")], trees, recall, row.names = NULL)
  }))
  settings <- as.list(tried[which.max(tried$recall), names(grid)])
  rows <- prepare(test_task(data))
  structure(rank(grow(rows$train, settings), rows$test, settings$trees), settings = settings)
}

HALF_LIVES <- c(Inf, 60, 14, 7, 3, 1)
SET_HALF_LIVES <- c(16, 64, 32, 8, 4, 2, 1)

CUSTOMER_RIVALS <- list(
  "popularity" = function(data) do.call(rank_by_popularity, test_task(data)),
  "recent popularity" = function(data) {
    with_best_settings(rank_by_popularity, list(half_life = HALF_LIVES), data)
  },
  "own counts" = function(data) do.call(rank_by_counts, test_task(data)),
  "own counts, decayed" = function(data) {
    with_best_settings(rank_by_counts, list(sets = SET_HALF_LIVES, half_life = HALF_LIVES), data)
  },
  "decayed counts plus popularity" = function(data) {
    priors <- c(10, 1, 3, 30, 100)
    grid <- list(half_life = HALF_LIVES, prior = priors, sets = SET_HALF_LIVES, prior = priors)
    with_best_settings(rank_by_counts, grid, data)
  },
  "TIFU-KNN" = function(data) {
    grid <- list(
      alpha = c(0.7, 0.4, 0.2), cosine = c(FALSE, TRUE), k = c(300, 100, 900),
      within = c(0.9, 1), between = c(0.7, 0.9), groups = c(7, 3), alpha = c(0.05, 0.1, 0.3, 0.5)
    )
    with_best_settings(rank_by_neighbours, grid, data, most = 1200)
  },
  "gradient boosting" = rival_boosting
)
