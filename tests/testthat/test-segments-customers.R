test_that("the favourites of returning customers make no segment and no pair", {
  set.seed(1)
  for (run in 1:3) {
    shop <- returning_customers(1)
    x <- sets_with_ids(shop$rows, shop$customer)
    found <- glance(dpp_segments(x, customer = "id"))
    expect_equal(c(found$segments, found$pairs, found$nobs), c(1, 0, 400))
  }
  expect_gt(glance(dpp_segments(x, 1, repeats = "counts"))$pairs, 0)
  # Nor does the habit of one customer, however often it is seen.
  habit <- matrix(1:60 %in% 59:60, 300, 60, byrow = TRUE)
  x <- sets_with_ids(rbind(shop$rows, habit), c(shop$customer, rep(0, 300)))
  expect_equal(glance(dpp_segments(x, customer = "id"))$pairs, 0)
})

test_that("the kinds of customers and a true pair are found, and profiled by customer", {
  set.seed(2)
  shop <- returning_customers(3)
  rows <- with_last_pair(shop$rows, 0.08, 0.5)
  x <- sets_with_ids(rows, 1e5 * shop$customer)
  set_data(x)$visits <- tabulate(shop$customer)[shop$customer]
  segments <- dpp_segments(x, customer = "id")
  pairs <- tidy(segments, "pairs")
  expect_identical(c(pairs$item_a, pairs$item_b), c("i059", "i060"))
  expect_equal(pairs$observed, sum(rows[, 59] & rows[, 60]))
  table <- augment(segments)
  expect_equal(table$customer, 1e5 * 1:400)
  expect_equal(table$sets, tabulate(shop$customer))
  expect_length(segments$share, 3)
  expect_gt(sum(apply(table(table$.segment, shop$kind), 1, max)), 0.85 * 400)
  expect_identical(rownames(predict(segments))[1:2], c("100000", "200000"))
  expect_equal(summary(segments, by = "visits")$by$all, rep(mean(table$sets[table$size > 0]), 3))
  expect_output(print(segments), "3 segments in 400 customers, with [0-9,]+ sets")
  expect_identical(draws(plot(segments)), segments)
})

test_that("neither the seed, the order of the rows nor the ids change customers' segments", {
  set.seed(3)
  shop <- returning_customers(2, 200)
  rows <- with_last_pair(shop$rows, 0.08, 0.9)
  first <- dpp_segments(sets_with_ids(rows, shop$customer), customer = "id")
  ids <- paste0("{", sample(200), "%s")
  order <- sample(nrow(rows))
  x <- sets_with_ids(rows[order, ], factor(ids[shop$customer[order]]))
  second <- dpp_segments(x, customer = "id")
  expect_gt(nrow(first$pairs), 0)
  expect_identical(second[names(second) != "sets"], first[names(first) != "sets"])
  expect_identical(unname(predict(second)[ids, ]), unname(predict(first)))
})

test_that("a customer is the union of at most six non-empty sets, from small to large", {
  sets <- compress_sets(c(lapply(20:1, seq_len), list(integer(), 21L, 22L, integer())), 1:22)
  unions <- customer_unions(sets, c(rep(2, 20), 1, 1, 1, 3))
  expect_equal(unions$positions, c(21:22, 1:19))
  expect_equal(unions$sizes, c(2, 19, 0))
  singles <- compress_sets(as.list(1:22), 1:22)
  expect_equal(customer_unions(singles, rep(1, 22))$sizes, 6)
})

test_that("an item's loyalty is that of its residuals, formed in full", {
  set.seed(4)
  shop <- returning_customers(2, 60)
  shares <- proportions(matrix(runif(120), 60), 1)
  bought <- rowsum(shop$rows + 0, shop$customer)
  places <- shares * rowSums(bought)
  due <- places %*% (crossprod(shares, bought) / colSums(places))
  factor <- colSums((bought - due)^2) / (colSums(bought) * (1 - colMeans(shop$rows)))
  others <- sum(table(shop$customer)^2) / nrow(shop$rows) - 1
  loyalty <- item_loyalty(
    compress_sets(named_sets(shop$rows)), t(shares[shop$customer, ]), shop$customer
  )
  expect_equal(loyalty, pmin(pmax(factor - 1, 0), others, na.rm = TRUE) / sqrt(others))
})

test_that("a set without a customer is its own, and weights are refused", {
  set.seed(5)
  shop <- returning_customers(2, 100)
  x <- sets_with_ids(shop$rows, replace(paste0("c", shop$customer), 1:2, c(NA, " ")))
  expect_message(
    segments <- dpp_segments(x, 2, "id"), "for 2 sets", class = "dppkit_message_customer"
  )
  expect_equal(tail(expect_silent(augment(segments))$customer, 3), c("c99", NA, NA))
  expect_message(augment(segments, x), class = "dppkit_message_customer")
  own <- x[set_data(x)$id %in% "c50"]
  expect_equal(predict(segments, own), predict(segments)["c50", , drop = FALSE])
  strangers <- list(a = "i001", b = "i005", c = character())
  expect_identical(rownames(predict(segments, strangers)), names(strangers))
  expect_equal(augment(segments, strangers)$sets, rep(1, 3))
  expect_equal(nrow(augment(segments, x[0])), 0)
  expect_error(dpp_segments(x, customer = "card"), "\"id\"", class = "dppkit_error_argument")
  x <- as_subsets(x, weights = seq_along(x))
  error <- expect_error(dpp_segments(x, customer = "id"), class = "dppkit_error_argument")
  remedy <- eval(str2lang(sub(".*`(.*)`.*", "\\1", error$message)))
  expect_s3_class(quietly(dpp_segments(remedy, 1, "id")), "dpp_segments")
  for (ids in list(rep(1, 4), 1:4, c(1, 1, 2, 2))) {
    few <- dpp_segments(sets_with_ids(rbind(diag(3) == 0, FALSE), ids), 2, "id")
    expect_equal(unname(rowSums(predict(few))), rep(1, max(ids)))
    expect_equal(nrow(few$pairs), 0)
  }
})

test_that("a mixture gives each set the segment of its customer", {
  set.seed(6)
  shop <- returning_customers(2, 100)
  x <- sets_with_ids(shop$rows, shop$customer)
  set_data(x)$late <- seq_along(x) %% 2 == 0
  fit <- dpp_mixture(x, 2, rank = 0, skew_rank = 0, repeats = "counts")
  segments <- dpp_segments(fit, 2, "id")
  fit$segments <- replace(segments, "sets", NULL)
  expect_identical(dpp_segments(fit), segments)
  expect_identical(dpp_segments(fit, 1)$customer, "id")
  expect_equal(unname(predict(fit, type = "segment")), unname(predict(segments)[shop$customer, ]))
  expect_equal(augment(fit)$.segment, augment(segments)$.segment[shop$customer])
  expect_equal(predict(fit, list("i001"), "segment"), predict(segments, list("i001")))
  expect_identical(summary(fit, by = "late")$by, summary(segments, by = "late")$by)
  expect_output(print(fit), "Shares are of 100 customers")
})
