# A mixture with a history, made ready for visits. What is selling changes all qualities once in a
# period. A customer then changes the weights and a few qualities, which core/mixture/personal.h
# does without building their mixture.

PERSONAL <- list(
  enough_components = 128, # of a returning customer's mixture
  batch = 256 # visits that are worked on at once
)

new_personal <- function(history, members, empty) {
  members <- lapply(members, with_more_items, length(history$items))
  personal <- list2env(list(
    index = index_history(history), members = members, empty = empty, now = present(history)$period
  ))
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

# The `market` of a period, and the mixtures then: a `stranger`'s, and the one that is tilted for
# `returning` customers. The state of the present is kept, and one other.
period_state <- function(personal, period) {
  index <- personal$index
  slot <- if (period == personal$now) "present" else "other"
  if (identical(personal[[slot]]$period, period)) return(personal[[slot]])
  market <- market_at(index, period)
  mixtures <- if (is.null(index$blend)) (personal$present %||% personal$other)[MIXTURE_ROLES]
  if (is.null(mixtures)) {
    lapply(personal[[slot]][MIXTURE_ROLES], forget_prepared)
    members <- with_trend(personal$members, index$blend, market, personal$chances)
    mixtures <- lapply(list(members, returning_members(members, index$habits)), function(members) {
      segment <- rep(1L, length(component_members(members)))
      trust_kernel(new_dpp_mixture(index$items, members, personal$empty, segment))
    })
  }
  names(mixtures) <- MIXTURE_ROLES
  personal[[slot]] <- c(mixtures, list(period = period, market = market))
}

MIXTURE_ROLES <- c("stranger", "returning")

# Beside a history, further members add time and little else.
returning_members <- function(members, habits) {
  counts <- tabulate(component_members(members))
  members <- members[cumsum(counts) - counts < PERSONAL$enough_components]
  total <- sum(unlist(lapply(members, `[[`, "weights")))
  lapply(members, function(member) {
    member$log_quality <- member$log_quality + log(habits$curiosity %||% 1)
    replace(member, "weights", list(member$weights / total))
  })
}

# Calls `use(mixture, batch)` for runs of the visits, as model_batches() describes.
personal_batches <- function(personal, visits, use, label) {
  index <- personal$index
  earlier <- earlier_sets(index, visits)
  is_known <- earlier$count > 0 & !is.null(index$habits)
  done <- 0
  on.exit(close_progress())
  lapply(visit_batches(visits, PERSONAL$batch, is_known), function(rows) {
    update_progress(label, done, length(is_known))
    done <<- done + length(rows)
    own <- take_visits(visits, rows)
    state <- period_state(personal, own$period[1])
    before <- lapply(earlier, `[`, rows)
    owned <- owned_items(index, before, state$market)
    batch <- list(rows = rows, owned = owned, stranger = state$stranger)
    if (!is_known[rows[1]]) return(use(state$stranger, batch))
    expected <- expect_visits(index, own, state$market, before)
    tilts <- function(prior) core_mixture_tilts(prepared_mixture(state$returning), expected, prior)
    use(state$returning, c(batch, list(
      tilts = tilts(index$prior_sets), tilted = expected$owned, retilt = tilts
    )))
  })
}

# Each visit's earlier items as a compressed set: from the most often bought, and then by sales.
owned_items <- function(index, earlier, market) {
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
    mixture <- period_state(personal, personal$now)$stranger
    data <- fit$data
    data$frequency <- c(data$frequency, numeric(length(mixture$items) - length(fit$items)))
    mixture[c("segment", "data", "personal")] <- list(fit$segment, data, personal)
    personal$present$stranger <- trust_kernel(mixture)
  })
}
