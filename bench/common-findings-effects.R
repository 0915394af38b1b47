# What dpp_effects() states, against what is true in simulated shops.

# Every basket of a shop's items is enumerated, so neither the data nor the truth use dppkit.
# `appetite` is the standard deviation of an intercept that each shopper has for all items.
simulated_shop <- function(S, size = "random", sets = 2000, appetite = 0, intercept = 1) {
  n <- nrow(S)
  baskets <- unname(as.matrix(expand.grid(rep(list(0:1), n))))
  minors <- apply(baskets == 1, 1, function(basket) det(S[basket, basket, drop = FALSE]))
  prices <- matrix(stats::runif(20 * n, 1, 3), 20)[rep_len(1:20, sets), ]
  base <- outer(stats::rnorm(sets, intercept, appetite), seq(-0.3, 0.3, length.out = n), "+")
  allowed <- if (size == "given") outer(sample(2:3, sets, TRUE), rowSums(baskets), "==") else 1
  mass <- allowed * exp(tcrossprod(base - prices, baskets)) * rep(minors, each = sets)
  before <- mass / rowSums(mass)
  drawn <- max.col(before / stats::rexp(length(before)), "first")
  kept <- size != "nonempty" | drawn > 1
  recorded <- if (size == "nonempty") 1 - before[, 1] else 1
  chances <- before %*% baskets
  demand <- function(chances) colMeans((chances / recorded)[kept, ])
  effect <- vapply(seq_len(n), function(changed) {
    holds <- baskets[, changed] == 1
    mass[, holds] <- mass[, holds] * exp(-0.1 * prices[, changed])
    demand(mass %*% baskets / rowSums(mass) - chances)
  }, numeric(n))
  data <- data.frame(
    set = rep(seq_len(sets), each = n), item = letters[seq_len(n)], price = c(t(prices)),
    kind = letters[(seq_len(n) + 1) %/% 2], chosen = c(t(baskets[drawn, ]))
  )
  list(data = data[kept[data$set], ], size = size, truth = list(
    effect = c(effect), relative = c(effect / demand(chances)),
    diversion = c(-effect / rep(diag(effect), each = n)), lost = colSums(effect) / diag(effect)
  ))
}

# The items a and b, c and d, and e and f are pairs of one kind.
paired_similarity <- function(within, between = 0) {
  `diag<-`(between + (within - between) * kronecker(diag(3), matrix(1, 2, 2)), 1)
}

skew_similarity <- function(a, b) diag(length(a)) + outer(a, b) - outer(b, a)

# The effects of a price rise in a shop, and whether they came with the warning about sizes.
shop_effects <- function(shop, ..., size = shop$size) {
  fit <- suppressWarnings(suppressMessages(
    dpp_glm(chosen ~ item + price, shop$data, size = size, ...)
  ))
  warned <- FALSE
  effects <- withCallingHandlers(
    suppressMessages(dpp_effects(fit, "price")),
    dppkit_warning_spread = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  list(effects = effects, warned = warned)
}

effect_rates <- function(shop, ...) {
  found <- shop_effects(shop, ...)
  effects <- found$effects
  overview <- summary(effects)
  own <- effects$changed == effects$item
  covers <- function(table, measure, prefix = measure) {
    gaps <- table[paste0(prefix, c(".low", ".high"))] - shop$truth[[measure]]
    gaps[[1]] <= 1e-9 & gaps[[2]] >= -1e-9 # an exact interval may miss by rounding
  }
  100 * c(
    `Own effect` = mean(covers(effects, "effect", "conf")[own]),
    `Cross effect` = mean(covers(effects, "effect", "conf")[!own]),
    Relative = mean(covers(effects, "relative")),
    Diversion = mean(covers(effects, "diversion")[!own]), Lost = mean(covers(overview, "lost")),
    `Any substitute` = "substitute" %in% effects$tie,
    `b for a` = overview$substitute[1] %in% "b",
    `Any complement` = "complement" %in% effects$tie, Warning = found$warned
  )
}

effect_findings <- function(runs = 100) {
  set.seed(1)
  none <- diag(6)
  kinds <- paired_similarity(0.8, 0.4)
  close_kinds <- paired_similarity(0.85, 0.6)
  one_factor <- stats::cov2cor(diag(6) + tcrossprod(c(2, 2, 1, 1, 1, 1)))
  one_pair <- skew_similarity(c(1, 0, 0, 0, 0), c(0, 1, 0, 0, 0))
  complements <- skew_similarity(c(1, 0, 0.7, -0.7), c(0, 1, 0.7, 0.7))
  rates <- function(S, size = "random", ..., fitted_size = size, shop = list()) {
    shop <- c(list(S, size), shop)
    function() effect_rates(do.call(simulated_shop, shop), ..., size = fitted_size)
  }
  cases <- list(
    `Substitutes; attributes` = rates(kinds, similarity = ~kind),
    `Substitutes; attributes, nonempty` =
      rates(close_kinds, "nonempty", similarity = ~kind, shop = list(intercept = 3)),
    `Weak substitutes; attributes, nonempty` = rates(kinds, "nonempty", similarity = ~kind),
    `Substitutes; attributes, given` = rates(paired_similarity(0.8), "given", similarity = ~kind),
    `Substitutes; rank 1` = rates(one_factor, rank = 1),
    `One pair of complements; skew rank 2` = rates(one_pair, skew_rank = 2),
    `All complements; skew rank 2` = rates(complements, skew_rank = 2),
    `No ties; attributes, nonempty` = rates(none, "nonempty", similarity = ~kind),
    `No ties; rank 2` = rates(none, rank = 2),
    `No ties, rare items; rank 1` = rates(none, rank = 1, shop = list(intercept = -1.5)),
    `Appetite 1.5; skew rank 4` = rates(diag(5), skew_rank = 4, shop = list(appetite = 1.5)),
    `Appetite 0.5; skew rank 4` = rates(diag(5), skew_rank = 4, shop = list(appetite = 0.5)),
    `Appetite 1.5; attributes, given` =
      rates(none, similarity = ~kind, fitted_size = "given", shop = list(appetite = 1.5))
  )
  table <- t(vapply(cases, function(run) rowMeans(replicate(runs, run())), numeric(9)))
  # With appetites the fit is not the true model, so its intervals have no truth to cover.
  table[startsWith(names(cases), "Appetite"), 1:5] <- NA
  saved <- options(knitr.kable.NA = "")
  on.exit(options(saved))
  show_table(
    "Price effects: coverage of 95% intervals, and how often ties are named (%)",
    data.frame(`Truth; fit` = names(cases), table, check.names = FALSE), digits = 1
  )
  cat("", strwrap(paste(
    "Each row has", runs,
    "simulated shops of 2,000 visits and four to six items, with 20 price lists from 1 to 3. The",
    "baskets, and the true effects of a price rise of 10%, come from enumerating all baskets. The",
    "first five columns are the shares of intervals that hold the truth. The others are the",
    "shares of shops in which any substitute is named, b is named as the closest substitute for a",
    "(which is right in the first five rows), any complement is named, and the warning about big",
    "and small shoppers is given. An appetite is the standard deviation of an intercept that each",
    "shopper has for all items, which have no ties. A tie that is weak or absent lies near the",
    "edge of what the model allows, where intervals cover more often than stated. Free factors",
    "that the data hardly determine cover less often. They also fit noise as ties, which add up",
    "in the share lost. At a given size that share is always 0."
  ), 110), sep = "\n")
}
