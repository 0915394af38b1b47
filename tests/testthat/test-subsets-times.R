day_of <- function(text) as.double(as.Date(text))
times_of <- function(values, ...) as_times(values, "when", ...)$values

test_that("classes of dates give days, on the clock of their own zone", {
  day <- day_of("2024-01-31")
  expect_identical(
    as_times(as.Date("2024-01-31"), "when"), list(values = day, kind = "date", order = NULL)
  )
  expect_identical(times_of(structure(as.integer(day), class = c("IDate", "Date"))), day)
  for (zone in c("UTC", "Pacific/Auckland", "America/Los_Angeles")) {
    stamps <- as.POSIXct(c("2024-01-31 00:00", "2024-01-31 18:00"), zone)
    expect_identical(times_of(stamps), day + c(0, 0.75))
    expect_identical(times_of(as.POSIXlt(stamps)), day + c(0, 0.75))
  }
  expect_identical(times_of(as.POSIXct("1969-12-31 12:00", "UTC")), -0.5)
})

test_that("numbers stay as they are, and durations become days", {
  expect_identical(as_times(-1:0, "when"), list(values = c(-1, 0), kind = "number", order = NULL))
  expect_identical(times_of(c(pi, 1706711400, 1706711400123)), c(pi, 1706711400, 1706711400123))
  expect_identical(times_of(factor(c("10", " -2.5", "1E3"))), c(10, -2.5, 1000))
  expect_identical(times_of(as.difftime(36, units = "hours")), 1.5)
  bits <- function(...) {
    bytes <- writeBin(c(...), raw(), endian = "little")
    structure(readBin(bytes, "double", 9, endian = "little"), class = "integer64")
  }
  expect_identical(times_of(bits(5L, 0L, -3L, -1L, 1L, 2L)), c(5, -3, 2^33 + 1))
  expect_error(times_of(bits(5L, 0L, 0L, NA)), "missing in row 2", class = "dppkit_error_time")
})

test_that("dates are read as people write them", {
  day <- day_of("2024-01-31")
  dates <- c(
    "2024-01-31", "2024/1/31", " 2024.01.31 ", "31/01/2024", "1-31-2024", "31.1.2024", "20240131",
    "31 Jan 2024", "31-JAN-2024", "31jan2024", "January 31st, 2024", "Jan. 31 2024", "2024-Jan-31",
    "Wednesday, 31 January 2024", "1/31/2024 12:00 AM"
  )
  for (text in dates) expect_identical(times_of(text), day, label = text)
  evenings <- c(
    "2024-01-31 18:00", "2024-01-31T18:00:00Z", "2024-01-31T18:00:00.000-08:00", "20240131T180000Z",
    "2024-01-31 18:00:00 +1300", "1/31/2024 6:00:00 PM", "31/01/2024, 6 p.m.", "202401311800",
    "Wed, 31 Jan 2024 18:00:00 GMT", "Jan 31, 2024, 6:00\u202fPM"
  )
  for (text in evenings) expect_identical(times_of(factor(text)), day + 0.75, label = text)
  expect_identical(times_of("1/31/2024 12:00 PM"), day + 0.5)
  expect_identical(floor(times_of("2024-01-31T23:59:60Z")), day)
  expect_identical(times_of(paste(1, month.name, 2024)), day_of(sprintf("2024-%d-1", 1:12)))
  expect_identical(times_of(c(20240131L, 20240201L)), day + 0:1)
  expect_identical(times_of(20240131180000), day + 0.75)
})

test_that("the whole column, or earlier times, settle the order of day and month", {
  british <- as_times(c("03/04/2024", "13/04/2024"), "when")
  american <- as_times(c("03/04/2024", "04/13/2024"), "when")
  expect_identical(british$values, day_of(c("2024-04-03", "2024-04-13")))
  expect_identical(american$values, day_of(c("2024-03-04", "2024-04-13")))
  expect_identical(times_of("05/06/2024", british[-1]), day_of("2024-06-05"))
  expect_identical(times_of("05/06/2024", american[-1]), day_of("2024-05-06"))
  expect_identical(as_times(Sys.Date(), "when", american[-1])$order, "mdy")
  expect_identical(times_of("03/03/2024"), day_of("2024-03-03"))
  expect_error(times_of("04/13/2024", british[-1]), "day first", class = "dppkit_error_time")
})

test_that("an open order is asked about, and each remedy works when pasted", {
  expected <- list(c("2024-04-03", "2024-06-05"), c("2024-03-04", "2024-05-06"))
  for (k in 1:2) {
    sets <- as_subsets(list("tea", "jam"))
    set_data(sets)$when <- factor(c("03/04/2024", "5.6.2024 6:00 PM"))
    asked <- expect_error(
      times_of(set_data(sets)$when, code = "set_data(sets)$when"), "03/04/2024",
      class = "dppkit_error_ambiguous"
    )
    eval(str2lang(strsplit(conditionMessage(asked), "`")[[1]][2 + 2 * k]))
    expect_identical(times_of(set_data(sets)$when), day_of(expected[[k]]) + c(0, 0.75))
  }
  expect_error(times_of("03/04/2024", code = NULL), "Day first: `\"2024-04-03\"`", fixed = TRUE)
})

test_that("later times must be of the kind of earlier ones", {
  expect_error(times_of(3, list(kind = "date")), "holds numbers", class = "dppkit_error_time")
  expect_error(times_of("2024-01-31", list(kind = "number")), class = "dppkit_error_time")
  expect_identical(times_of(20240131, list(kind = "number")), 20240131)
  expect_identical(as_times(character(), "when", list(kind = "date"))$kind, "date")
})

test_that("a time that is missing or cannot be read is named with its row", {
  unreadable <- c(
    "31/01/24", "24-01-31", "31/02/2024", "2023-02-29", "2024-01-31 ish", "2024-01-311", "soon",
    "01/31/2024", "2024-01-31 25:00", "2024-01-31 13:00 PM", "2024-01-31 10:61", "31 Janvier 2024",
    "0000-00-00", "17", "Jan 2024", "2024-01-31 10", "100%s"
  )
  for (text in unreadable) {
    expect_error(
      times_of(c("30/01/2024", "29/01/2024", text)), sprintf("\"%s\" in row 3", text),
      fixed = TRUE, class = "dppkit_error_time"
    )
  }
  others <- list(
    c(1, 2, Inf), c("1", "2", "x"), c(20240130, 20240131, 20240231), c(20240130, 20240131, 0),
    .Date(c(1, 2, Inf)), .POSIXct(c(1, 2, Inf), "UTC"), c("1", "2", "caf\xe9")
  )
  for (values in others) expect_error(times_of(values), "in row 3", class = "dppkit_error_time")
  for (values in list(c(1, NA), c("2024-01-31", " "), .Date(c(1, NA)), c("2024-01-31", NA))) {
    expect_error(times_of(values), "`when` is missing in row 2", class = "dppkit_error_time")
  }
  expect_error(times_of(c(31012024, 1022024)), "31012024", class = "dppkit_error_time")
  expect_error(times_of(c(20240131, 20240132)), "row 2", class = "dppkit_error_time")
  expect_error(times_of(TRUE), "row 1", class = "dppkit_error_time")
  expect_error(times_of(list(1)), "`when` must be", class = "dppkit_error_argument")
})
