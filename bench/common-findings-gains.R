# The held-out gain that a fit states, against its gain on fresh sets from the same source.

source("bench/common-findings-segments.R")

# Each case has the `chances` of its source, and turns `n` draws into the sets that are fitted.
gain_cases <- function() {
  noise <- matrix(0.12, 1, 24)
  kinds <- function(high) 0.03 + (high - 0.03) * kronecker(diag(3), t(rep(1, 8)))
  plain <- function(x) as_subsets(x)
  surveyed <- function(x) as_subsets(x, weights = sample(10, nrow(x), TRUE))
  joined <- function(x) as_subsets(x[rep(seq_len(nrow(x)), sample(5, nrow(x), TRUE)), ])
  tabled <- function(x) {
    key <- c(x %*% 2^(seq_len(ncol(x)) - 1))
    as_subsets(x[!duplicated(key), ], weights = tabulate(match(key, unique(key))))
  }
  case <- function(chances, make, n = 600) list(chances = chances, make = make, n = n)
  list(
    "Noise" = case(noise, plain),
    "Noise, survey weights 1 to 10" = case(noise, surveyed),
    "Noise, rows copied 1 to 5 times" = case(noise, joined),
    "Three faint kinds" = case(kinds(0.17), plain),
    "Three kinds, survey weights" = case(kinds(0.3), surveyed),
    "Three kinds, rows copied" = case(kinds(0.3), joined),
    "Three kinds, a table of counts" = case(kinds(0.5)[, seq(1, 24, 3)], tabled, 3000)
  )
}

# One data set of a case: the `stated` gain of `fit_to()`, its `se`, and the `fresh` gain.
gain_run <- function(case, fit_to, fresh = 10000) {
  fit <- suppressMessages(suppressWarnings(fit_to(case$make(draw_kinds(case$chances, case$n)))))
  test <- as_subsets(draw_kinds(case$chances, fresh))
  core <- asNamespace("dppkit")
  baseline <- core$model_baseline(core$model_check(fit, "fit"))
  gains <- predict(fit, test, type = "logprob") -
    core$baseline_log_probabilities(baseline, core$compress_sets(test))
  c(stated = fit$held_out_gain, se = fit$held_out_se, fresh = mean(gains))
}

gain_findings <- function(runs = 50) {
  fitters <- list(
    "dpp_mixture()" = dpp_mixture,
    "dpp_cv()" = function(x) dpp_cv(x, rank = 2, skew_rank = 4, nlambda = 5)
  )
  cases <- gain_cases()
  printed <- 0.0005 # gains are printed to three decimals
  grid <- expand.grid(case = names(cases), fit = names(fitters), stringsAsFactors = FALSE)
  rows <- Map(function(case, fit) {
    set.seed(1)
    found <- as.data.frame(t(replicate(runs, gain_run(cases[[case]], fitters[[fit]]))))
    error <- found$stated - found$fresh
    margin <- 1.96 * found$se + printed
    data.frame(
      Fit = fit, Data = case, Stated = mean(found$stated), Fresh = mean(found$fresh),
      "Stated error" = sqrt(mean(found$se^2)), "True error" = sqrt(mean(error^2)),
      "Covered, %" = round(100 * mean(abs(error) <= margin)),
      "Overstated, %" = round(100 * mean(error > margin)), check.names = FALSE
    )
  }, grid$case, grid$fit)
  show_table("Stated gains against gains on fresh sets", do.call(rbind, rows))
  paragraph(
    "Each row is", runs, "simulated data sets of 600 draws from 24 items; the table of counts has",
    "3,000 draws from 8. `repeats` is left at `\"auto\"`, and `dpp_cv()` has `rank = 2,",
    "skew_rank = 4, nlambda = 5`. Stated is the mean held-out gain that the fit prints, and fresh",
    "its mean gain over the same baseline on 10,000 new sets. The errors are root mean squares, of",
    "the printed standard error and of stated less fresh. A run is covered when the two gains",
    "agree within 1.96 standard errors at the printed precision, which should hold in 95% of runs,",
    "and overstated when the stated one is higher by more than that."
  )
}
