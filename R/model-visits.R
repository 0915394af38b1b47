# Models that know customers. A *visit* is one customer at one time; `visits` is a list of vectors
# with an entry for each, or only their `count` where nobody is named.

# The visits for the user's `customer` and `time`, with each one's `id`.
model_visits <- function(model, customer, time) UseMethod("model_visits")

# The visits of those compressed `sets` of `newdata` that are `scored`, each of which sees all the
# earlier ones too; NULL if the model or the sets know no customers.
model_in_turn <- function(model, newdata, sets, scored) UseMethod("model_in_turn")

# The list of `use(model, batch)` over runs of the visits. That model answers for them once their
# sets come with_tilts(). A `batch` has the visits' `rows` and `tilts`, the model of a `stranger` at
# their time, and the items that each has `owned` as compressed sets, the most bought first.
model_batches <- function(model, visits, use, label) UseMethod("model_batches")

# The model of one visit's set.
model_of_visit <- function(model, visit) UseMethod("model_of_visit")

#' @export
model_visits.default <- function(model, customer, time) {
  abort(
    "argument", "This model knows no customers or times. %s",
    "Fit one with `dpp_mixture(x, customer = , time = )`."
  )
}

#' @export
model_in_turn.default <- function(model, newdata, sets, scored) NULL

#' @export
model_batches.default <- function(model, visits, use, label) {
  list(use(model, list(rows = seq_len(visits$count))))
}

# `visit` numbers each set's visit within the batch.
with_tilts <- function(sets, tilts, visit = seq_along(sets$sizes)) {
  if (is.null(tilts)) sets else c(sets[names(sets) != "visit"], list(visit = visit, tilts = tilts))
}

# The visits for `count` sets, either of which may be just one; and the `set` of each visit.
paired_visits <- function(model, customer, time, count, name) {
  if (is.null(customer) && is.null(time)) return(list(count = count, set = seq_len(count)))
  visits <- model_visits(model, customer, time)
  lengths <- stats::setNames(c(count, length(visits$time)), c(name, "customer"))
  total <- common_length(lengths)
  c(lapply(visits, rep_len, total), list(set = rep_len(seq_len(count), total)))
}

# The batches' results of `answer(model, sets, batch)`, and the `rows` that they are for.
answer_visits <- function(model, sets, visits, label, answer) {
  results <- model_batches(model, visits, label = label, function(model, batch) {
    own <- with_tilts(take_compressed(sets, visits$set[batch$rows]), batch$tilts)
    list(rows = batch$rows, answer = answer(model, own, batch))
  })
  rows <- as.integer(unlist(lapply(results, `[[`, "rows")))
  list(rows = rows, answers = lapply(results, `[[`, "answer"))
}

# For each set, the share of it among the `n` likeliest items, and among the first `n` that were
# owned. Those are filled up with the items that a stranger is likeliest to take.
recall_of <- function(model, sets, batch, n) {
  count <- length(sets$sizes)
  n <- min(n, sets$n_items)
  nothing <- replace(sets, c("positions", "sizes"), list(integer(), integer(count)))
  likely <- model_top_items(model, nothing, "inclusion", n)$items
  popular <- order(-model_marginals(batch$stranger))[seq_len(n)]
  own <- vapply(positions_by_set(batch$owned), function(had) union(had, popular)[1:n], popular)
  recall <- function(listed) {
    lists <- list(positions = c(listed), sizes = rep(n, count), n_items = sets$n_items)
    sum_within_sets(entry_keys(sets) %in% entry_keys(lists), sets) / sets$sizes
  }
  cbind(recall = recall(likely), recall_own = recall(own))
}
