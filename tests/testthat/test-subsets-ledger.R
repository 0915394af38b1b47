stamped <- function(at) {
  data.frame(invoice = c(1, 1, 2), item = c("tea", "jam", "tea"), at = at)
}

test_that("a kept time that moves within a visit keeps its first value", {
  start <- as.POSIXct("2024-01-01 09:00", "UTC")
  stamps <- list(
    start + c(0, 60, 900), start + 15 * 3600 + c(-30, 30, 900),
    c("12/1/10 8:26", "12/1/10 8:27", "12/2/10 9:00"),
    c("3/4/2024 11:59 PM", "3/5/2024 12:01 AM", "3/5/2024 9:00 AM")
  )
  for (at in stamps) {
    for (keep in list("at", TRUE)) {
      sets <- as_subsets(stamped(at), cols = c("invoice", "item"), keep = keep)
      expect_identical(set_data(sets)$at, at[c(1, 3)])
    }
  }
  path <- file_with(c("invoice,item,at", "1,tea,2024-01-01 09:00", "1,jam,2024-01-01 09:01"))
  expect_identical(set_data(read_quietly(path, keep = "at"))$at, "2024-01-01 09:00")
})

test_that("an id that spans dates or customers is asked about, with remedies that work", {
  changing <- list(
    as.POSIXct("2024-01-01 09:00", "UTC") + c(0, 86400, 0), as.Date("2024-01-01") + c(0, 1, 1),
    c("ann", "bob", "ann"), c(4155550101, 4155550102, 4155550101)
  )
  for (at in changing) {
    sales <- stamped(at)
    read <- function() as_subsets(sales, cols = c("invoice", "item"), keep = "at")
    expect_error(read(), "changes within a set on row 2", class = "dppkit_error_argument")
    expect_identical(outcome_of(read(), "long"), "error: tea/jam/tea")
    expect_identical(outcome_of(read(), "\"item\"))"), "error: jam+tea/tea")
  }
})

test_that("cancelled invoices are pointed out, and can be left out", {
  ledger <- data.frame(
    invoice = c("1", "1", "C2", "3", "4"), item = c("tea", "jam", "jam", NA, "tea"),
    quantity = c(2, 1, -1, 5, 6), customer = c(7, 7, 7, NA, NA)
  )
  read <- function(...) suppressMessages(as_subsets(ledger, cols = 1:2, keep = "customer", ...))
  expect_warning(read(), "threshold = 0", class = "dppkit_warning_amount")
  expect_warning(read(threshold = 0), "in 2 sets", class = "dppkit_warning_empty")
  expect_identical(outcome_of(as_subsets(ledger, threshold = 0)), "warning: jam+tea/tea")
  expect_identical(outcome_of(read(threshold = 0, empty = "keep")), "jam+tea///tea")
  expect_warning(read(empty = "skip"), "empty = \"skip\"", class = "dppkit_warning_amount")
  sets <- read(threshold = 0, empty = "skip")
  expect_named(sets, c("1", "4"))
  expect_identical(set_data(sets)$customer, c(7, NA))
})

test_that("empty sets of any input are skipped with their weights", {
  expect_message(
    sets <- as_subsets(list(a = "tea", b = NULL, c = "jam"), weights = 1:3, empty = "skip"),
    "1 empty set, the first at set 2", class = "dppkit_message_empty"
  )
  expect_identical(sets, as_subsets(list(a = "tea", c = "jam"), weights = c(1, 3)))
  expect_length(suppressMessages(as_subsets(rbind(c(1, 0), 0), empty = "skip")), 1)
  expect_error(as_subsets(list("tea"), empty = "drop"), class = "dppkit_error_argument")
})

test_that("a column that is kept gives way to another that could be the id", {
  text <- "basket,customer,visit,item // 1,7,1,tea // 1,7,1,jam // 2,7,2,tea // 3,8,1,oats"
  expect_table(text, "jam+tea/tea/oats", keep = c("customer", "visit"))
})
