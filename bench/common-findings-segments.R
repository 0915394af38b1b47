# Stated against true rates of segments and pairs, on simulated sets.

source("bench/common-fit.R")

as_sets <- function(x, ...) as_subsets(`colnames<-`(x + 0, sprintf("i%04d", seq_len(ncol(x)))), ...)

# Each kind favours four items.
tastes <- function(kinds, items = 60) {
  p <- matrix(0.015, kinds, items) * rep(exp(stats::rnorm(items, 0, 0.4)), each = kinds)
  for (k in seq_len(kinds)) p[k, 4 * (k - 1) + 1:4] <- 0.35
  p
}

toss <- function(p) stats::runif(length(p)) < p

draw_kinds <- function(p, n, kind = sample(nrow(p), n, TRUE)) toss(p[kind, , drop = FALSE])

long_tail <- function(kinds, n = 10000, items = 20000) {
  basket <- rep(seq_len(n), 1 + stats::rpois(n, 4))
  kind <- sample(kinds, n, TRUE)[basket]
  item <- integer(length(basket))
  for (k in seq_len(kinds)) {
    popularity <- exp(stats::rnorm(items, 0, 1.2)) / seq_len(items)^0.8
    item[kind == k] <- sample(items, sum(kind == k), TRUE, popularity)
  }
  as_subsets(unname(lapply(split(item, basket), unique)))
}

popularity <- function(items = 40, level = -2.8) t(pmin(exp(stats::rnorm(items, level, 0.7)), 0.6))

# Items 41 and 42, 43 and 44, and so on have these lifts, and 32 expected meetings in 5,000 sets.
with_pairs <- function(p, n, lifts, kind = sample(nrow(p), n, TRUE)) {
  p[, 40 + seq_len(2 * length(lifts))] <- 0.08
  x <- draw_kinds(p, n, kind)
  for (k in seq_along(lifts)) {
    beside <- 0.08 * lifts[k]
    x[, 40 + 2 * k] <- toss(ifelse(x[, 39 + 2 * k], beside, 0.08 * (1 - beside) / 0.92))
  }
  x
}

segment_cases <- list(
  "Independent items, empty sets" = list(1, function() as_sets(draw_kinds(popularity(), 5000))),
  "The same, sets of two or more" = list(1, function() {
    x <- draw_kinds(popularity(level = -3.3), 20000)
    as_sets(x[rowSums(x) > 1, ])
  }),
  "Five letters at random" = list(1, function() replicate(2000, sample(letters, 5), FALSE)),
  "Mostly sets of one" = list(1, function() {
    replicate(3000, sample(letters, 1 + stats::rbinom(1, 2, 0.1)), FALSE)
  }),
  "Shoppers whose odds are scaled" = list(1, function() {
    as_sets(toss(stats::plogis(outer(stats::rnorm(5000), stats::rnorm(40, -2.5), "+"))))
  }),
  "Shoppers whose chances are scaled" = list(1, function() {
    as_sets(toss(outer(sample(c(0.5, 3), 5000, TRUE), stats::runif(40, 0.01, 0.3))))
  }),
  "The same in 600 sets" = list(1, function() {
    as_sets(toss(outer(sample(c(0.5, 3), 600, TRUE), stats::runif(40, 0.01, 0.3))))
  }),
  "Whole survey weights" = list(1, function() {
    as_sets(draw_kinds(matrix(0.15, 1, 20), 600), weights = sample(10, 600, TRUE))
  }),
  "Skewed survey weights" = list(1, function() {
    as_sets(draw_kinds(popularity(), 2000), weights = stats::rlnorm(2000))
  }),
  "Rows tripled" = list(1, function() as_sets(draw_kinds(popularity(60), 1500)[rep(1:1500, 3), ])),
  "Items in most sets" = list(1, function() {
    as_sets(draw_kinds(t(stats::runif(30, 0.5, 0.98)), 2000))
  }),
  "A long tail of 20,000 items" = list(1, function() long_tail(1)),
  "2 kinds" = list(2, function() as_sets(draw_kinds(tastes(2), 5000))),
  "3 kinds in 500 sets" = list(3, function() as_sets(draw_kinds(tastes(3), 500))),
  "3 kinds, each of many sizes" = list(3, function() {
    as_sets(toss(tastes(3)[sample(3, 5000, TRUE), ] * stats::rgamma(5000, 3, 3)))
  }),
  "5 kinds, from 44% to 4%" = list(5, function() {
    as_sets(draw_kinds(tastes(5), 5000, sample(5, 5000, TRUE, c(12, 8, 4, 2, 1))))
  }),
  "10 kinds" = list(10, function() as_sets(draw_kinds(tastes(10), 5000))),
  "15 kinds" = list(15, function() as_sets(draw_kinds(tastes(15), 5000))),
  "2 kinds in 60 sets of 3,000 items" = list(2, function() {
    as_sets(draw_kinds(matrix(stats::runif(6000, 0.2, 0.6), 2), 60))
  }),
  "5 kinds with a long tail" = list(5, function() long_tail(5))
)

