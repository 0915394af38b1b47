# From the user's customers and times to the visits of a history. A fit's history also has the
# `columns` that held them, the `like` of its times, and what was learned: the `habits`, the `blend`
# of what is selling, and `prior_sets`.

check_customer_arguments <- function(x, customer, time) {
  if (is.null(customer)) {
    if (!is.null(time)) abort("argument", "`time` needs `customer`, the column of who bought.")
    return(NULL)
  }
  check_unweighted(x, "x")
  list(customer = check_string(customer), time = if (!is.null(time)) check_string(time))
}

check_unweighted <- function(x, name) {
  if (is.null(attr(x, "weights"))) return(invisible())
  abort(
    "argument", paste(
      "Sets of customers count once each. Drop the weights with",
      "`%1$s <- as_subsets(%1$s, weights = rep(1, length(%1$s)))`."
    ), user_variable(name)
  )
}

# The variable that the user gave as the argument `name`, for a remedy to assign to.
user_variable <- function(name) {
  code <- user_code(name, sys.nframe())
  if (is.name(code)) deparse1(code, backtick = TRUE) else name
}

# The visits of the sets `x`, with the `ids` of the `history` and of any new customers, and the
# `like` of the times. Without a column of times, each customer's sets follow in the order of the
# rows, and those of a fit end at 0.
visits_of <- function(x, columns, history = NULL) {
  labels <- customer_column(x, columns$customer)
  ids <- history$ids %||% labels[0]
  is_new <- !is.na(labels) & is.na(match_ids(labels, ids))
  if (any(is_new)) {
    new <- sort(unique(labels[is_new]), method = "radix")
    are_alike <- is.numeric(ids) == is.numeric(new)
    ids <- if (are_alike) c(ids, new) else c(label_text(ids), label_text(new))
  }
  customer <- replace(match_ids(labels, ids), is.na(labels), 0L)
  if (anyNA(labels)) report_strangers(sum(is.na(labels)), "no customer")
  if (is.null(columns$time)) {
    turn <- stats::ave(customer, customer, FUN = seq_along)
    before <- -tabulate(customer + 1)[customer + 1]
    if (!is.null(history)) before <- latest_times(history, customer)
    return(list(ids = ids, customer = customer, time = as.double(before + turn) * (customer > 0)))
  }
  name <- if (is.null(history)) "x" else "newdata"
  times <- as_times(
    set_column(x, columns$time, "time"), columns$time, history$like,
    sprintf("set_data(%s)[[%s]]", user_variable(name), as_code(columns$time))
  )
  list(ids = ids, customer = customer, time = times$values, like = times[c("kind", "order")])
}

first_history <- function(sets, items, visits, columns) {
  clock <- new_clock(visits$time[sets$sizes > 0])
  visits$period <- period_of(clock, visits$time, is_fitted = TRUE)
  c(new_history(items, sets, visits, clock), list(columns = columns, like = visits$like))
}

later_visits <- function(x, history) {
  absent <- setdiff(unlist(history$columns), names(set_data(x)))
  if (length(absent) > 0) {
    abort(
      "argument", "`newdata` lacks %s, which the fitted sets had as a column. %s",
      list_labels(absent), HOW_TO_KEEP
    )
  }
  visits <- visits_of(x, history$columns, history)
  c(visits, list(period = period_of(history$clock, visits$time)))
}

# An id is a label, and never a position: 17 and "17" are the same customer.
match_ids <- function(labels, ids) {
  if (is.numeric(labels) && is.numeric(ids)) return(match(labels, ids))
  match(label_text(labels), label_text(ids))
}

# Of each customer's last set, or 0 if they have none.
latest_times <- function(history, customer) {
  last <- pmax(findInterval(customer, history$customer), 1)
  ifelse(customer > 0 & history$customer[last] == customer, history$time[last], 0)
}

report_strangers <- function(count, what) {
  inform(
    "strangers", "%s %s %s, and %s taken as a stranger's.", count_of(count, "set"),
    if (count == 1) "has" else "have", what, if (count == 1) "is" else "are"
  )
}

# The visits that a verb asks of an indexed history, one for each `customer` and `time`.
asked_visits <- function(history, customer, time) {
  labels <- plain_ids(customer %||% NA, "`customer`")
  number <- match_ids(labels, history$ids)
  if (!is.null(customer) && anyNA(number)) {
    report_strangers(sum(is.na(number)), "a missing or unknown customer")
  }
  number[is.na(number)] <- 0L
  is_timed <- !is.null(history$columns$time)
  when <- history$present
  if (!is.null(time)) {
    if (!is_timed) abort("argument", "This mixture was fitted without `time`. Leave it out.")
    when$time <- as_times(time, "time", history$like, NULL)$values
    when$period <- period_of(history$clock, when$time)
  } else if (!is_timed) {
    when$time <- latest_times(history, number) + 1
  }
  count <- common_length(customer = length(labels), time = length(when$time))
  lapply(c(list(customer = number, id = labels), when), rep_len, count)
}

# The `history` with the `sets` of these `visits` in it, on the ground set `items`. A set that it
# holds already, for the same customer and time, is not taken twice; `known` counts those. Without
# times, nothing tells such a set from a new one.
extend_history <- function(history, sets, visits, items = history$items) {
  old <- history$sets
  all <- list(
    positions = c(old$positions, sets$positions), sizes = c(old$sizes, sets$sizes),
    n_items = length(items)
  )
  joined <- Map(c, take_visits(history, TRUE), take_visits(visits, TRUE))
  is_old <- seq_along(all$sizes) <= length(old$sizes)
  is_timed <- !is.null(history$columns$time)
  same <- which(is_timed & joined$time %in% visits$time & joined$customer %in% visits$customer)
  some <- take_compressed(all, same)
  hashes <- sum_within_sets(item_hashes(some), some)
  keys <- paste(joined$customer[same], joined$time[same], hashes)
  known <- same[!is_old[same] & keys %in% keys[is_old[same]]]
  kept <- setdiff(seq_along(is_old), known)
  parts <- new_history(
    items, take_compressed(all, kept), c(take_visits(joined, kept), visits["ids"]), history$clock
  )
  list(history = replace(history, names(parts), parts), known = length(known))
}
