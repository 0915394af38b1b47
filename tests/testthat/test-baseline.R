describe_sets <- function(x) describe_data(training_data(x))

# The law of independent items over all_subsets(), with the empty set's probability replaced.
reference_baseline <- function(chance, empty = prod(1 - chance)) {
  sets <- all_subsets(length(chance))
  law <- vapply(sets, function(set) prod(ifelse(seq_along(chance) %in% set, chance, 1 - chance)), 0)
  ifelse(lengths(sets) == 0, empty, law * (1 - empty) / (1 - prod(1 - chance)))
}

independent_sets <- function(n, chance, keep_empty) {
  incidence <- matrix(runif(n * length(chance)) < rep(chance, each = n), n)
  as_subsets(incidence[keep_empty | rowSums(incidence) > 0, , drop = FALSE])
}

test_that("the baseline's law, moments, draws and conditionals equal enumeration", {
  sets <- as_subsets(all_subsets(4), items = 1:4)
  incidence <- unname(as.matrix(sets))
  set.seed(1)
  chances <- list(c(0.1, 0.3, 0.05, 0.6), c(0.2, 1, 0, 0.5))
  for (chance in chances) for (empty in list(NULL, 0, 0.4)) {
    model <- new_baseline(1:4, chance, empty)
    law <- reference_baseline(chance, empty %||% prod(1 - chance))
    expect_equal(exp(model_log_probabilities(model, compress_sets(sets))), law)
    expect_equal(model_marginals(model), colSums(law * incidence))
    expect_equal(baseline_pairs(model, 1:2)[1, 2], sum(law[incidence[, 1] & incidence[, 2]]))
    expect_equal(baseline_sizes(model, 4), as.vector(tapply(law, lengths(sets), sum)))
    expect_equal(baseline_size_moments(model), colSums(law * outer(lengths(sets), 1:4, "^")))
    drawn <- table(factor(as.matrix(dpp_sample(model, 2000)) %*% 2^(0:3), incidence %*% 2^(0:3)))
    expect_lt(max(abs(drawn / 2000 - law)), 0.04)
    rest <- dpp_condition(model, exclude = 1)
    expect_equal(model_marginals(rest), colSums(proportions(law * !incidence[, 1]) * incidence)[-1])
    given <- colSums(proportions(law * incidence[, 1]) * incidence)
    expect_equal(model_marginals(dpp_condition(model, given = 1)), given[-1])
    expect_equal(c(model_inclusion(model, compress_sets(list(1), 1:4))$probabilities), given)
  }
})

test_that("the baseline is the maximum-likelihood one, down to single items", {
  chance <- c(0.02, 0.3, 0.1)
  for (empty in c(0, 0.25)) {
    law <- reference_baseline(chance, empty)
    data <- describe_sets(as_subsets(all_subsets(3), weights = law))
    model <- fit_baseline(data)
    expect_equal(model$chance, chance)
    expect_equal(baseline_loglik(data, model), sum((law * log(law))[law > 0]))
  }
  expect_equal(baseline_loglik(describe_sets(list(1, 1, 2, 3))), -1.5 * log(2))
  expect_equal(baseline_loglik(describe_sets(list(1:2))), 0)
  expect_equal(baseline_loglik(describe_sets(list(1, 1:2))), -log(2))
})

test_that("a pair's variance is what the items' frequencies leave unexplained", {
  chance <- c(0.1, 0.3, 0.05, 0.2)
  incidence <- 1 * as.matrix(as_subsets(all_subsets(4), items = 1:4))
  for (empty in list(NULL, 0)) {
    model <- new_baseline(1:4, chance, empty)
    law <- reference_baseline(chance, model$empty)
    both <- incidence[, 1] * incidence[, 2]
    left <- stats::lm.wfit(cbind(1, incidence), both, law)$residuals
    expect_equal(
      pair_variances(baseline_inclusion(model), model, 1, 2, sum(law * both)), sum(law * left^2)
    )
  }
})

test_that("independent items show no gain and no pair when their empty sets are dropped", {
  set.seed(1)
  sets <- independent_sets(8000, runif(30, 0.01, 0.08), FALSE)
  fit <- dpp_fit(sets)
  expect_lt(abs(with(glance(fit), loglik - independent)), 0.03)
  expect_output(print(fit), "non-empty.*No pair repels")
  expect_equal(nrow(summary(fit)$kernel$substitutes), 0)
  expect_equal(dpp_diagnose(sets)$verdict, "independent")
  cv <- dpp_cv(sets, nlambda = 3)
  expect_lt(cv$independent - min(cv$cvm), 0.005)
  expect_output(print(cv), "non-empty")
  cv$baseline <- NULL
  expect_false(any(grepl("non-empty", capture.output(print(cv)))))
  expect_lt(abs(with(glance(flid_fit(sets, 1)), loglik - independent)), 0.01)
})

test_that("at most 5% of 200 independent data sets show anything", {
  set.seed(1)
  for (keep_empty in c(TRUE, FALSE)) {
    found <- replicate(200, {
      chance <- runif(sample(c(3, 10, 30), 1), 0.01, sample(c(0.08, 0.3, 0.95), 1))
      sets <- independent_sets(sample(c(200, 1500), 1), chance, keep_empty)
      evidence <- dependence_evidence(describe_sets(sets), seq_along(chance))
      shows_repulsion(evidence) || shows_attraction(evidence)
    })
    expect_lte(sum(found), 10)
  }
})

test_that("the simulated groceries keep their true pairs", {
  file <- system.file("extdata", "groceries.csv", package = "dppkit")
  evidence <- quietly(dpp_diagnose(file))$evidence
  pairs <- function(table) paste(table$item_a, table$item_b, sep = ":")
  expect_setequal(pairs(evidence$attracting), c("pasta:tomato sauce", "biscuits:tea", "butter:jam"))
  # Biscuits go with tea, and so not with coffee.
  expect_setequal(pairs(evidence$repelling), c(
    "brown bread:white bread", "skimmed milk:whole milk", "oat milk:whole milk", "coffee:tea",
    "oat milk:skimmed milk", "butter:margarine", "pasta:rice", "apples:pears", "chicken:tofu",
    "cola:lemonade", "cornflakes:muesli", "biscuits:coffee"
  ))
})

test_that("the baseline gives the reference scores on held-out registries", {
  reference <- read.csv(shared_file("reference", "prediction.csv"), row.names = 1)
  for (category in c("apparel", "safety", "strollers")) {
    sets <- amazon_category(category)
    trains <- (seq_along(sets) - 1) %% 10 < 7
    model <- fit_baseline(describe_sets(sets[trains]), smoothing = 0.5)
    expected <- reference[paste0("amazon/", category), "loglik_nonempty"]
    expect_lt(abs(baseline_loglik(describe_sets(sets[!trains]), model) - expected), 6e-4)
  }
})