quiet_segments <- function(...) suppressWarnings(suppressMessages(dpp_segments(...)))

count_findings <- function(runs) {
  rates <- t(vapply(segment_cases, function(case) {
    100 * rowMeans(replicate(runs, {
      found <- glance(quiet_segments(case[[2]]()))
      c(found$segments == case[[1]], found$pairs > 0)
    }))
  }, numeric(2)))
  show_table(sprintf("Segments and false pairs: percent of %d runs", runs), data.frame(
    "Simulated sets" = names(segment_cases), "True count" = vapply(segment_cases, `[[`, 0, 1),
    "Right count" = rates[, 1], "Any pair listed" = rates[, 2], check.names = FALSE
  ), digits = 0)
  paragraph(
    "No case has a true pair. Unless a row says otherwise, a kind favours four of 60 items, and",
    "there are 5,000 sets."
  )
}

# A planted pair makes its sets larger, so its lift given the sizes is nearer to 1 than planted.
# That true value is taken from 500,000 sets whose kinds are known.
pair_findings <- function(runs, lifts = c(0, 0.1, 4, 8)) {
  core <- asNamespace("dppkit")
  planted <- function(pairs) match(sprintf("i%04d", 39 + 2 * seq_along(lifts)), pairs$item_a)
  rows <- lapply(c(1, 3), function(kinds) {
    p <- tastes(kinds)
    kind <- sample(kinds, 5e5, TRUE)
    many <- core$compress_sets(as_sets(with_pairs(p, 5e5, lifts, kind)))
    many$weights <- rep(1, 5e5)
    memberships <- diag(kinds)[, kind, drop = FALSE]
    truth <- core$find_pairs(list(sets = many, are_counts = TRUE), memberships)
    truth <- truth$lift[match(39 + 2 * seq_along(lifts), truth$item_a)]
    found <- replicate(runs, {
      segments <- dpp_segments(as_sets(with_pairs(p, 5000, lifts)))
      pairs <- tidy(segments, "pairs")
      own <- pairs[planted(pairs), ]
      cbind(
        !is.na(own$lift), own$conf.low <= truth & truth <= own$conf.high,
        length(segments$share) == kinds, nrow(pairs) > sum(!is.na(own$lift))
      )
    })
    rates <- 100 * apply(found, 1:2, mean, na.rm = TRUE)
    data.frame(
      Kinds = kinds, "Planted lift" = lifts, "True lift given sizes" = truth, Listed = rates[, 1],
      Covered = rates[, 2], "Right count" = rates[, 3], "Any other pair" = rates[, 4],
      check.names = FALSE
    )
  })
  show_table(sprintf("Planted pairs: percent of %d runs", runs), do.call(rbind, rows), digits = 2)
  paragraph(
    "Each pair is expected 32 times in 5,000 sets. Covered means that the 95% interval holds the",
    "true lift given the kinds and the sizes, which comes from 500,000 sets of known kinds. A",
    "planted pair makes its sets larger, so that lift is nearer to 1 than the planted one."
  )
}

belief_findings <- function(runs) {
  cases <- expand.grid(lift = c(0, 12.5), kinds = c(1, 3))
  chances <- t(mapply(function(lift, kinds) {
    range(replicate(runs, {
      fit <- dpp_mixture(as_sets(with_pairs(tastes(kinds), 5000, lift)))
      predict(fit, list("i0041"))[42]
    }))
  }, cases$lift, cases$kinds))
  show_table(sprintf("What a mixture believes, over %d runs", runs), data.frame(
    Kinds = cases$kinds, "The pair meets" = ifelse(cases$lift == 0, "never", "always"),
    "Least chance" = chances[, 1], "Greatest chance" = chances[, 2], check.names = FALSE
  ))
  paragraph("This is the chance of one item given the other. On its own it is 0.08.")
}

