test_that("the verbs answer for one offer as enumeration does", {
  withr::local_seed(1)
  for (size in SIZE_LAWS) for (kind in names(SIMILARITY_KINDS)) {
    fit <- shelf_fit(size, kind)
    rows <- cbind(SHELF[c(4, 1, 2, 5), ], price = c(2, 1, 3, 2)) # in the order of their labels
    k <- if (size == "given") 2
    law <- enumerated_law(predict(fit, rows, "link"), fitted_similarity(fit, rows), k %||% size)
    chances <- function(p) stats::setNames(colSums(law$members * proportions(p)), rows$item)
    offer <- dpp_offer(fit, rows, size = k)
    expect_near <- function(x, y) expect_equal(x, y, tolerance = 1e-5, label = paste(size, kind))
    sets <- lapply(all_subsets(4), function(set) rows$item[set])
    expect_near(exp(predict(offer, sets, type = "logprob")), law$p)
    expect_near(predict(offer), chances(law$p))
    best <- sort(chances(law$p * law$members[, 2])[-2], decreasing = TRUE)
    found <- dpp_recommend(offer, "cola")
    expect_near(found$probability, unname(best))
    expect_near(best[found$item], stats::setNames(found$probability, found$item))
    expect_near(predict(dpp_condition(offer, given = "cola"))[names(best)], best)
    without <- chances(law$p * !law$members[, 2])[-2]
    expect_near(predict(dpp_condition(offer, exclude = "cola")), without)
    expect_true(all(lengths(simulate(offer, 20)) %in% rowSums(law$members)[law$p > 0]))
    expect_gte(nrow(dpp_select(offer)), k %||% (size == "nonempty"))
  }
  expect_error(dpp_recommend(fit, "cola"), "dpp_offer", class = "dppkit_error_argument")
})

test_that("an offer that is mostly declined is still drawn exactly", {
  withr::local_seed(2)
  fit <- shelf_fit("nonempty", "attributes")
  for (price in c(2, 4.6)) {
    rows <- cbind(SHELF[c(4, 1, 2), ], price = price)
    law <- enumerated_law(predict(fit, rows, "link"), fitted_similarity(fit, rows), "nonempty")
    draws <- dpp_sample(dpp_offer(fit, rows), 5000)
    counts <- tabulate(1 + vapply(draws, function(set) sum(2^(match(set, rows$item) - 1)), 0), 8)
    expect_lt(max(abs(counts - 5000 * law$p) / sqrt(5000 * law$p + 1)), 4)
  }
})

test_that("effects are the differences of predictions under each change", {
  for (size in SIZE_LAWS) {
    data <- shelf_data(size)
    data <- transform(data[data$set <= 120, ], count = 1 + set %% 2)
    fit <- quietly(dpp_glm(
      chosen ~ log(price) * kind, data, similarity = ~ kind + price, size = size, weights = count
    ))
    offering <- data[data$set %in% data$set[data$item == "cola"], ]
    is_cola <- offering$item == "cola"
    recorded <- function(rows) {
      if (size != "nonempty") return(1)
      kernels <- predict(fit, rows, "kernel")
      vapply(kernels, function(L) 1 - 1 / det(diag(length(L$items)) + coef(L, "L")), 0)
    }
    was_recorded <- recorded(offering)
    demand <- function(rows) {
      k <- tapply(offering$chosen, offering$set, sum)[as.character(unique(rows$set))]
      chances <- predict(fit, rows, size = if (size == "given") k)
      if (size == "nonempty") {
        sets <- as.character(rows$set)
        chances <- chances * recorded(rows)[sets] / was_recorded[sets]
      }
      totals <- tapply(rows$count * chances, factor(rows$item, fit$items), sum, default = 0)
      as.vector(totals) / sum(offering$count[is_cola])
    }
    dearer <- dpp_effects(fit, "price", 0.5, items = "cola")
    expect_equal(dearer$before, demand(offering))
    expect_equal(dearer$after, demand(transform(offering, price = price + 0.5 * is_cola)))
    juice <- dpp_effects(fit, "kind", function(x) "juice", items = "cola")
    expect_equal(juice$after, demand(transform(offering, kind = replace(kind, is_cola, "juice"))))
    dropped <- dpp_effects(fit)
    expect_equal(dropped$after[dropped$changed == "cola"], demand(offering[!is_cola, ]))
    if (size == "given") expect_equal(summary(dropped)$lost, rep(0, 6))
  }
  data$price <- rev(data$price)
  expect_error(dpp_effects(fit, "kind"), "function\\(x\\)", class = "dppkit_error_argument")
  logged <- dpp_glm(chosen ~ log(price), data, size = "given")
  expect_identical(nrow(dpp_effects(logged, "price")), 36L)
  data$price <- 2 * data$price
  expect_error(dpp_effects(logged, "price"), "newdata", class = "dppkit_error_argument")
})

test_that("buyers go to similar items, and without a similarity nowhere", {
  # Every set counts ten times, which puts the ties beyond chance.
  data <- transform(shelf_data(), count = 10)
  fit <- quietly(dpp_glm(chosen ~ price + kind, data, similarity = ~ kind + sugar, weights = count))
  effects <- summary(dpp_effects(fit))
  kind_of <- function(item) SHELF$kind[match(item, SHELF$item)]
  expect_identical(kind_of(effects$substitute), kind_of(effects$changed))
  independent <- summary(dpp_effects(shelf_fit("random", "none"), "price"))
  expect_equal(independent$lost, rep(1, 6))
  expect_true(all(is.na(independent$substitute)))
})

test_that("simulate(), augment() and predict() keep the rows of their data", {
  data <- shelf_data("given")
  data$price[2] <- NA
  fit <- dpp_glm(chosen ~ price, data, size = "given", na.action = na.exclude)
  draws <- simulate(fit, 3, seed = 1)
  expect_identical(dim(draws), c(nrow(data), 3L))
  expect_true(all(is.na(draws[2, ])))
  expect_equal(rowsum(draws$sim_2[-2], data$set[-2]), rowsum(data$chosen[-2], data$set[-2]))
  expect_identical(augment(fit)$.fitted, unname(fitted(fit))[-2])
  expect_identical(augment(fit, data)[names(data)], data[-2, ])
  expect_warning(new <- augment(fit, newdata = data), class = "dppkit_warning_missing")
  expect_equal(new$.resid, unname(residuals(fit)))
  expect_error(predict(fit, cbind(SHELF, price = 1)), "size = 2", class = "dppkit_error_argument")
  expect_equal(unname(predict(fit, cbind(SHELF, price = 1), size = 2)), rep(1 / 3, 6))
})

test_that("everything prints and plots, and restores the graphical settings", {
  fit <- shelf_fit("nonempty", "attributes")
  effects <- dpp_effects(fit, "price")
  expect_output(print(fit), "lengthscale\\(sugar\\)")
  expect_output(print(effects), "price up 10%.*6 more rows")
  expect_output(print(effects[1:2, 1:3]), "before")
  expect_output(print(dpp_offer(fit, set = 3)), "at least 1")
  draws({
    margins <- graphics::par("mai")
    for (type in c("coefficients", "calibration", "sizes")) plot(fit, type, main = "Drinks")
    for (type in c("diversion", "relative", "effect")) plot(effects, type)
    plot(dpp_effects(fit, items = "cola"))
    expect_equal(graphics::par("mai"), margins)
  })
})
