#' Recommend items for baskets
#'
#' Finds the likeliest further items of each set. It never builds a matrix of sets by items, so it
#' serves many baskets and large catalogues.
#'
#' Only items with a positive probability are listed, so a set can get fewer than `n` rows. A set
#' whose condition has probability zero gets none, and is reported as in [predict.dpp_kernel()].
#'
#' @inheritSection predict.dpp_kernel What inclusion means
#' @inheritParams predict.dpp_kernel
#' @param kernel A kernel, a fit, or any other model of sets.
#' @param given One basket as a vector of labels or one `TRUE` or `FALSE` for each item, or many as
#'   a list or `subsets`. `NULL` is the empty basket, for which the most popular items are listed.
#' @param n The most items to list for each set.
#' @param type What `probability` means. `"inclusion"`: among all baskets that hold the given items,
#'   the share that also hold this one. `"next"`: the chance that it is the item missing from a
#'   basket that lacks exactly one.
#' @param by What to rank by. `"probability"` favours items that are popular anyway. `"lift"` finds
#'   what goes with the basket: it divides the probability by what popularity alone would give. For
#'   `"inclusion"` that is the item's chance in any basket, and for `"next"` its share of those
#'   chances among the items outside the basket.
#' @param min_probability Items less probable than this are not listed. Rare items can have a large
#'   lift, and this keeps them out.
#' @param among,exclude Labels of the only items that may be listed, and of items that may not, such
#'   as those out of stock. They change no probability. `unknown` applies to them too.
#' @param customer For a mixture that [knows its customers][dpp-customers], an id for each basket,
#'   or for each empty basket when `given` is `NULL`. One id, or one basket, serves for all.
#' @param time When they come; by default just after the latest set. Only earlier sets are used.
#' @param only_new Whether to list only items that the customer has not had before.
#' @return A data frame with the columns `set` (its number in `given`), `rank`, `item` and
#'   `probability`; then `lift` if ranked by that, and the set's `name` if `given` has names. With
#'   `customer` it also has that id, and whether the item `is_repeat` for them; if one basket serves
#'   many customers, `set` numbers those. Tied items keep the order of the ground set.
#' @examples
#' similar <- matrix(c(1, 0.9, 0, 0.9, 1, 0, 0, 0, 1), 3)
#' kernel <- dpp_kernel(L = similar, items = c("tea", "coffee", "milk"))
#' dpp_recommend(kernel, "tea")
#' dpp_recommend(kernel, list("milk", c("tea", "coffee")), n = 1, type = "next")
#' dpp_recommend(kernel, list(monday = "tea", tuesday = "milk"), by = "lift")
#' @export
dpp_recommend <- function(kernel, given = NULL, n = 5, type = c("inclusion", "next"),
                          unknown = c("error", "drop"), by = c("probability", "lift"),
                          min_probability = 0, among = NULL, exclude = NULL, customer = NULL,
                          time = NULL, only_new = FALSE) {
  if (missing(kernel)) check_required("kernel")
  model <- model_check(kernel, "kernel")
  items <- .subset2(model, "items")
  # One basket takes a few microseconds, so defaults go unchecked.
  n <- max(min(if (missing(n)) 5L else check_count(n, min = 1), length(items)), 1L)
  type <- if (missing(type)) "inclusion" else check_choice(type, c("inclusion", "next"))
  unknown <- if (missing(unknown)) "error" else check_choice(unknown, c("error", "drop"))
  sets <- compress_baskets(given, items, unknown)
  if (as.double(n) * length(sets$sizes) > FEW_ENTRIES) check_table_memory(n, sets$sizes)
  is_plain <- all(
    missing(by), missing(min_probability), missing(among), missing(exclude), missing(customer),
    missing(time), missing(only_new)
  )
  top <- if (is_plain) {
    model_top_items(model, sets, type, n)
  } else {
    rule <- listing_rule(items, by, min_probability, among, exclude, only_new, unknown)
    top_by_rule(model, sets, type, n, rule, customer, time)
  }
  if (!all(top$possible > 0)) {
    report_impossible(top$possible, type, "given", "They get no recommendation.")
  }
  recommendation_table(top, n, items, min_probability, if (is.list(given)) set_names(given))
}

check_table_memory <- function(n, sets) {
  check_memory(48 * as.double(n) * length(sets), "This table", "Use a smaller `n` or fewer sets.")
}

listing_rule <- function(items, by, min_probability, among, exclude, only_new, unknown) {
  positions <- function(labels, name) {
    if (is.character(labels) || is.numeric(labels) || is.factor(labels)) {
      is_known <- !is.na(find_items(labels, items))
      if (unknown == "error" && !all(is_known)) abort_unknown_items(labels[!is_known], name, TRUE)
      labels <- labels[is_known]
    }
    match_items(labels, items, name)
  }
  is_among <- is.null(among) | seq_along(items) %in% positions(among, "among")
  list(
    by_lift = check_choice(by, c("probability", "lift")) == "lift",
    least = check_number(min_probability, 0, 1), only_new = check_flag(only_new),
    is_listable = replace(is_among, positions(exclude, "exclude"), FALSE)
  )
}

