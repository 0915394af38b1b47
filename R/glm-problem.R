# A "problem" is a table as the core reads it: sorted by set and item, with positions from 0.

SIZE_LAWS <- c("random", "nonempty", "given")

# `sizes`, one for each set, conditions the model on them.
choice_problem <- function(model, table, sizes = NULL) {
  order <- order(table$set, table$item, method = "radix")
  check_repeated_rows(table, order)
  offered <- tabulate(table$set)
  law <- if (is.null(sizes)) model$size else "given"
  check_offer_size(max(offered), model$similarity$kind, law)
  offsets <- stats::model.offset(table$covariates)
  problem <- list(
    order = order, starts = c(0L, cumsum(offered)), weights = table$weights,
    chosen = table$chosen[order] %||% integer(length(order)),
    sizes = sizes %||% observed_sizes(table), law = match(law, SIZE_LAWS) - 1L,
    offsets = if (!is.null(offsets)) as.vector(numeric_values(offsets, "offset"))[order],
    design = sparse_design(model, table$covariates, order),
    similarity = similarity_input(model, table, order)
  )
  with_offers(problem)
}

# `offer` numbers, from 0, the groups of sets that share their law.
with_offers <- function(problem, offer = core_glm_offers(problem)) {
  problem$offers <- list(
    sets = order(offer, method = "radix") - 1L, starts = c(0L, cumsum(tabulate(offer + 1L)))
  )
  problem
}

check_repeated_rows <- function(table, order) {
  keys <- (table$set * as.double(length(table$items)) + table$item)[order]
  if (!is.unsorted(keys, strictly = TRUE)) return(invisible())
  row <- order[anyDuplicated(keys)]
  abort(
    "item", "The set %s has the item %s twice. Give one row for each item on offer in each set.",
    list_labels(table$set_labels[table$set[row]]), list_labels(table$items[table$item[row]])
  )
}

check_offer_size <- function(n, kind, law) {
  per_pair <- c(none = 0, factors = 8, attributes = 64)[[kind]]
  if (law == "given") per_pair <- 3 * per_pair + 8
  check_memory(per_pair * n^2, sprintf("An offer of %s", count_of(n, "item")), "Offer fewer.")
}

without_similarity <- function(problem) {
  problem$similarity <- NULL
  problem
}

# The same rows with fixed links, and no coefficients.
with_links <- function(problem, links) {
  problem$offsets <- links
  problem$design <- list(
    starts = integer(length(links) + 1), columns = integer(), values = double(), width = 0L
  )
  problem
}

# From the problem's order of rows back to the table's.
in_table_order <- function(values, problem) {
  if (is.matrix(values)) values[problem$order, ] <- values else values[problem$order] <- values
  values
}

# The set of each row.
problem_sets <- function(problem) set_owners(diff(problem$starts))
