# Customers who carry no information, and ten times the baskets.

source("bench/common-customers.R")
source("bench/common-fit.R")

cat("\n## Customers: no information, and more data\n")
data <- customer_data("online-retail")
set.seed(1)
common <- names(sort(table(unlist(data$train)), decreasing = TRUE))[1:150]
shuffled <- lapply(data, function(sets) {
  facts <- set_data(sets)
  sets <- as_subsets(lapply(sets, intersect, common), sort(common))
  set_data(sets) <- transform(facts, customer = sample(facts$customer))
  sets[lengths(sets) > 0]
})
fit <- dpp_mixture(shuffled$train, customer = "customer", time = "time")
scores <- dpp_evaluate(fit, shuffled$test)
show_table("Shuffled ids: Online Retail's 150 commonest items", data.frame(
  Model = c("Without customers", "With shuffled customers", "That fit, for a stranger"),
  "Held-out log-likelihood" = c(
    held_out(dpp_mixture(shuffled$train), shuffled$test), scores$loglik, scores$loglik_stranger
  ), check.names = FALSE
), digits = 2)
paragraph("The times are not shuffled, so the fit with customers still follows what is selling.")

growth <- vapply(c(1e4, 1e5), function(n) {
  run <- in_fresh_process(bquote({
    source("bench/common-fit.R")
    options(dppkit.threads = 1)
    set.seed(1)
    who <- sample(.(n) / 10, .(n), TRUE)
    favourite <- sample(500, .(n) / 10, TRUE)[who]
    sets <- as_subsets(Map(union, simulated_baskets(500, .(n), 5), favourite))
    set_data(sets) <- data.frame(who, day = sample(365, .(n), TRUE))
    sum(system.time(dpp_mixture(sets, 8, customer = "who", time = "day"))[1:2])
  }))
  c(run$value, run$peak_mb)
}, numeric(2))
show_table("Simulated customers of 500 items, with 8 components", data.frame(
  What = c("Seconds to fit, on one thread", "Peak memory, MB"), "10,000 baskets" = growth[, 1],
  "100,000 baskets" = growth[, 2], Ratio = growth[, 2] / growth[, 1], check.names = FALSE
), digits = 1)