# As model_top_items(), with any `lifts`. For customers it is in the order of the visits, and has
# each one's `set` and `id`, and whether each item `is_repeat`.
top_by_rule <- function(model, sets, type, n, rule, customer, time) {
  if (rule$only_new && is.null(customer)) abort("argument", "`only_new` needs a `customer`.")
  visits <- paired_visits(model, customer, time, length(sets$sizes), "given")
  check_table_memory(n, visits$set)
  found <- answer_visits(model, sets, visits, "Recommending", function(model, sets, batch) {
    top <- if (rule$by_lift || rule$only_new || !all(rule$is_listable)) {
      popularity <- if (rule$by_lift) model_marginals(batch$stranger %||% model)
      top_of_chances(model, sets, type, n, popularity, rule, if (rule$only_new) batch$owned)
    } else {
      model_top_items(model, sets, type, n)
    }
    lists <- list(positions = top$items, sizes = rep(n, length(batch$rows)), n_items = sets$n_items)
    c(top, list(is_repeat = if (!is.null(customer)) entry_keys(lists) %in% entry_keys(batch$owned)))
  })
  in_order <- function(name) {
    joined <- as.double(unlist(lapply(found$answers, `[[`, name)))
    c(matrix(joined, ncol = length(found$rows))[, order(found$rows)])
  }
  list(
    items = in_order("items"), probabilities = in_order("probabilities"),
    possible = in_order("possible"), lifts = if (rule$by_lift) in_order("scores"), set = visits$set,
    id = if (!is.null(customer)) visits$id, is_repeat = in_order("is_repeat") > 0
  )
}

compress_baskets <- function(given, items, unknown) {
  if (is.null(given)) return(empty_set(length(items)))
  is_one <- is.atomic(given) && is.null(dim(given))
  if (is_one && is.logical(given)) given <- items[match_items(given, items, "given")]
  sets <- if (is_one) core_match_sets(list(given), items)
  if (is.null(sets)) return(compress_sets(given, items, unknown, "given"))
  c(sets, n_items = length(items))
}

recommendation_table <- function(top, n, items, least, labels) {
  filled <- seq_along(top$items)[top$items > 0 & top$probabilities >= least]
  table <- list(
    set = (filled - 1L) %/% n + 1L, rank = (filled - 1L) %% n + 1L,
    item = items[top$items[filled]], probability = top$probabilities[filled]
  )
  if (!is.null(top[["lifts"]])) table$lift <- top$lifts[filled]
  if (!is.null(labels)) table$name <- labels[top[["set"]][table$set] %||% table$set]
  if (!is.null(top[["id"]])) {
    table[c("customer", "is_repeat")] <- list(top$id[table$set], top$is_repeat[filled])
  }
  attributes(table) <- list(
    names = names(table), row.names = .set_row_names(length(filled)), class = "data.frame"
  )
  table
}

#' @export
model_top_items.default <- function(model, sets, type, n) top_of_chances(model, sets, type, n)

# As model_top_items(), with the `scores` that rank the items: lifts if `popularity` is given. Only
# items that the `rule` allows are listed, and none of a set's `unwanted` ones.
top_of_chances <- function(model, sets, type, n, popularity = NULL, rule = NULL, unwanted = NULL) {
  if (!is.null(unwanted)) unwanted <- positions_by_set(unwanted)
  top_of_row <- function(chances, given, unwanted) {
    chances[c(given, unwanted)] <- 0
    listed <- which(chances > 0 & chances >= (rule$least %||% 0) & (rule$is_listable %||% TRUE))
    scores <- chances[listed]
    if (!is.null(popularity)) {
      total <- if (type == "next") sum(replace(popularity, given, 0)) else 1
      # Lifts that are equal but for rounding must tie.
      scores <- signif(scores * total / pmax(popularity[listed], .Machine$double.xmin), 12)
    }
    best <- order(scores, decreasing = TRUE, method = "radix")[seq_len(min(n, length(listed)))]
    empty <- numeric(n - length(best))
    c(listed[best], empty, chances[listed[best]], empty, scores[best], empty)
  }
  chunks <- over_row_chunks(length(sets$sizes), sets$n_items, "Recommending", function(rows) {
    chunk <- take_compressed(sets, rows)
    chances <- model_chances(model, chunk, type)
    given <- positions_by_set(chunk)
    top <- function(s) top_of_row(chances$probabilities[s, ], given[[s]], unwanted[[rows[s]]])
    rbind(vapply(seq_along(rows), top, numeric(3 * n)), chances$possible)
  })
  top <- matrix(as.double(unlist(chunks)), 3 * n + 1)
  part <- function(number) as.vector(top[(number - 1) * n + seq_len(n), ])
  list(items = part(1), probabilities = part(2), scores = part(3), possible = top[3 * n + 1, ])
}
