# Nonsymmetric kernels on real baskets.

source("bench/common-fit.R")
set.seed(1)
reference <- amazon_reference()

skew_fit <- function(sets, ...) {
  quiet_fit(sets, rank = 10, skew_rank = 30, penalty = "ridge", lambda = 0.01, ...)
}

skew_cv <- function(sets) dpp_cv(sets, rank = 10, skew_rank = c(0, 10, 30))

results <- do.call(rbind, lapply(reference$category, function(category) {
  split <- split_sets(amazon_sets(category))
  cv <- skew_cv(split$train)
  scores <- dpp_evaluate(cv, split$test)
  data.frame(
    category = category, fixed = held_out(skew_fit(split$train), split$test),
    reference = reference$test_nonsymmetric[reference$category == category],
    `dpp_cv()` = scores$loglik, `skew rank` = cv$skew_rank, lambda = cv$lambda.min,
    MPR = scores$mpr, popularity = scores$mpr_popularity, check.names = FALSE
  )
}))

cat("## Structured kernels\n")
paragraph(
  "Held-out results on the Amazon registries. The fixed fit has `rank = 10`, `skew_rank = 30` and",
  "ridge 0.01, and should be within 0.03 of the reference. `dpp_cv()` chooses the penalty and a",
  "skew rank of 0, 10 or 30; it should beat the reference on average, and popularity's MPR",
  "everywhere."
)
show_table("Amazon", results)
paragraph(sprintf(
  "The fixed fit's largest shortfall is %.3f. `dpp_cv()` gains %.3f on average, and its MPR %s.",
  max(results$reference - results$fixed), mean(results$`dpp_cv()` - results$reference),
  sprintf("is at or above popularity's in %d of 13", sum(results$MPR >= results$popularity))
))

closest <- results[which.min(results$MPR - results$popularity), ]
split <- split_sets(amazon_sets(closest$category))
repeats <- replicate(20, dpp_evaluate(skew_cv(split$train), split$test)$mpr)
paragraph(sprintf(
  "Folds and starts are random. In the closest category, %s, 20 more runs give MPRs from %.2f %s",
  closest$category, min(repeats),
  sprintf("to %.2f, and %d reach popularity's.", max(repeats), sum(repeats >= closest$popularity))
))

retail_file <- shared_file("data", "retail", "retail.dat")
retail <- split_sets(read_quietly(retail_file))
by_frequency <- list(ridge_weights = "frequency")
retail_fit <- function(sets, lambda) {
  quiet_fit(
    sets, rank = 16, skew_rank = 16, penalty = "ridge", lambda = lambda, control = by_frequency
  )
}
inner <- split_sets(retail$train)
candidates <- c(1e-4, 3e-4, 1e-3)
validation <- vapply(
  candidates, function(lambda) held_out(retail_fit(inner$train, lambda), inner$test), 0
)
chosen <- candidates[which.max(validation)]
scores <- dpp_evaluate(retail_fit(retail$train, chosen), retail$test)
paragraph(
  "The retail data (Brijs et al. 1999) has 88,162 baskets of 16,470 items; both ranks are 16. The",
  "ridge is weighted by frequency, and", format(chosen), "was the best of", toString(candidates),
  "on three tenths of the training baskets. Items unseen in training stay in the ground set with",
  "half a pseudo-count, in the fit and in the baseline alike."
)
paragraph(
  "MPR counts ties in the model's favour, which flatters both rows alike: most items are rare, and",
  "under this ridge equally rare ones have equal scores."
)
show_table("Retail, held out", with(scores, data.frame(
  model = c("DPP", "independent items, by popularity"), loglik = c(loglik, loglik_popularity),
  MPR = c(mpr, mpr_popularity), `precision at 5` = c(precision, precision_popularity),
  check.names = FALSE
)))

whole_fit <- function(name, ...) {
  run <- in_fresh_process(bquote({
    source("bench/common-fit.R")
    set.seed(1)
    arguments <- c(list(.(retail_file), rank = 16, skew_rank = 16), .(list(...)))
    with(
      timed(do.call(quiet_fit, arguments)),
      c(list(seconds = seconds), value[c("iterations", "status")])
    )
  }))
  data.frame(penalty = name, run$value, `peak MB` = round(run$peak_mb), check.names = FALSE)
}
show_table("Retail, all baskets, reading included (targets: 60 seconds and 1 GB)", rbind(
  whole_fit("the chosen ridge", penalty = "ridge", lambda = chosen, control = by_frequency),
  whole_fit("plain ridge 0.01", penalty = "ridge", lambda = 0.01), whole_fit("none")
), 1)

# The peer's seconds and held-out log-likelihood by epoch, or NULL when it cannot run.
run_peer <- function(split) {
  folder <- peer_folder("scalable-nonsymmetric-DPPs")
  if (is.null(folder)) return(NULL)
  files <- vapply(split, function(sets) {
    file <- tempfile()
    writeLines(vapply(sets, function(set) paste(set - 1, collapse = " "), ""), file)
    file
  }, "")
  arguments <- c("bench/fit-peer.py", shQuote(c(folder, files)), length(item_names(split$train)))
  output <- suppressWarnings(system2(python(), arguments, stdout = TRUE, stderr = FALSE))
  if (!is.null(attr(output, "status"))) return(NULL)
  utils::read.table(text = output, col.names = c("seconds", "loglik"))
}

apparel <- split_sets(amazon_sets("apparel"))
peer <- run_peer(apparel)
if (is.null(peer)) {
  paragraph("Skipped: `cgartrel/scalable-nonsymmetric-DPPs` could not be run.")
} else {
  goal <- max(peer$loglik) - 0.02
  limited <- function(n) skew_fit(apparel$train, control = dpp_control(max_iter = n))
  enough <- Find(function(n) held_out(limited(n), apparel$test) >= goal, 1:200)
  times <- c(
    peer$seconds[peer$loglik >= goal][1], seconds(function() limited(enough)),
    seconds(function() skew_fit(apparel$train))
  )
  paragraph(
    "The PyTorch model of `cgartrel/scalable-nonsymmetric-DPPs` has its default ranks of 30 and",
    "batches of 200, under Adam from a rate of 0.1 that falls by a fifth an epoch; only its",
    "training steps are timed. The goal is 0.02 below the best held-out value of its 30 epochs.",
    "Target: 20 times."
  )
  show_table("Time to the same held-out likelihood on apparel", data.frame(
    fit = c("PyTorch, to the goal", "dppkit, to the goal", "dppkit, to convergence"),
    loglik = c(
      goal, held_out(limited(enough), apparel$test), held_out(skew_fit(apparel$train), apparel$test)
    ),
    seconds = times, `times faster` = round(times[1] / times), check.names = FALSE
  ))
}