# Each segment's stated stability, beside its best correlation with a segment of a fresh sample.
stability_findings <- function(runs) {
  continuum <- function() {
    loadings <- matrix(stats::rnorm(120, 0, 0.6), 3)
    function(n) toss(stats::plogis(matrix(stats::rnorm(3 * n), n) %*% loadings - 2.5))
  }
  kinds <- function(count) {
    function() {
      p <- tastes(count)
      function(n) draw_kinds(p, n)
    }
  }
  cases <- list(
    list(kinds(1), 2000, 3), list(kinds(3), 300, 3), list(kinds(3), 2000, 5),
    list(kinds(6), 600, 6), list(kinds(6), 3000, 4), list(continuum, 1000, 3),
    list(continuum, 5000, 3), list(continuum, 5000, 6)
  )
  found <- do.call(rbind, lapply(rep(cases, runs), function(case) {
    draw <- case[[1]]()
    fits <- replicate(2, dpp_segments(as_sets(draw(case[[2]])), case[[3]]), FALSE)
    fresh <- as_sets(draw(2000))
    fresh <- fresh[lengths(fresh) > 0]
    matches <- stats::cor(predict(fits[[1]], fresh), predict(fits[[2]], fresh))
    cbind(stated = fits[[1]]$stability, true = apply(matches, 1, max))
  }))
  band <- cut(found[, "stated"], c(0, 0.4, 0.6, 0.8, 0.9, 0.95, 1), include.lowest = TRUE)
  show_table("Stability", data.frame(
    Stated = levels(band), Segments = c(table(band)),
    "Mean stated" = tapply(found[, "stated"], band, mean),
    "Mean in a fresh sample" = tapply(found[, "true"], band, mean), check.names = FALSE
  ), digits = 2)
  paragraph(
    "The sets are noise, kinds and continua, cut into the true count of segments or another. The",
    "truth is each segment's best correlation with one that was fitted to a second sample."
  )
}

# With three kinds, the items that no kind favours have the same chance in all.
item_findings <- function(runs) {
  rates <- 100 * rowMeans(replicate(runs, {
    kind <- sample(3, 3000, TRUE)
    x <- as_sets(draw_kinds(tastes(3), 3000, kind))
    set_data(x) <- data.frame(abroad = toss(c(0.1, 0.1, 0.7)[kind]))
    segments <- dpp_segments(x)
    named <- which(rowSums(matrix(tidy(segments, "items")$distinctive, 60)) > 0)
    noise <- dpp_segments(as_sets(draw_kinds(popularity(), 3000)), 3)
    profile <- summary(segments, by = "abroad")$by
    profile <- profile[profile$level == "TRUE", ]
    truth <- c(0.1, 0.1, 0.7)[max.col(coef(segments)[, c(1, 5, 9)])]
    c(
      mean(1:12 %in% named), any(named > 12), any(tidy(noise, "items")$distinctive),
      mean(profile$conf.low <= truth & truth <= profile$conf.high)
    )
  }))
  show_table(sprintf("Distinctive items and profiles: percent over %d runs", runs), data.frame(
    What = c(
      "Favoured items of three kinds that are called distinctive",
      "Runs in which any other item is", "Runs in which any item is, in three segments of noise",
      "Intervals of `summary(by = )` that hold the kind's true share"
    ),
    Percent = rates
  ), digits = 0)
}

# Each customer has three favourites among the first 40 items, or else a liking of their own for
# every item. Items 41 and 42 may be a true pair.
draw_customers <- function(kinds, count, visits, has_favourites, lift) {
  p <- tastes(kinds)[sample(kinds, count, TRUE), , drop = FALSE]
  if (has_favourites) {
    p[cbind(rep(seq_len(count), each = 3), c(replicate(count, sample(40, 3))))] <- 0.6
  } else {
    p <- stats::plogis(stats::qlogis(p) + stats::rnorm(length(p), 0, 1.5))
  }
  customer <- rep(seq_len(count), ceiling(stats::rlnorm(count, log(visits), 1)))
  x <- as_sets(with_pairs(p, length(customer), lift, customer))
  set_data(x) <- data.frame(id = customer)
  x
}

customer_findings <- function(runs) {
  cases <- data.frame(
    kinds = c(1, 1, 1, 1, 3, 3, 6), count = c(500, 500, 50, 2000, 500, 500, 1000),
    visits = c(5, 5, 40, 1, 5, 5, 5), has_favourites = c(TRUE, FALSE, rep(TRUE, 5)),
    lift = c(1, 1, 1, 1, 4, 0, 4)
  )
  rates <- t(vapply(seq_len(nrow(cases)), function(row) {
    100 * rowMeans(replicate(runs, {
      segments <- dpp_segments(do.call(draw_customers, cases[row, ]), customer = "id")
      pairs <- tidy(segments, "pairs")
      is_true <- pairs$item_a == "i0041" & pairs$item_b == "i0042" & cases$lift[row] != 1
      c(length(segments$share) == cases$kinds[row], any(is_true), any(!is_true))
    }))
  }, numeric(3)))
  show_table(sprintf("Segments of customers: percent of %d runs", runs), data.frame(
    Kinds = cases$kinds, Customers = cases$count, "Median visits" = cases$visits,
    "Own taste" = ifelse(cases$has_favourites, "three favourites", "for every item"),
    "Planted lift" = cases$lift, "Right count" = rates[, 1],
    "Pair listed" = ifelse(cases$lift == 1, NA, rates[, 2]), "Any false pair" = rates[, 3],
    check.names = FALSE
  ), digits = 0)
  paragraph(
    "The numbers of visits are log-normal, so a few customers have many of the sets. A favourite",
    "is in 60% of its customer's sets. A planted lift of 1 means that there is no true pair."
  )
}
