customer_case <- local({
  set.seed(1)
  x <- simulated_customers(1000)
  is_early <- until_day(x, 80)
  list(
    train = x[is_early], test = x[!is_early],
    fit = dpp_mixture(x[is_early], 4, customer = "who", time = "day")
  )
})

test_that("history predicts later sets, by the gain that is printed, with calibrated chances", {
  fit <- customer_case$fit
  test <- customer_case$test
  scores <- dpp_evaluate(fit, test, k = 3)
  stated <- glance(fit)
  expect_gt(stated$history_gain, 5 * stated$history_se)
  gain <- scores$loglik - scores$loglik_stranger
  expect_lt(abs(gain - stated$history_gain), 4 * stated$history_se)
  expect_output(print(fit), "purchases of 1,000 customers.*history gained")
  facts <- set_data(test)
  chances <- predict(dpp_observe(fit, test), customer = facts$who, time = facts$day)
  recall <- function(scores) {
    mean(rowSums(as.matrix(test) & t(apply(-scores, 1, rank)) <= 3) / lengths(test))
  }
  expect_equal(scores$recall, recall(chances))
  all <- c(customer_case$train, test)
  is_earlier <- outer(facts$who, set_data(all)$who, "==") & outer(facts$day, set_data(all)$day, ">")
  counts <- is_earlier %*% as.matrix(all) + rep(predict(fit), each = length(test))
  expect_equal(scores$recall_own, recall(counts), tolerance = 0.02)
  expect_gt(scores$recall, recall(0 * counts + rep(predict(fit), each = length(test))) + 0.2)
  band <- cut(chances, c(0, 0.1, 0.2, 0.4, 1))
  ratios <- tapply(as.matrix(test), band, mean) / tapply(chances, band, mean)
  expect_lt(max(abs(ratios - 1)), 0.15)
})

test_that("customers who carry no information are strangers, and nothing is lost", {
  set.seed(2)
  x <- simulated_customers(300)
  set_data(x)$who <- sample(set_data(x)$who)
  is_early <- until_day(x, 70)
  fit <- dpp_mixture(x[is_early], customer = "who", time = "day")
  expect_output(print(fit), "no better")
  scores <- dpp_evaluate(fit, x[!is_early])
  expect_equal(scores$loglik, scores$loglik_stranger)
  expect_gt(scores$loglik, dpp_evaluate(dpp_mixture(x[is_early]), x[!is_early])$loglik - 0.03)
})

test_that("dpp_evaluate() predicts each set from all that came before, and from nothing later", {
  fit <- customer_case$fit
  test <- customer_case$test
  facts <- set_data(test)
  logs_after <- function(sets) {
    predict(dpp_observe(fit, sets), test, "logprob", customer = facts$who, time = facts$day)
  }
  logs <- logs_after(test)
  expect_equal(dpp_evaluate(fit, test)$loglik, mean(logs))
  expect_equal(dpp_evaluate(fit, rev(test))[1:4], dpp_evaluate(fit, test)[1:4])
  is_late <- !until_day(test, 89)
  changed <- test
  changed[is_late] <- list(c("i029", "i030"))
  set_data(changed) <- facts
  is_same <- abs(logs_after(changed) - logs) < 1e-12
  expect_true(all(is_same[until_day(test, 90)]))
  expect_false(all(is_same))
  early_only <- function(sets) dpp_evaluate(fit, as_subsets(sets, weights = 1 - is_late))[-c(5, 9)]
  expect_equal(early_only(changed), early_only(test))
  expect_warning(dpp_evaluate(fit, customer_case$train[1:20]), class = "dppkit_warning_leak")
  expect_message(dpp_evaluate(fit, as.list(test)[1:3]), class = "dppkit_message_strangers")
})

test_that("recommendations name their customer and their repeats, in the order asked", {
  fit <- customer_case$fit
  train <- customer_case$train
  ids <- c("c010", "nobody", "c002", NA, "c010")
  times <- as.Date("2024-01-01") + c(90, 50, 40, 90, 30)
  expect_message(listed <- dpp_recommend(fit, customer = ids, time = times, n = 4), "2 sets have")
  expect_identical(listed$customer, rep(ids, each = 4))
  for (j in seq_along(ids)) {
    had <- unlist(train[which(set_data(train)$who == ids[j] & set_data(train)$day < times[j])])
    own <- listed[listed$set == j, ]
    expect_identical(own$is_repeat, own$item %in% had)
    ask <- function(...) quietly(dpp_recommend(fit, customer = ids[j], time = times[j], ...))
    expect_equal(ask(n = 4)$probability, own$probability)
    all <- ask(n = 30)
    expect_identical(ask(n = 3, only_new = TRUE)$item, head(setdiff(all$item, had), 3))
  }
  expect_equal(quietly(dpp_recommend(fit, customer = "nobody"))[1:4], dpp_recommend(fit))
  expect_error(quietly(dpp_recommend(fit, list("i001", "i002"), customer = ids)), "as many")
  expect_error(dpp_recommend(dpp_condition(fit), customer = "c001"), "knows no customers")
  expect_no_match(rawToChar(serialize(dpp_condition(fit), NULL, ascii = TRUE)), "c010")
})

