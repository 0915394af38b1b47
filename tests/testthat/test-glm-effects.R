# Sets drawn by enumeration under five price lists, with links of `intercept` less the price. Each
# shopper has one of the `appetites`, which is added to all links.
shop_choices <- function(S, n, size = "random", intercept = 1, appetites = 0) {
  items <- letters[seq_len(nrow(S))]
  prices <- matrix(1 + (seq_len(5 * nrow(S)) * 0.618) %% 1 * 2, 5)
  groups <- expand.grid(week = 1:5, appetite = appetites)
  data <- do.call(rbind, Map(function(week, appetite) {
    law <- enumerated_law(intercept + appetite - prices[week, ], S, size)
    drawn <- sample(length(law$p), n / nrow(groups), TRUE, law$p)
    data.frame(
      item = items, kind = letters[(seq_along(items) + 1) %/% 2], price = prices[week, ],
      chosen = c(t(law$members[drawn, ]))
    )
  }, groups$week, groups$appetite))
  transform(data, set = rep(seq_len(n), each = length(items)))
}

PAIRED <- `diag<-`(0.5 + 0.35 * kronecker(diag(2), matrix(1, 2, 2)), 1)

# The effects of a rise of 10% in each price, at known links and similarities.
enumerated_effects <- function(data, link, slope, similarity, size) {
  items <- sort(unique(data$item))
  sums <- 0
  for (rows in split(seq_len(nrow(data)), data$set)) {
    own <- if (size == "given") sum(data$chosen[rows]) else "random"
    S <- similarity(data[rows, ])
    before <- enumerated_law(link[rows], S, own)
    recorded <- if (size == "nonempty") 1 - before$p[1] else 1
    part <- matrix(0, length(items), length(items))
    at <- match(data$item[rows], items)
    for (i in seq_along(rows)) {
      after <- proportions(before$p * exp(0.1 * slope * data$price[rows[i]] * before$members[, i]))
      part[at, at[i]] <- colSums(before$members * (after - before$p)) / recorded
    }
    sums <- sums + part
  }
  c(sweep(sums, 2, c(table(data$item)), "/"))
}

test_that("effects are those of enumeration, for every size and similarity", {
  for (size in SIZE_LAWS) for (kind in names(SIMILARITY_KINDS)) {
    fit <- shelf_fit(size, kind)
    data <- shelf_data(size)
    data <- data[data$set <= 12, ]
    similarity <- function(rows) fitted_similarity(fit, rows)
    link <- predict(fit, data, "link")
    expected <- enumerated_effects(data, link, coef(fit)[["price"]], similarity, size)
    found <- dpp_effects(fit, "price", newdata = data, conf.level = NULL)
    expect_equal(found$effect, expected, tolerance = 1e-4, label = paste(size, kind))
    expect_true(all(is.na(summary(found)$substitute)))
  }
})

test_that("a huge change, or the withdrawal of a near-certain item, stays accurate", {
  for (size in c("random", "given")) for (kind in c("none", "skew")) {
    fit <- shelf_fit(size, kind)
    k <- if (size == "given") 2
    rows <- cbind(SHELF[c(4, 1, 2, 5), ], price = c(-30, 40, 1, 2))
    dropped <- quietly(dpp_effects(fit, items = "apple", newdata = rows, size = k))
    expect_equal(dropped$after, c(0, unname(predict(fit, rows[-1, ], size = k))))
    cheaper <- quietly(dpp_effects(fit, "price", -40, "cola", rows, size = k))
    rows$price[2] <- 0
    expect_equal(cheaper$after, unname(predict(fit, rows, size = k)))
  }
})

test_that("without a similarity the intervals are the delta method's on glm()", {
  data <- shelf_data()
  reference <- stats::glm(chosen ~ price + kind, stats::binomial, data, epsilon = 1e-14)
  before <- stats::model.matrix(reference)[data$item == "cola", ]
  after <- before * rep(c(1, 1.1, 1), each = nrow(before))
  slopes <- function(x) colMeans(x * stats::dlogis(drop(x %*% coef(reference))))
  slope <- slopes(after) - slopes(before)
  margin <- stats::qnorm(0.95) * sqrt(drop(slope %*% vcov(reference) %*% slope))
  fit <- dpp_glm(chosen ~ price + kind, data)
  own <- summary(dpp_effects(fit, "price", items = "cola", conf.level = 0.9))
  expect_equal(c(own$conf.low, own$conf.high) - own$effect, c(-1, 1) * margin, tolerance = 1e-4)
  expect_error(dpp_effects(fit, conf.level = 95), "conf.level", class = "dppkit_error_argument")
})

test_that("a weight counts as that many sets", {
  data <- transform(shelf_data(), count = 1 + set %% 2)
  twice <- rbind(data, transform(data[data$count == 2, ], set = -set))
  effects <- function(fit) tidy(dpp_effects(fit, "price"))
  expect_equal(
    effects(dpp_glm(chosen ~ price, data, similarity = ~kind, weights = count)),
    effects(dpp_glm(chosen ~ price, twice, similarity = ~kind)), tolerance = 0.01
  )
})

