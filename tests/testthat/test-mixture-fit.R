seeded_mixture <- function(...) withr::with_seed(1, dpp_mixture(...))
mean_logprob <- function(model, sets) mean(predict(model, sets, type = "logprob"))

test_that("the default finds the simulated shoppers, their substitutes and their complements", {
  fit <- seeded_mixture(shoppers())
  segments <- tidy(fit)
  expect_equal(segments$share, c(0.34, 0.28, 0.22, 0.16), tolerance = 0.06)
  expect_true(all(mapply(grepl, c("nappies", "sandwich", "garlic", "beer"), segments$items)))
  baskets <- list(c("nappies", "yoghurt"), "sandwich", c("garlic", "onions"), c("beer", "ice"))
  expect_identical(augment(fit, newdata = baskets)$.segment, 1:4)

  pairs <- tidy(fit, "pairs")
  named <- paste(pairs$item_a, pairs$item_b, sep = " + ")
  expect_setequal(named[pairs$lift > 1], c("gin + tonic", "pasta + tomato sauce", "biscuits + tea"))
  # The sauce follows pasta, which a shopper who took rice has passed over: those two repel too.
  expect_setequal(named[pairs$lift < 1], c(
    "brown bread + white bread", "cornflakes + muesli", "salad bowl + sandwich", "chicken + tofu",
    "oat milk + whole milk", "coffee + tea", "red wine + white wine", "pasta + rice",
    "rice + tomato sauce"
  ))
  expect_equal(c(logLik(fit)), sum(predict(fit, shoppers(), "logprob")))
  expect_equal(dim(predict(fit, type = "segment")), c(3000, 4))
  expect_output(print(fit), "nappies.*Substitutes.*Complements.*gin +tonic")
  expect_output(print(summary(fit)), "total variation")
  for (type in c("segments", "sizes", "pairs")) expect_identical(draws(plot(fit, type)), fit)

  # A list that is likely and varied has every kind of shopper, and no two items of one shelf.
  chosen <- dpp_select(fit, 8)$item
  expect_setequal(apply(coef(fit)[, chosen], 2, which.max), 1:4)
  expect_false(any(pairs$item_a %in% chosen & pairs$item_b %in% chosen & pairs$lift < 1))
  expect_gt(min(predict(fit)[chosen]), 0.1)
  expect_identical(dpp_select(fit, 2, given = "gin")$item, c("gin", "tonic"))
  expect_identical(dpp_select(fit, 3, diversity = 0)$item, names(sort(predict(fit), TRUE))[1:3])
})

test_that("it does not lose to independent items or to one kernel on their own data", {
  set.seed(2)
  chances <- runif(15, 0.03, 0.3)
  independent <- as_subsets(replicate(5000, which(runif(15) < chances), simplify = FALSE))
  fit <- dpp_mixture(independent[1:1000])
  scores <- dpp_evaluate(fit, independent[-(1:1000)])
  expect_gt(scores$loglik, scores$loglik_popularity - 0.005)
  expect_equal(nrow(tidy(fit, "pairs")), 0)
  expect_equal(fit$empty, (sum(lengths(independent[1:1000]) == 0) + 0.5) / 1001)

  kernels <- list(
    dpp_kernel(L = random_psd(10, 4) + diag(0.05, 10)), dpp_kernel(forced = matrix(rnorm(30), 10))
  )
  for (kernel in kernels) {
    sets <- dpp_sample(kernel, 5000)
    test <- sets[-(1:1000)]
    single <- quietly(dpp_fit(sets[1:1000]))
    expect_gt(mean_logprob(dpp_mixture(sets[1:1000]), test), mean_logprob(single, test) - 0.01)
  }
})

test_that("given settings are kept", {
  baskets <- shoppers()[1:400]
  plain <- seeded_mixture(baskets, components = 3, rank = 0, skew_rank = 0)
  expect_length(dpp_components(plain), 3)
  expect_identical(plain$segment, 1:3)
  expect_false(has_similarity(plain))
  S <- seeded_mixture(baskets, 2, rank = 1, skew_rank = 4)$members[[1]]$similarity[[1]]
  expect_lt(svd(S - t(S))$d[5], 1e-12)
  expect_lt(svd(((S + t(S)) / 2)[1:5, 6:10])$d[2], 1e-12)
  expect_length(seeded_mixture(baskets, 2, members = 3)$members, 3)
  expect_length(update(dpp_mixture(baskets, 1), components = 2)$segment, 2)
  expect_error(dpp_mixture(baskets, skew_rank = 3), "even", class = "dppkit_error_argument")
  expect_error(dpp_mixture(baskets, control = dpp_control(step = 1)), "step")
  expect_warning(
    dpp_mixture(baskets, 2, control = dpp_control(max_iter = 2)),
    class = "dppkit_warning_convergence"
  )
  withr::local_options(dppkit.max_bytes = 1e6)
  expect_error(dpp_mixture(baskets, 1000), class = "dppkit_error_limit")
})

test_that("weights are repeats, and neither the order of the sets nor the threads matter", {
  baskets <- shoppers()[1:300]
  times <- rep(0:2, 100)
  weighted <- seeded_mixture(as_subsets(baskets, weights = times), 3, repeats = "counts")
  repeated <- seeded_mixture(rev(rep(baskets, times)), 3, repeats = "counts")
  expect_identical(weighted$members, repeated$members)
  on_threads <- function(threads) {
    withr::with_options(list(dppkit.threads = threads), seeded_mixture(shoppers(), 20)$members)
  }
  expect_identical(on_threads(1), on_threads(2))
})

