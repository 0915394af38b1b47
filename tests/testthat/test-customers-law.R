# Eight items in two blocks and two lone ones, with a history whose habits were learned from noise.
tiny_customer_fit <- function() {
  set.seed(1)
  x <- simulated_customers(30, 6, 12)
  x <- as_subsets(lapply(x, intersect, sprintf("i%03d", 1:8)), sprintf("i%03d", 1:8)) |>
    `set_data<-`(set_data(x))
  fit <- dpp_mixture(x, 1, customer = "who", time = "day")
  fit$history$habits <- fit_habits(index_history(fit$history), seq_along(fit$history$time))
  fit$history$blend <- c(0.5, 0.3, 0.2)
  fit$members <- list(
    random_member(c(1, 2, 0, 1, 2, 1, 0, 1), 9, 0.7), random_member(rep(1, 8), 3, 0.3)
  )
  fit$segment <- rep(1L, 12)
  fit$empty <- 0.05
  fit
}

test_that("a customer's next set is an ordinary mixture, and every verb matches its enumeration", {
  fit <- tiny_customer_fit()
  sets <- lapply(all_subsets(8), function(set) fit$items[set])
  holds <- membership_table(8)
  for (lanes in c(2, 8)) for (time in list(NULL, "2024-02-20")) for (id in c("c003", "c017")) {
    withr::local_options(dppkit.simd_lanes = lanes)
    own <- dpp_condition(fit, customer = id, time = time)
    expect_null(own[["personal"]])
    law <- rowSums(reference_joint(own))
    ask <- function(...) predict(fit, ..., customer = id, time = time)
    expect_equal(exp(ask(sets, "logprob")), law)
    expect_equal(ask()[id, ], colSums(law * holds), ignore_attr = TRUE)
    for (given in list(1, c(2, 4), c(1, 3, 5, 6))) {
      has <- rowSums(holds[, given, drop = FALSE]) == length(given)
      inclusion <- colSums(proportions(law * has) * holds)
      expect_equal(c(ask(list(fit$items[given]))), inclusion)
      one_more <- has & rowSums(holds) == length(given) + 1
      following <- replace(colSums(proportions(law * one_more) * holds), given, 0)
      expect_equal(c(ask(list(fit$items[given]), "next")), following)
      listed <- dpp_recommend(fit, fit$items[given], 2, customer = id, time = time)
      expect_equal(listed$probability, sort(inclusion[-given], TRUE)[1:2])
    }
  }
})

test_that("a customer's own items get the chances that their habits foretell", {
  fit <- tiny_customer_fit()
  index <- index_history(fit$history)
  visits <- asked_visits(index, index$ids, NULL)
  expected <- expect_visits(index, visits, market_at(index, visits$period[1]))
  chances <- predict(fit, customer = index$ids) / (1 - fit$empty)
  reached <- chances[cbind(set_owners(expected$owned$sizes), expected$owned$positions)]
  expect_equal(reached, expected$chances, tolerance = 0.05)
})

test_that("the features match a plain computation", {
  set.seed(2)
  x <- simulated_customers(12, 7, 12)
  history <- dpp_mixture(x, 1, customer = "who", time = "day")$history
  index <- index_history(history)
  visit <- asked_visits(index, "c005", "2024-03-10")
  found <- visit_features(index, visit, market_at(index, visit$period))
  facts <- set_data(x)
  own <- which(facts$who == "c005" & facts$day < as.Date("2024-03-10"))
  held <- as.matrix(x)[own, , drop = FALSE]
  expect_identical(found$owned$positions, unname(which(colSums(held) > 0)))
  expect_equal(
    plogis(found$items[, 3]), unname(colSums(held)[colSums(held) > 0] + 0.1) / (length(own) + 0.5)
  )
  away <- as.double(as.Date("2024-03-10") - max(facts$day[own])) + history$clock$step
  expect_equal(exp(found$customers[c(1, 4)]), c(length(own), away / history$clock$width))
})

test_that("the regression matches glm() where the ridge is slight", {
  set.seed(3)
  x <- matrix(rnorm(2e5), ncol = 2)
  y <- rbinom(1e5, 1, plogis(x[, 1] - 0.3 * x[, 2]^2))
  u <- scale(x) / sqrt(1 + scale(x)^2 / HABITS$bound^2)
  reference <- glm(y ~ x + I(u^2) + I(u^3) + I(u[, 1] * u[, 2]), binomial())
  surface <- fit_surface(x, y, rep(1, 1e5), binomial())
  expect_equal(plogis(surface_at(surface, x)), unname(fitted(reference)), tolerance = 0.005)
})
