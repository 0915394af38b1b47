# What dpp_effects() states, against what is true in simulated shops.

# Every basket of a shop's items is enumerated, so neither the data nor the truth use dppkit.
# `appetite` is the standard deviation of an intercept that each shopper has for all items.
simulated_shop <- function(S, size = "random", sets = 1500, appetite = 0, intercept = 1) {
  n <- nrow(S)
  baskets <- unname(as.matrix(expand.grid(rep(list(0:1), n))))
  minors <- apply(baskets == 1, 1, function(basket) det(S[basket, basket, drop = FALSE]))
  prices <- matrix(stats::runif(sets * n, 1, 3), sets)
  base <- outer(stats::rnorm(sets, intercept, appetite), seq(-0.3, 0.3, length.out = n), "+")
  allowed <- if (size == "given") outer(sample(2:3, sets, TRUE), rowSums(baskets), "==") else 1
  law <- function(prices) {
    mass <- allowed * exp(tcrossprod(base - prices, baskets)) * rep(minors, each = sets)
    mass / rowSums(mass)
  }
  before <- law(prices)
  drawn <- max.col(before / stats::rexp(length(before)), "first")
  kept <- size != "nonempty" | drawn > 1
  recorded <- if (size == "nonempty") 1 - before[, 1] else 1
  demand <- function(law) colMeans((law %*% baskets / recorded)[kept, ])
  effect <- vapply(seq_len(n), function(changed) {
    demand(law(prices * rep(1 + 0.1 * (seq_len(n) == changed), each = sets)) - before)
  }, numeric(n))
  data <- data.frame(
    set = rep(seq_len(sets), each = n), item = letters[seq_len(n)], price = c(t(prices)),
    kind = letters[(seq_len(n) + 1) %/% 2], chosen = c(t(baskets[drawn, ]))
  )
  list(data = data[kept[data$set], ], size = size, truth = list(
    effect = c(effect), relative = c(effect / demand(before)),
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
    truth <- shop$truth[[measure]]
    table[[paste0(prefix, ".low")]] - 1e-9 <= truth & truth <= table[[paste0(prefix, ".high")]] + 1e-9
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
  one_factor <- stats::cov2cor(diag(6) + tcrossprod(c(2, 2, 1, 1, 1, 1)))
  complements <- skew_similarity(c(1, 0, 0.7, -0.7), c(0, 1, 0.7, 0.7))
  rates <- function(S, size = "random", ..., fitted_size = size, shop = list()) {
    function() effect_rates(do.call(simulated_shop, c(list(S, size), shop)), ..., size = fitted_size)
  }
  cases <- list(
    `Substitutes; attributes` = rates(kinds, similarity = ~kind),
    `Substitutes; attributes, nonempty` = rates(kinds, "nonempty", similarity = ~kind),
    `Substitutes; attributes, given` = rates(paired_similarity(0.8), "given", similarity = ~kind),
    `Substitutes; rank 1` = rates(one_factor, rank = 1),
    `Complements; skew rank 2` = rates(complements, skew_rank = 2),
    `No ties; no similarity, nonempty` = rates(none, "nonempty"),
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
    "Each row has", runs, "simulated shops of 1,500 visits and four to six items, with prices from",
    "1 to 3. The baskets, and the true effects of a price rise of 10%, come from enumerating all",
    "baskets. The first five columns are the shares of intervals that hold the truth. The others",
    "are the shares of shops in which any substitute is named, b is named as the closest substitute",
    "for a (which is right in the first four rows), any complement is named, and the warning about",
    "big and small shoppers is given. An appetite is the standard deviation of an intercept that",
    "each shopper has for all items, which have no ties. With no ties a cross effect is at the edge",
    "of what the model allows, so its interval covers more often than stated."
  ), 110), sep = "\n")
}
