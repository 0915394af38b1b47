# Whether the segments of real baskets recur, and what they cost, beside latent classes by flexmix.

source("bench/common-mixture.R")

adjusted_rand <- function(a, b) {
  pairs <- function(counts) sum(choose(counts, 2))
  margins <- c(pairs(table(a)), pairs(table(b)))
  chance <- prod(margins) / choose(length(a), 2)
  (pairs(table(a, b)) - chance) / (mean(margins) - chance)
}

# A method fits sets, and gives its `count` and a function from sets to their likeliest segments.
with_dppkit <- function(sets, count = NULL) {
  fit <- dpp_segments(sets, count)
  list(count = length(fit$share), assign = function(x) augment(fit, x)$.segment)
}

with_flexmix <- function(sets, counts = 2:6) {
  x <- as.matrix(sets) + 0
  key <- vapply(sets, paste, "", collapse = " ")
  distinct <- list(x = x[!duplicated(key), ], times = tabulate(match(key, unique(key))))
  fits <- lapply(counts, function(count) {
    flexmix::flexmix(
      x ~ 1, distinct, k = count, model = flexmix::FLXMCmvbinary(), weights = distinct$times
    )
  })
  fit <- fits[[which.min(vapply(fits, stats::BIC, 0))]]
  chances <- pmin(pmax(flexmix::parameters(fit), 1e-10), 1 - 1e-10)
  offsets <- log(flexmix::prior(fit)) + colSums(log1p(-chances))
  list(count = fit@k, assign = function(x) {
    max.col(t(t(as.matrix(x) %*% stats::qlogis(chances)) + offsets), "first")
  })
}

# Both halves' segments are applied to all sets.
between_halves <- function(sets, method, runs) {
  rowMeans(replicate(runs, {
    is_first <- sample(length(sets)) %% 2 == 0
    run <- cpu(list(method(sets[is_first]), method(sets[!is_first])))
    index <- adjusted_rand(run$value[[1]]$assign(sets), run$value[[2]]$assign(sets))
    c(mean(vapply(run$value, `[[`, 0, "count")), index, run$seconds / 2)
  }))
}

options(dppkit.threads = 1)
cat("\n## Segments of real baskets\n")
names <- c("groceries", "bakery", "amazon/apparel", "amazon/feeding")
baskets <- sapply(names, function(name) do.call(c, unname(prediction_data(name))), simplify = FALSE)
methods <- list(
  "dppkit" = list(with_dppkit, 10), "dppkit, 4 segments" = list(function(x) with_dppkit(x, 4), 10)
)
if (requireNamespace("flexmix", quietly = TRUE)) {
  methods <- c(methods, list(
    "flexmix, 2 to 6 by BIC" = list(with_flexmix, 1),
    "flexmix, 2 classes" = list(function(x) with_flexmix(x, 2), 2),
    "flexmix, 4 classes" = list(function(x) with_flexmix(x, 4), 2)
  ))
} else {
  message("Skipped flexmix, which is not installed.")
}
set.seed(1)
rows <- t(vapply(methods, function(method) {
  found <- vapply(baskets, between_halves, numeric(3), method[[1]], method[[2]])
  c(found[2, ], Mean = mean(found[2, ]), Segments = mean(found[1, ]), Seconds = mean(found[3, ]))
}, numeric(7)))
show_table(
  "Adjusted Rand index between independent halves",
  data.frame(Method = names(methods), rows, check.names = FALSE), digits = 2
)
paragraph(
  "Each half is segmented on its own, and both results assign all sets. An index of 1 is full",
  "agreement and 0 is chance. dppkit is averaged over ten halvings, and flexmix over one (by BIC)",
  "or two, from one random start each. flexmix fits independent items without allowing for the",
  "size, so its classes are partly small and large baskets. Tastes are a continuum in all four",
  "data sets, so dppkit's default is the count that recurs best, which is usually two.",
  "Seconds are those of one thread for one half."
)

names <- c(names, "amazon/health", "amazon/safety", "lastfm", "splits/msweb", "retail")
times <- t(vapply(names, function(name) {
  sets <- prediction_data(name)$train
  set.seed(1)
  c(cpu(dpp_segments(sets))$seconds, cpu(dpp_mixture(sets))$seconds)
}, numeric(2)))
show_table("What the segments add to a default mixture, on one thread", data.frame(
  Data = names, "Segments, s" = times[, 1], "The whole fit, s" = times[, 2],
  "Segments over the rest" = times[, 1] / (times[, 2] - times[, 1]), check.names = FALSE
), digits = 2)
