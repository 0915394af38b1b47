# Whether what is printed is true: stated against true rates, on simulated data.

source("bench/common-findings-segments.R")
source("bench/common-findings-gains.R")
source("bench/common-findings-effects.R")

options(knitr.kable.NA = "")
cat("\n## Are the findings true?\n")
paragraph(
  "Every table here is from simulated data whose truth is known, with default arguments. A rate",
  "of 95% from 100 runs is itself uncertain by about two points."
)
studies <- list(
  function() count_findings(100), function() pair_findings(600), function() belief_findings(10),
  function() stability_findings(20), function() item_findings(100), function() gain_findings(100),
  function() effect_findings(100), function() customer_findings(100)
)
outputs <- parallel::mclapply(studies, function(study) {
  options(dppkit.threads = 1)
  set.seed(1)
  utils::capture.output(invisible(study()))
}, mc.preschedule = FALSE)
stopifnot(!vapply(outputs, inherits, NA, "try-error"))
writeLines(unlist(outputs))
