# Simulated customers of three kinds. Each has `favourites` items of their own, which they take half
# of the time, and comes on random days.
simulated_customers <- function(customers = 150, visits = 8, items = 30, favourites = 2) {
  p <- kind_chances(3, items)[sample(3, customers, TRUE), ] + 0.02
  for (u in seq_len(customers)) p[u, sample(items, favourites)] <- 0.5
  who <- rep(seq_len(customers), visits)
  x <- named_sets(toss(p[who, ]))
  set_data(x) <- data.frame(
    who = sprintf("c%03d", who), day = as.Date("2024-01-01") + sample(100, length(who), TRUE)
  )
  x[lengths(x) > 0]
}

until_day <- function(x, day) set_data(x)$day <= as.Date("2024-01-01") + day

example_objects_customers <- function() {
  set.seed(1)
  x <- simulated_customers(40, 6, 12)
  list(
    customer_mixture = dpp_mixture(x, 2, customer = "who", time = "day"), customer_sets = x[1:5]
  )
}

example_calls_customers <- function(objects, file) {
  list(list("dpp_observe", fit = objects$customer_mixture, newdata = objects$customer_sets))
}
