# Customers as what is segmented. Each is one observation: the union of some of their sets.

# A union of more sets holds nearly every common item, which looks like a taste. With ten, frequent
# customers were a false segment in one simulation of eight.
SETS_PER_CUSTOMER <- 6

# For the `ids` of some sets: each set's `number`, and each number's `id`, in rising order. A set
# without an id is a customer of its own, and those come last.
number_customers <- function(ids) {
  known <- sort(unique(ids), method = "radix")
  number <- match(ids, known)
  number[is.na(ids)] <- length(known) + seq_len(sum(is.na(ids)))
  list(number = number, id = known[seq_len(max(number, 0))])
}

report_missing_customers <- function(ids) {
  if (!anyNA(ids)) return(invisible())
  inform(
    "customer", "The customer is missing for %s. Each such set counts as a customer of its own.",
    count_of(sum(is.na(ids)), "set")
  )
}

# Those of the sets `x`, as number_customers() gives them; NULL unless `segments` are of customers.
segmented_customers <- function(segments, x, sets, quiet = TRUE) {
  name <- segments[["customer"]]
  if (is.null(name)) return(NULL)
  has_column <- inherits(x, "subsets") && name %in% names(set_data(x))
  ids <- if (has_column) customer_column(x, name) else rep(NA, length(sets$sizes))
  if (has_column && !quiet) report_missing_customers(ids)
  number_customers(ids)
}

# One set for each `customer`, who are numbered from 1; `sets` itself if there are none. The sets
# that go into a union are evenly spaced in an order that depends only on their items.
customer_unions <- function(sets, customer) {
  if (length(customer) == 0) return(sets)
  row <- sorted_rows(replace(sets, "weights", list(NULL)))$row
  row <- row[sets$sizes[row] > 0]
  row <- row[order(customer[row])]
  counts <- tabulate(customer[row], max(customer))
  taken_by <- function(rank) floor(rank * SETS_PER_CUSTOMER / rep(counts, counts) + 1 / 2)
  row <- row[taken_by(sequence(counts)) > taken_by(sequence(counts) - 1)]
  cells <- rep(customer[row] - 1, sets$sizes[row]) * sets$n_items +
    take_compressed(sets, row)$positions - 1
  cells <- sort(unique(cells))
  list(
    positions = as.integer(cells %% sets$n_items + 1),
    sizes = tabulate(cells %/% sets$n_items + 1, max(customer)), weights = NULL,
    n_items = sets$n_items
  )
}

# The pairs of the unweighted `sets`, each of which has the memberships of its `customer`.
customer_pairs <- function(segments, sets, customer) {
  # Sums are taken in an order that depends on neither the rows nor the ids.
  rows <- sorted_rows(sets)
  owner <- match(customer[rows$row], unique(customer))
  histories <- vapply(split(rows$set, owner), paste, "", collapse = " ")
  owner <- order(order(histories, method = "radix"))[owner]
  counted <- list(
    sets = take_compressed(rows, order(owner)), are_counts = TRUE, customer = sort(owner)
  )
  memberships <- class_memberships(segments, customer_unions(counted$sets, counted$customer))
  find_pairs(counted, memberships[, counted$customer, drop = FALSE])
}

# Sets by segments, where each of the sets `x`, compressed as `sets`, gets those of its customer.
segments_of_sets <- function(segments, x, sets) {
  customer <- segmented_customers(segments, x, sets)$number
  chances <- segment_chances(segments, customer_unions(sets, customer))
  if (is.null(customer)) chances else chances[customer, , drop = FALSE]
}