test_that("`among` and `exclude` choose what is listed in any model, and change no probability", {
  fit <- customer_case$fit
  models <- list(fit, dpp_kernel(L = random_psd(30, 30) / 9, items = fit$items))
  for (model in models) for (type in c("inclusion", "next")) for (by in c("probability", "lift")) {
    ask <- function(...) dpp_recommend(model, "i002", type = type, by = by, ...)[-2]
    all <- ask(n = 30)
    kept <- all[all$item %in% c("i001", "i009", "i020"), ]
    listed <- ask(among = c("i001", "i002", "i005", "i009", "i020"), exclude = "i005")
    expect_equal(listed, kept, ignore_attr = TRUE)
  }
  expect_equal(nrow(dpp_recommend(models[[2]], among = character())), 0)
  expect_error(dpp_recommend(models[[2]], among = "caviar"), class = "dppkit_error_item")
})

test_that("dpp_observe() takes in new customers and items, and no set twice", {
  fit <- customer_case$fit
  today <- as_subsets(rep(list(c("i001", "novelty")), 4))
  set_data(today) <- data.frame(who = "newcomer", day = sprintf("2024-03-%d", 22:25))
  later <- dpp_observe(fit, today)
  expect_setequal(dpp_recommend(later, customer = "newcomer", n = 2)$item, c("i001", "novelty"))
  expect_false("novelty" %in% names(predict(fit)))
  expect_message(again <- dpp_observe(later, today), "holds already")
  expect_identical(again$history, later$history)
  stored <- unserialize(serialize(later, NULL))
  expect_equal(predict(stored, customer = "c001"), predict(later, customer = "c001"))
  expect_length(residuals(later), 30)
  expect_error(dpp_observe(fit, list("i001")), "who", class = "dppkit_error_argument")
  expect_error(dpp_observe(dpp_condition(fit), today), "knows no customers")
})

test_that("what is selling is followed, for strangers too", {
  set.seed(3)
  x <- simulated_customers(300)
  facts <- set_data(x)
  week <- as.integer(facts$day - min(facts$day)) %/% 25
  x <- as_subsets(Map(function(set, hit) c(set, hit[runif(1) < 0.5]), x, paste0("hit", week)))
  set_data(x) <- facts
  fit <- dpp_mixture(x, 3, customer = "who", time = "day")
  expect_gt(predict(fit)[["hit3"]], 0.3)
  expect_lt(predict(fit)[["hit0"]], 0.06)
  expect_gt(predict(fit, time = "2024-01-22")[, "hit0"], 0.3)
})

test_that("ids are labels, times may be text or missing, and the order of the rows is no matter", {
  x <- customer_case$train[set_data(customer_case$train)$who <= "c080"]
  x <- x[!duplicated(set_data(x))]
  facts <- set_data(x)
  chances_with <- function(x, id = "c007", ...) {
    fit <- withr::with_seed(1, dpp_mixture(x, 2, customer = "who", ...))
    unname(predict(fit, customer = id))
  }
  usual <- chances_with(x, time = "day")
  expect_equal(chances_with(rev(x), time = "day"), usual)
  set_data(x) <- data.frame(
    who = 1e5 * as.double(substring(facts$who, 2)), day = format(facts$day, "%d/%m/%Y")
  )
  expect_equal(chances_with(x, "700000", time = "day"), usual)
  expect_equal(chances_with(x, factor(7e5), time = "day"), usual)
  expect_gt(cor(c(chances_with(x[order(facts$day)], 7e5)), c(usual)), 0.9)
  set_data(x)$day <- "03/04/2024"
  expect_error(chances_with(x, time = "day"), class = "dppkit_error_ambiguous")
  expect_error(dpp_mixture(x, time = "day"), "needs `customer`")
  expect_error(dpp_mixture(as_subsets(x, weights = seq_along(x)), customer = "who"), "once each")
})