test_that("sampling weights are not taken for more data, even if they are whole", {
  set.seed(4)
  baskets <- shoppers()
  weighted <- function(weights) as_subsets(baskets[1:200], weights = weights)
  weights <- runif(200, 5, 40)
  fit <- seeded_mixture(weighted(weights))
  scores <- dpp_evaluate(fit, baskets[1501:2000])
  expect_gt(scores$loglik, scores$loglik_popularity + 0.8)
  expect_equal(c(logLik(fit)), sum(weights * predict(fit, baskets[1:200], "logprob")))
  expect_equal(predict(seeded_mixture(weighted(weights / 2^20))), predict(fit))

  expect_message(whole <- seeded_mixture(weighted(rep(10, 200))), class = "dppkit_message_weights")
  expect_equal(predict(whole), predict(seeded_mixture(weighted(rep(0.1, 200)))))
})

test_that("with too few sets to learn from, the result is the baseline itself", {
  set.seed(5)
  sets <- as_subsets(lapply(1:60, function(s) which(runif(150) < 0.9)))
  fit <- dpp_mixture(sets[1:30])
  scores <- dpp_evaluate(fit, sets[31:60])
  expect_equal(scores$loglik, scores$loglik_popularity)
  expect_equal(fit$held_out_gain, 0)
  expect_error(dpp_diagnose(fit), "sets themselves", class = "dppkit_error_argument")
})

test_that("odd data gives a proper law in which every set is possible", {
  odd <- list(
    list(1), list(1:3, 1:3), as.list(rep(1:3, 20)), list(1:2, integer(), integer()),
    rep(list(1:4), 50), rep(list(1, 1:2, c(1, 3)), 1e4)
  )
  for (sets in odd) for (components in list(NULL, 3)) {
    fit <- seeded_mixture(as_subsets(sets, items = 1:4), components)
    logs <- predict(fit, all_subsets(4), "logprob")
    expect_true(all(is.finite(logs)))
    expect_equal(sum(exp(logs)), 1, tolerance = 1e-6)
    expect_output(print(summary(fit)), "Segments")
  }
  expect_equal(predict(seeded_mixture(list(1, 1, integer())), list(1), "logprob"), log(2.5 / 4))
  expect_error(dpp_mixture(as_subsets(list(integer()), 1:2)), class = "dppkit_error_data")
})

test_that("sets of over 1,000 items are fitted and scored", {
  skip_on_cran()
  set.seed(3)
  kinds <- list(runif(1500, 0.6, 0.95), runif(1500, 0, 0.1))
  sets <- as_subsets(lapply(rep(1:2, 30), function(kind) which(runif(1500) < kinds[[kind]])))
  fit <- dpp_mixture(sets[1:50], components = 2)
  expect_gt(max(lengths(sets)), 1000)
  scores <- dpp_evaluate(fit, sets[51:52])
  expect_gt(scores$loglik, scores$loglik_popularity + 100)
  expect_equal(sort(tidy(fit)$size), sort(vapply(kinds, sum, 0)), tolerance = 0.03)
  expect_equal(lengths(dpp_sample(fit, 2, size = 70)), c(70, 70))
})

test_that("a checkpoint is a mixture from which a fit goes on", {
  path <- withr::local_tempfile()
  baskets <- shoppers()[1:600]
  written <- list()
  control <- dpp_control(checkpoint = path, checkpoint_every = 0)
  package <- asNamespace("dppkit")
  keep <- function(fit) written[[length(written) + 1]] <<- fit
  suppressMessages(trace("write_checkpoint", bquote(.(keep)(fit)), print = FALSE, where = package))
  withr::defer(suppressMessages(untrace("write_checkpoint", where = package)))
  fit <- seeded_mixture(baskets, 4, control = control)
  expect_identical(readRDS(path)$members, fit$members)
  expect_output(print(written[[1]]), "checkpoint")
  resumed <- dpp_mixture(baskets, init = written[[length(written) - 1]])
  expect_equal(resumed$loglik, fit$loglik, tolerance = 0.01)
  expect_identical(resumed$status, "converged")
  expect_error(dpp_mixture(list(1, 2), init = fit), class = "dppkit_error_item")
})

test_that("a cluster gives the same mixture", {
  skip_on_cran()
  cluster <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(cluster))
  baskets <- shoppers()[1:400]
  expect_identical(
    seeded_mixture(baskets, cluster = cluster)$members, seeded_mixture(baskets)$members
  )
})

test_that("on real held-out baskets it beats the reference mixture and the rules", {
  reference <- read.csv(shared_file("reference", "prediction.csv"), row.names = 1)
  for (name in c("amazon/media", "amazon/strollers")) {
    sets <- suppressMessages(read_subsets(shared_file("data", paste0(name, ".csv"))))
    trains <- (seq_along(sets) - 1) %% 10 < 7
    scores <- dpp_evaluate(seeded_mixture(sets[trains]), sets[!trains])
    expect_gt(scores$loglik, reference[name, "loglik_mixture"] - 0.02)
    expect_gt(scores$mpr_midrank, max(reference[name, c("mpr_rules", "mpr_ease")]))
  }
})

test_that("a kernel that the training sets support is not given up for a noisy held-out score", {
  for (seed in c(22, 38, 83)) {
    set.seed(seed)
    sets <- dpp_sample(dpp_kernel(L = random_psd(10, 4) + diag(0.05, 10)), 5000)
    scores <- dpp_evaluate(dpp_mixture(sets[1:1000]), sets[-(1:1000)])
    expect_gt(scores$loglik, scores$loglik_popularity + 0.05)
  }
})
