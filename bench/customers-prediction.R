# The next basket of a returning customer, beside the rules and learners that a shop would use.

source("bench/common-customers.R")
source("bench/common-fit.R")

# The percentage of sets in which a hidden item is among the top five.
top_five <- function(fit, sets, ...) {
  hidden <- withr::with_seed(1, sapply(sets, function(set) set[sample.int(length(set), 1)]))
  rests <- Map(setdiff, unname(as.list(sets)), hidden)
  listed <- dpp_recommend(fit, rests, type = "next", ...)
  100 * sum(listed$item == hidden[listed$set]) / length(sets)
}

study <- function(name) {
  options(dppkit.threads = 1)
  data <- customer_data(name)
  test <- data$test[set_data(data$test)$scored]
  facts <- set_data(test)
  is_larger <- lengths(test) > 1
  larger <- facts[is_larger, ]
  anonymous <- cpu(withr::with_seed(1, dpp_mixture(data$train)))
  plain <- c(
    mean(predict(anonymous$value, test, "logprob")), top_five(anonymous$value, test[is_larger])
  )
  anonymous$value <- NULL
  personal <- cpu(withr::with_seed(1, {
    dpp_mixture(data$train, customer = "customer", time = "time")
  }))
  observed <- cpu(dpp_observe(personal$value, data$test))
  fit <- observed$value
  chances <- predict(fit, customer = facts$customer, time = facts$time)
  top <- t(apply(chances, 1, function(row) order(-row)[1:10]))
  band <- floor(10 * pmin(c(chances), 0.999))
  ids <- rep_len(unique(facts$customer), 201)
  one <- vapply(ids, function(id) seconds(function() dpp_recommend(fit, customer = id), 1), 0)
  rivals <- Filter(length, lapply(CUSTOMER_RIVALS, function(rival) rival(data)))
  list(
    recalls = vapply(c(rivals, list(dppkit = top)), recall_at_ten, numeric(3), data),
    scores = c(plain, c(
      mean(predict(fit, test, "logprob", customer = facts$customer, time = facts$time)),
      top_five(fit, test[is_larger], customer = larger$customer, time = larger$time)
    ))[c(1, 3, 2, 4)],
    calibration = rowsum(cbind(c(chances), c(as.matrix(test))), band),
    times = c(
      anonymous$seconds, personal$seconds, personal$seconds / anonymous$seconds, observed$seconds,
      1000 * stats::median(one[-1])
    )
  )
}

names <- c("Online Retail" = "online-retail", "Ta Feng" = "tafeng")
invisible(shared_file("data", "customers"))
results <- parallel::mclapply(names, study)
for (result in results) if (inherits(result, "try-error")) stop(result)
by_data <- function(part, labels) {
  columns <- vapply(results, `[[`, numeric(length(labels)), part)
  data.frame(What = labels, columns, check.names = FALSE)
}

cat("\n## Returning customers\n")
paragraph(
  "Online Retail trains up to 27 October 2011, and tests on the later baskets of customers who",
  "were seen by then. Ta Feng tests on the last basket of a fifth of the customers. Each basket is",
  "predicted from all earlier times, with the parameters fixed. dppkit has its defaults and",
  "one seed. Its method was developed on these two data sets, with test scores seen along the",
  "way."
)
recalls <- do.call(cbind, lapply(results, function(result) t(result$recalls)))
colnames(recalls) <- c(rbind(names(names), "repeated", "new"))
show_table(
  "Percent of the next basket among ten items",
  data.frame(Method = rownames(recalls), recalls, check.names = FALSE), digits = 2
)
paragraph(
  "Repeated and new items are averaged over the baskets that hold such. A recall has a standard",
  "error of about 0.5. The rivals choose their settings on the latest seventh of the training",
  "baskets. TIFU-KNN (Hu et al. 2020) is written anew in R. Gradient boosting is lightgbm, on",
  "features of the same kind as dppkit's, over a customer's own items and the most popular others."
)
show_table("Whole baskets, and a missing item", by_data("scores", c(
  "Log-likelihood without customers", "Log-likelihood with them",
  "A hidden item in the top five, percent, without customers", "The same with them"
)), digits = 1)

bands <- as.character(0:9)
calibration <- lapply(results, function(result) {
  counts <- unname(result$calibration[match(bands, rownames(result$calibration)), ])
  data.frame(
    expected = round(counts[, 1]), "seen over expected" = counts[, 2] / counts[, 1],
    check.names = FALSE
  )
})
options(knitr.kable.NA = "")
table <- do.call(cbind, calibration)
names(table) <- sub(".", ": ", names(table), fixed = TRUE)
show_table("Calibration", cbind(Chance = sprintf("%.1f to %.1f", 0:9 / 10, 1:10 / 10), table), 2)
paragraph(
  "Every item is counted for every test basket. With 100 expected, chance alone moves the ratio by",
  "about 0.1."
)
show_table("Time on one thread", by_data("times", c(
  "Fit without customers, s", "Fit with them, s", "Their ratio", "Taking in the test baskets, s",
  "One recommendation, ms (median)"
)), digits = 2)
