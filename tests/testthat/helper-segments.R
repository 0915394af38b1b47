named_sets <- function(x, ...) {
  as_subsets(`colnames<-`(x + 0, sprintf("i%03d", seq_len(ncol(x)))), ...)
}

# The chances of the items for each kind, which favours four of them.
kind_chances <- function(kinds, items = 60) {
  p <- matrix(0.015, kinds, items) * rep(exp(stats::rnorm(items, 0, 0.4)), each = kinds)
  for (k in seq_len(kinds)) p[k, 4 * (k - 1) + 1:4] <- 0.35
  p
}

toss <- function(p) stats::runif(length(p)) < p

kind_rows <- function(p, n, kind = sample(nrow(p), n, TRUE)) toss(p[kind, , drop = FALSE])

# The last two items have the chance `each`, and the second has `beside` given the first.
with_last_pair <- function(x, each, beside) {
  last <- ncol(x)
  x[, last - 1] <- toss(rep(each, nrow(x)))
  x[, last] <- toss(ifelse(x[, last - 1], beside, each * (1 - beside) / (1 - each)))
  x
}

counts_found <- function(x) unlist(glance(quietly(dpp_segments(x)))[c("segments", "pairs")])

# For each size, the law of independent items given that size, over all subsets.
given_size_laws <- function(log_quality) {
  holds <- membership_table(length(log_quality))
  weights <- exp(c(holds %*% log_quality))
  weights / stats::ave(weights, rowSums(holds), FUN = sum)
}

example_objects_segments <- function() {
  set.seed(1)
  x <- named_sets(with_last_pair(kind_rows(kind_chances(2, 12), 400), 0.2, 0.9))
  set_data(x) <- data.frame(shop = rep(c("north", "{south}"), 200))
  list(segments = dpp_segments(x), segmented_mixture = dpp_mixture(x, 2, rank = 0))
}

example_calls_segments <- function(objects, file) {
  list(list("dpp_segments", x = objects$subsets[1:40]))
}

# The `rows` of customers who come back from 1 to about 50 times, with the `customer` of each and
# the `kind` of each customer. Everybody has three favourites of their own among the first 50 items.
returning_customers <- function(kinds, count = 400) {
  kind <- sample(kinds, count, TRUE)
  p <- kind_chances(kinds)[kind, , drop = FALSE]
  p[cbind(rep(seq_len(count), each = 3), c(replicate(count, sample(50, 3))))] <- 0.6
  customer <- rep(seq_len(count), ceiling(stats::rlnorm(count, 1.5, 1)))
  list(rows = toss(p[customer, ]), customer = customer, kind = kind)
}

sets_with_ids <- function(rows, ids) `set_data<-`(named_sets(rows), data.frame(id = ids))
