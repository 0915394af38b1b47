# Likelihood and speed of the dense estimators on real data.

source("bench/common-fit.R")
set.seed(1)
reference <- amazon_reference()

results <- do.call(rbind, lapply(reference$category, function(category) {
  sets <- amazon_sets(category)
  start <- wishart(length(item_names(sets)))
  plain <- timed(plain_mm(unname(as.list(sets)), start))
  mm <- quiet_fit(sets, "mm", init = start)
  stopifnot(abs(mm$loglik - plain$value) < 1e-4)
  data.frame(
    default = dpp_fit(sets)$loglik, mm = mm$loglik,
    picard = quiet_fit(sets, "picard", init = start)$loglik, plain_seconds = plain$seconds,
    mm_seconds = seconds(function() quiet_fit(sets, "mm", init = start)),
    default_seconds = seconds(function() dpp_fit(sets))
  )
}))

cat("## Fitting real data\n")
paragraph(
  "Mean log-likelihoods per set on the Amazon baby registries (Gillenwater et al. 2014), all sets.",
  "The default fit should be within 0.002 of the best known value. `\"mm\"` and `\"picard\"` run",
  "once from a Wishart start, and should be within 0.04 of Kawashima and Hino's Table 3 where",
  "there are over 50 items; on the smaller categories they stop at widely varying points of a long",
  "ridge."
)
show_table("Amazon", with(reference, data.frame(
  category, items, independent, default = results$default, `best known` = best_known,
  mm = results$mm, `published MM` = published_mm, picard = results$picard,
  `published Picard` = published_picard, check.names = FALSE
)), 4)
large <- reference$items > 50
paragraph(sprintf(
  "The default fit falls short by at most %.4f. The largest gaps to the table are %.3f and %.3f.",
  max(reference$best_known - results$default), max(abs(results$mm - reference$published_mm)[large]),
  max(abs(results$picard - reference$published_picard)[large])
))

tunes <- c("first 25 tunes" = "first-25-tunes.txt", "all training tunes" = "train.txt")
show_table("Nottingham chords, silences kept, 20 seeds", do.call(rbind, Map(function(name, target) {
  sets <- read_quietly(shared_file("data", "nottingham", tunes[[name]]), empty = "keep")
  runs <- replicate(20, with(timed(dpp_fit(sets)), c(value$loglik, seconds)))
  data.frame(
    data = name, target = target, worst = min(runs[1, ]), median = stats::median(runs[1, ]),
    best = max(runs[1, ]), seconds = stats::median(runs[2, ])
  )
}, names(tunes), c(-7.42, -7.94))))

totals <- colSums(results[c("plain_seconds", "mm_seconds", "default_seconds")])
show_table("Speed, summed over the 13 categories", data.frame(
  fit = c("plain-R accelerated MM", "`\"mm\"`", "default"), seconds = totals,
  `times faster` = round(totals[1] / totals),
  target = c("", "30, then towards 100", "20, then towards 100"),
  check.names = FALSE
))
paragraph(
  "The baseline (`plain_mm()` in `bench/common-fit.R`) merges equal sets and uses OpenBLAS. It has",
  "the same start as `\"mm\"` and ends at the same likelihood. Times are whole calls."
)
