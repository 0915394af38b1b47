# A mixture with a history, made ready for visits. What is selling changes all qualities once in a
# period. A customer then changes the weights and a few qualities, which core/mixture/personal.h
# does without building their mixture.

new_personal <- function(history, members, empty) {
  members <- lapply(members, with_more_items, length(history$items))
  personal <- list2env(list(index = index_history(history), members = members, empty = empty))
  if (!is.null(history$blend)) personal$chances <- members_chances(members)
  personal
}

# An item that came after the fit is similar to no other, and starts as rare as the rarest.
with_more_items <- function(member, n_items) {
  extra <- n_items - length(member$block)
  if (extra == 0) return(member)
  rarest <- member$log_quality[, which.min(member$weights %*% exp(member$log_quality))]
  member$log_quality <- cbind(member$log_quality, matrix(rarest, length(rarest), extra))
  member$block <- c(member$block, integer(extra))
  member
}

# The `market` of a period and a stranger's `mixture` then. The present one is kept, and one other.
period_state <- function(personal, period) {
  index <- personal$index
  slot <- if (period == period_of(index, present_time(index))) "present" else "other"
  if (identical(personal[[slot]]$period, period)) return(personal[[slot]])
  market <- market_at(index, period)
  mixture <- if (is.null(index$blend)) (personal$present %||% personal$other)$mixture
  if (is.null(mixture)) {
    forget_prepared(personal[[slot]]$mixture)
    members <- with_trend(personal$members, index$blend, market, personal$chances)
    segment <- rep(1L, length(component_members(members)))
    mixture <- trust_kernel(new_dpp_mixture(index$items, members, personal$empty, segment))
  }
  personal[[slot]] <- list(period = period, market = market, mixture = mixture)
}

# Calls `use(mixture, batch)` for runs of the visits, as model_batches() describes.
personal_batches <- function(personal, visits, use, label, prior_sets = personal$index$prior_sets) {
  index <- personal$index
  done <- 0
  on.exit(close_progress())
  lapply(visit_batches(index, visits), function(rows) {
    update_progress(label, done, length(visits$time))
    done <<- done + length(rows)
    own <- lapply(visits[c("customer", "time")], `[`, rows)
    state <- period_state(personal, period_of(index, own$time[1]))
    expected <- expect_visits(index, index$habits, own, state$market)
    tilts <- function(prior) core_mixture_tilts(prepared_mixture(state$mixture), expected, prior)
    use(state$mixture, list(
      rows = rows, tilts = tilts(prior_sets), tilted = expected$owned, retilt = tilts,
      owned = owned_items(index, own, state$market)
    ))
  })
}

# Each visit's earlier items as a compressed set: from the most often bought, and then by sales.
owned_items <- function(index, visits, market) {
  earlier <- earlier_sets(index, visits)
  past <- take_compressed(index$sets, earlier_rows(earlier, Inf))
  visit <- rep(set_owners(earlier$count), past$sizes)
  key <- visit * as.double(past$n_items) + past$positions
  bought <- tabulate(match(key, key), length(key))
  best <- order(visit, -bought, -market$sales[past$positions, "ever"], past$positions)
  best <- best[bought[best] > 0]
  list(
    positions = past$positions[best], sizes = tabulate(visit[best], length(earlier$count)),
    n_items = past$n_items
  )
}

# What the verbs see of a fit with a history: a stranger's mixture now, which knows the customers.
present_mixture <- function(fit) {
  cached(fit, "present", {
    personal <- new_personal(fit$history, fit$members, fit$empty)
    mixture <- period_state(personal, period_of(fit$history, present_time(fit$history)))$mixture
    data <- fit$data
    data$frequency <- c(data$frequency, numeric(length(mixture$items) - length(fit$items)))
    mixture[c("segment", "data", "personal")] <- list(fit$segment, data, personal)
    personal$present$mixture <- trust_kernel(mixture)
  })
}
