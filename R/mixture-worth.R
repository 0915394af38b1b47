# Learning from a history, and what that is worth on held-out sets.

HISTORY_SEARCH <- list(
  prior_sets = c(4, 1, 16), # how many sets of one's own it takes to outweigh the usual taste
  most_visits = 1500, # held-out ones that are scored; their error is then small beside any gain
  most_work = 1.5e7 # and their owned items times the components stay under this
)

# The `history` with all that is learned from it. `members` were fitted to the sets that are not
# `held`; without them nothing can be checked, and the first settings are taken.
learn_history <- function(history, held = NULL, members = NULL) {
  index <- index_history(history)
  history$prior_sets <- HISTORY_SEARCH$prior_sets[1]
  if (!is.null(members)) {
    if (!is.null(history$columns$time)) history$blend <- fit_trend(index, members, which(held))
    history$habits <- fit_habits(index, which(!held))
    count <- length(component_members(returning_members(members, NULL)))
    rows <- scored_rows(index, which(held), count)
    if (!is.null(history$habits) && length(rows) > 1) {
      history[c("prior_sets", "worth")] <- try_history(history, members, rows)
    }
  }
  is_useless <- isFALSE(history$worth$is_used)
  history["habits"] <- list(if (!is_useless) fit_habits(index, seq_along(index$time)))
  history
}

# Some of the `rows` whose customers had been before.
scored_rows <- function(index, rows, n_components) {
  earlier <- earlier_sets(index, take_visits(index, rows))
  firsts <- c(0, cumsum(as.double(index$new_items)))
  owned <- firsts[earlier$last + 1] - firsts[earlier$last + 1 - earlier$count]
  shuffled <- which(owned > 0)[sample.int(sum(owned > 0))]
  is_affordable <- cumsum(owned[shuffled]) * n_components <= HISTORY_SEARCH$most_work
  sort(rows[utils::head(shuffled[is_affordable], HISTORY_SEARCH$most_visits)])
}

# The best `prior_sets`, and the `worth` of the history under it: the gain over a stranger's
# log-likelihood with its standard error, in which a customer counts once, and the recalls.
try_history <- function(history, members, rows) {
  personal <- new_personal(history, members, 0)
  visits <- take_visits(history, rows)
  grid <- HISTORY_SEARCH$prior_sets
  batches <- personal_batches(personal, visits, label = "Validating", function(mixture, batch) {
    sets <- take_compressed(history$sets, rows[batch$rows])
    stranger <- model_log_probabilities(batch$stranger, sets)
    gains <- lapply(c(list(batch$tilts), lapply(grid[-1], batch$retilt)), function(tilts) {
      model_log_probabilities(mixture, with_tilts(sets, tilts)) - stranger
    })
    recalls <- recall_of(mixture, with_tilts(sets, batch$tilts), batch, RECALLED_ITEMS)
    cbind(visits$customer[batch$rows], recalls, do.call(cbind, gains))
  })
  lapply(personal$other[MIXTURE_ROLES], forget_prepared)
  scores <- do.call(rbind, batches)
  count <- c(rowsum(rep(1, nrow(scores)), scores[, 1]))
  gains <- rowsum(scores[, -(1:3), drop = FALSE], scores[, 1]) / count
  best <- which.max(colSums(count * gains))
  gain <- estimate_gain(gains, best, count, count^2)
  list(grid[best], list(
    gain = gain[["gain"]], se = gain[["se"]], sets = nrow(scores), recall = mean(scores[, 2]),
    recall_own = mean(scores[, 3]), is_used = isTRUE(gain[["gain"]] > gain[["se"]])
  ))
}

describe_history <- function(history) {
  worth <- history$worth
  c(
    sprintf(
      "It holds the purchases of %s in %s%s.", count_of(length(history$ids), "customer"),
      count_of(length(history$time), "set"),
      if (!is.null(history$blend)) ", and follows what is selling" else ""
    ),
    if (is.null(worth) && is.null(history$habits)) {
      "In the fitted sets nobody came back later, so every customer is treated as a stranger."
    } else if (is.null(worth)) {
      "Too little was held out, so it is not known what history is worth."
    } else if (!worth$is_used) {
      "History predicted held-out sets no better, so every customer is treated as a stranger."
    } else {
      sprintf(paste(
        "On %s of returning customers, history gained %.3f per set (standard error %.3f). Ten",
        "recommended items held %.1f%% of such a set, and the ten that the customer had bought",
        "most held %.1f%%."
      ), count_of(worth$sets, "held-out set"), worth$gain, worth$se, 100 * worth$recall,
      100 * worth$recall_own)
    }
  )
}

# For glance().
history_columns <- function(history) {
  if (is.null(history)) return(list())
  list(
    customers = length(history$ids), history_gain = history$worth$gain %||% NA_real_,
    history_se = history$worth$se %||% NA_real_
  )
}