test_that("odd histories give a proper law", {
  sets <- list(1:2, 2, integer(), c(1, 3), 2:4, 1, 1:2, 3)
  cases <- list(
    data.frame(who = 1, when = 1:8), data.frame(who = 1:8, when = 1),
    data.frame(who = NA, when = 1:8), data.frame(who = c(1, 2), when = rep(5, 8)),
    data.frame(who = c(1, NA), when = 10^(1:8))
  )
  for (facts in cases) for (time in list("when", NULL)) for (rows in list(1, 1:8, rep(1:8, 10))) {
    x <- `set_data<-`(as_subsets(sets), facts)[rows]
    fit <- quietly(dpp_mixture(x, customer = "who", time = time))
    logs <- quietly(predict(fit, all_subsets(4), "logprob", customer = 1))
    expect_equal(sum(exp(logs)), 1, tolerance = 1e-6)
    expect_output(print(fit), "purchases")
    expect_true(is.finite(quietly(dpp_evaluate(fit, x))$recall))
  }
})

test_that("a single return gives a proper law, whichever of its rows are sampled", {
  x <- `set_data<-`(as_subsets(list(1:12, 13, 1:2)), data.frame(who = c(1, 1, 2)))
  totals <- vapply(1:25, function(seed) {
    fit <- withr::with_seed(seed, dpp_mixture(x, 1, customer = "who"))
    sum(predict(fit, customer = 1))
  }, 0)
  expect_true(all(is.finite(totals)))
  expect_output(print(dpp_mixture(x[2:3], 1, customer = "who")), "nobody came back")
})

test_that("ids may be text in the native encoding, as read.csv() gives it", {
  skip_if_not(l10n_info()[["UTF-8"]])
  x <- customer_case$train[1:60]
  id <- "\u00c9mile"
  set_data(x)$who[1] <- `Encoding<-`(id, "unknown")
  listed <- dpp_recommend(dpp_mixture(x, 1, customer = "who"), customer = id, n = 30)
  expect_setequal(listed$item[listed$is_repeat], x[[1]])
  expect_true(id %in% rownames(predict(dpp_segments(x, 1, customer = "who"))))
})

test_that("without times, a stranger's set is new even if an earlier one was equal", {
  x <- customer_case$train[1:60]
  set_data(x)$who[1] <- NA
  fit <- quietly(dpp_mixture(x, 1, customer = "who"))
  expect_length(quietly(dpp_observe(fit, x[1]))$history$time, 61)
  expect_no_warning(suppressMessages(dpp_evaluate(fit, x[1])))
})

test_that("item_names() has the items that were observed, and a stock list may have others", {
  today <- as_subsets(list("novelty"))
  set_data(today) <- data.frame(who = "c001", day = "2024-04-01")
  later <- dpp_observe(customer_case$fit, today)
  expect_identical(item_names(later), names(predict(later)))
  expect_identical(item_names(dpp_condition(later)), item_names(later))
  stock <- c("caviar", "i001", "novelty")
  expect_error(dpp_recommend(later, among = stock), "drop", class = "dppkit_error_item")
  listed <- dpp_recommend(later, among = stock, exclude = c("i001", "eel"), unknown = "drop")
  expect_identical(listed$item, "novelty")
})

test_that("remedies for new sets name the user's variable, and work when pasted", {
  fit <- customer_case$fit
  today <- as_subsets(list("i001", "i002"), weights = 2:3)
  set_data(today) <- data.frame(who = "c001", day = c("03/04/2024", "04/04/2024"))
  for (class in c("dppkit_error_argument", "dppkit_error_ambiguous")) {
    message <- conditionMessage(expect_error(dpp_observe(fit, today), class = class))
    eval(str2lang(regmatches(message, regexpr("[^`]* <- [^`]*", message))))
  }
  expect_equal(max(dpp_observe(fit, today)$history$time), as.double(as.Date("2024-04-04")))
  set_data(today)$day <- NULL
  expect_error(dpp_evaluate(fit, today), "`newdata` lacks \"day\"", class = "dppkit_error_argument")
})

test_that("with few real customers the habits are not overfitted", {
  rows <- utils::read.csv(shared_file("data", "customers", "online-retail.csv.gz"))
  x <- quietly(as_subsets(
    rows[rows$customer %% 30 == 1, ], cols = c("basket", "item"), keep = c("customer", "date")
  ))
  is_early <- set_data(x)$date < "2011-10-01"
  set.seed(1)
  fit <- dpp_mixture(x[is_early], 2, 0, 0, customer = "customer", time = "date")
  scores <- dpp_evaluate(fit, x[!is_early])
  expect_gt(scores$loglik, scores$loglik_stranger + 2)
  expect_gt(scores$recall, 0.9 * scores$recall_own)
})