test_that("intervals cover the true effects, and real substitutes are named", {
  skip_on_cran()
  withr::local_seed(1)
  offers <- shop_choices(PAIRED, 5)
  truth <- enumerated_effects(offers, 2 - offers$price, -1, function(rows) PAIRED, "random")
  runs <- replicate(100, {
    data <- shop_choices(PAIRED, 1500, intercept = 2)
    effects <- quietly(dpp_effects(dpp_glm(chosen ~ price, data, similarity = ~kind), "price"))
    c(
      covered = mean(effects$conf.low < truth & truth < effects$conf.high),
      named = identical(summary(effects)$substitute, c("b", "a", "d", "c"))
    )
  })
  expect_gt(mean(runs["covered", ]), 0.92)
  expect_lt(mean(runs["covered", ]), 0.98)
  expect_gt(mean(runs["named", ]), 0.95)
})

test_that("data with no ties seldom name one or warn, even among rare items", {
  skip_on_cran()
  withr::local_seed(2)
  finds <- function(size, intercept, ...) {
    data <- shop_choices(diag(6), 1000, if (size == "given") 2 else size, intercept)
    effects <- quietly(dpp_effects(dpp_glm(chosen ~ item + price, data, size = size, ...)))
    any(!is.na(effects$tie)) || !is.null(attr(effects, "note"))
  }
  found <- replicate(15, c(
    finds("nonempty", 1, similarity = ~kind), finds("given", 1, similarity = ~kind),
    finds("random", 1, rank = 2), finds("random", -1.5, rank = 1)
  ))
  expect_lte(mean(found), 0.05)
})

test_that("unrecorded empty baskets are not taken for ties", {
  withr::local_seed(1)
  data <- expand.grid(item = c("a", "b", "c"), set = 1:20000)
  data$price <- stats::runif(nrow(data), 1, 3)
  data$chosen <- stats::rbinom(nrow(data), 1, stats::plogis(-data$price))
  till <- data[stats::ave(data$chosen, data$set) > 0, ]
  fit <- dpp_glm(chosen ~ price, till, size = "nonempty")
  found <- summary(expect_no_warning(dpp_effects(fit, "price")))
  truth <- mean(stats::plogis(-1.1 * data$price)) / mean(stats::plogis(-data$price)) - 1
  expect_lt(max(abs(found$relative - truth)), 0.01) # three standard errors
  expect_lt(max(found$relative.high - found$relative.low), 0.02)
  expect_true(all(is.na(found$substitute)))
  expect_equal(found$lost, rep(1, 3))
  # The only item on offer is lost in full.
  expect_equal(dpp_effects(fit, newdata = data.frame(item = "a", price = 2))$effect, -1)
})

test_that("big and small shoppers get a warning whose remedy works", {
  withr::local_seed(2)
  for (size in c("random", "nonempty")) {
    data <- shop_choices(diag(5), 3000, size, appetites = c(-1.5, 0, 1.5))
    shop <- dpp_glm(chosen ~ item + price, data, skew_rank = 4, size = size)
    warning <- expect_warning(effects <- dpp_effects(shop), class = "dppkit_warning_spread")
    expect_true(all(is.na(effects$tie)))
    expect_output(print(summary(effects)), "small\\s+shoppers")
    remedy <- str2lang(sub(".*`(update.*)`.*", "\\1", conditionMessage(warning)))
    expect_true(all(is.na(expect_no_warning(dpp_effects(eval(remedy)))$tie)))
  }
})

test_that("true complements are named without a warning, unless appetite explains them too", {
  withr::local_seed(3)
  effects_of <- function(n) {
    S <- replace(diag(n), cbind(1:2, 2:1), c(1.2, -1.2))
    dpp_effects(dpp_glm(chosen ~ item + price, shop_choices(S, 3000), skew_rank = 2))
  }
  effects <- expect_no_condition(effects_of(5))
  named <- effects[!is.na(effects$tie), ]
  expect_identical(paste(named$changed, named$item), c("a b", "b a"))
  expect_identical(named$tie, rep("complement", 2))
  expect_message(pair <- effects_of(2), class = "dppkit_message_spread")
  expect_true(all(is.na(pair$tie)))
})

test_that("intervals are shown, and effects that were saved without them still are", {
  effects <- dpp_effects(shelf_fit("nonempty", "attributes"), "price")
  interval <- function(low, high) sprintf("[%.4f, %.4f]", low, high)
  own <- interval(effects$conf.low[1], effects$conf.high[1])
  expect_output(print(effects), own, fixed = TRUE)
  expect_output(print(summary(effects)), own, fixed = TRUE)
  expect_output(print(summary(effects)[c("changed", "lost")]), "lost")
  expect_identical(class(tidy(effects)), "data.frame")
  expect_identical(tidy(effects)$diversion.low, effects$diversion.low)
  saved <- readRDS(test_path("fixtures", "objects-glm-v1.rds"))$objects
  expect_output(print(summary(saved$effects)), "No intervals")
  expect_equal(summary(saved$effects)$diversion, c(0.3222, 0.3188, 0.3141), tolerance = 1e-3)
  expect_equal(quietly(dpp_effects(saved$glm, "price"))$before, saved$effects$before)
  expect_true(all(is.finite(dpp_effects(saved$glm_factors, "price")$conf.low)))
})
