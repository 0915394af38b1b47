# Held-out prediction with defaults, beside what an analyst would use instead.

source("bench/common-mixture.R")

reference <- utils::read.csv(shared_file("reference", "prediction.csv"))

scores <- t(vapply(reference$data, function(name) {
  data <- prediction_data(name)
  set.seed(1)
  fit <- dpp_mixture(data$train)
  plain <- dpp_mixture(data$train, rank = 0, skew_rank = 0)
  kernel <- suppressWarnings(suppressMessages(dpp_cv(data$train, nfolds = 3, nlambda = 6)))
  c(
    components = length(fit$segment), model_scores(fit, data$test),
    plain = model_scores(plain, data$test), kernel = held_out(kernel, data$test),
    baseline = dpp_evaluate(fit, data$test)$loglik_popularity,
    rules = rank_by_weights(rule_weights(data$train), data$test),
    ease = rank_by_weights(tuned_ease_weights(data$train), data$test)
  )
}, numeric(13)))
scores <- as.data.frame(scores)

with_mean <- function(table) {
  data.frame(Data = c(reference$data, "Mean"), rbind(table, colMeans(table)), check.names = FALSE)
}

cat("\n## Predicting baskets\n")
paragraph(
  "`dpp_mixture()` with defaults and one seed. Seven of every ten sets train and the rest test;",
  "`splits/` are published splits. The defaults were set by validation within the training parts",
  "of these data sets, with test scores seen along the way, so expect a little less on other",
  "data."
)
show_table("Held-out log-likelihood per set", with_mean(data.frame(
  "Independent items" = scores$baseline, "One DPP" = scores$kernel,
  "Mixture, no similarity" = scores$plain.loglik, "Mixture" = scores$loglik,
  "Similarity adds" = scores$loglik - scores$plain.loglik, "Prototype" = reference$loglik_mixture,
  "Three prototypes" = reference$loglik_averaged, check.names = FALSE
)))
little <- reference$data[scores$loglik - scores$plain.loglik < 0.015]
paragraph(
  "Among independent items the empty set has a chance of its own. One DPP is `dpp_cv()`",
  "with 3 folds and 6 penalties. No similarity is `rank = 0, skew_rank = 0`, tuned and averaged",
  "in the same way. The prototype is an earlier mixture of this project's, with 32 components and",
  "a low-rank",
  "similarity. The similarity adds under 0.015 on", paste0(toString(little), ":"),
  "there a mixture of independent items does as well."
)

show_table("Finding a hidden item", with_mean(data.frame(
  "MPR: rules" = scores$rules.mpr, "EASE" = scores$ease.mpr, "no similarity" = scores$plain.mpr,
  "mixture" = scores$mpr, "Top 5: rules" = scores$rules.hit, "EASE" = scores$ease.hit,
  "no similarity" = scores$plain.hit, "mixture" = scores$hit, check.names = FALSE
)), digits = 2)
behind <- function(measure) {
  columns <- paste0(c("rules.", "ease."), measure)
  given <- reference[paste0(measure, c("_rules", "_ease"))]
  reference$data[scores[[measure]] <= do.call(pmax, c(scores[columns], given))]
}
tally <- function(measure) {
  lost <- behind(measure)
  exceptions <- if (length(lost) > 0) paste0(" (not ", toString(lost), ")")
  paste0(nrow(scores) - length(lost), " of ", nrow(scores), exceptions)
}
paragraph(
  "Each item of each test set of two or more is hidden in turn. MPR is its mean percentile rank,",
  "with ties counting half, and top 5 the percentage of times that it is among the first five.",
  "Rules sum the confidences `count(i, j) / count(j)` over the set's items. EASE (Steck 2019) has",
  "its ridge chosen on a seventh of the training sets. Against the better of the two, here or in",
  "the reference values, the",
  "mixture is ahead in MPR on", tally("mpr"), "and in the top 5 on", paste0(tally("hit"), "."),
  "Where a test has only some hundred sets of two or more, differences under one point are noise."
)
