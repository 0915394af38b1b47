# Dates written as text. strptime() depends on the locale, takes "24" for the year 24 and ignores
# what follows a date, so these patterns must match the whole text instead.

# Numbers that spell a date, as 20240131, 20240131143000 and 31012024 do. The last is refused.
DIGIT_DATES <- paste0(
  "^((19|20)\\d\\d(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])(\\d{4}|\\d{6})?|",
  "[0-3]?\\d[0-3]\\d(199|20[0-4])\\d)$"
)

# The groups are the year, month and day, then the hour, minute, second and half of the day.
DATE_TIME <- paste0(
  "^([12]\\d{3})[-/.](\\d\\d?)[-/.](\\d\\d?)",
  "(?:(?:t|,? )(\\d\\d?)(?=:| ?[ap])(?::([0-5]\\d)(?::((?:[0-5]\\d|60)(?:[.,]\\d+)?))?)?",
  "(?: ?([ap])[.]?m[.]?)?(?: ?(?:z|utc|gmt))?(?: ?[-+][01]\\d(?::?[0-5]\\d)?)?)?$"
)

# ASCII in lower case with single spaces, whatever the locale and the encoding.
plain_text <- function(text) {
  text <- gsub("(\\s|\\xc2\\xa0|\\xe2\\x80\\xaf)+", " ", text, perl = TRUE, useBytes = TRUE)
  text <- trimws(iconv(text, "latin1", "ASCII", sub = "?"))
  chartr(paste(LETTERS, collapse = ""), paste(letters, collapse = ""), text)
}

# A leap second stays within its day.
day_fraction <- function(hour, minute, second) {
  (3600 * hour + 60 * minute + pmin(second, 59.999)) / 86400
}

# As as_times(), for the result of plain_text(), with NA for what is no date. The first date that
# has one reading settles the `order`. If none does, `unsettled` is a date that has two.
parse_dates <- function(text, order = NULL) {
  text <- year_first(text)
  days <- lapply(c(dmy = "\\4-\\3-\\1", mdy = "\\4-\\1-\\3"), function(to) {
    iso_days(sub("^(\\d\\d?)([-/.])(\\d\\d?)\\2(\\d{4})", to, text, perl = TRUE))
  })
  telling <- which(is.na(days$dmy) != is.na(days$mdy))[1]
  if (is.null(order) && !is.na(telling)) order <- if (is.na(days$dmy[telling])) "mdy" else "dmy"
  open <- if (is.null(order)) which(days$dmy != days$mdy)
  list(
    values = days[[order %||% "dmy"]], kind = "date", order = order,
    unsettled = if (length(open) > 0) text[open[1]]
  )
}

# Rewrites dates that have no separators, or have an English month, as year-month-day.
year_first <- function(text) {
  rewrite <- function(text, from, to) sub(from, to, text, perl = TRUE)
  text <- rewrite(text, "^(\\d{8})t?(\\d\\d)(\\d\\d)(\\d\\d)", "\\1t\\2:\\3:\\4")
  text <- rewrite(text, "^(\\d{8})t?(\\d\\d)(\\d\\d)", "\\1t\\2:\\3")
  text <- rewrite(text, "^(\\d{4})(\\d\\d)(\\d\\d)", "\\1-\\2-\\3")
  text <- rewrite(text, "^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,? ", "")
  months <- plain_text(c(month.name, month.abb, "Sept"))
  gap <- "[-/., ]{0,2}"
  day <- "(\\d\\d?)(?:st|nd|rd|th)?"
  text <- rewrite(text, paste0("^", day, gap, "([a-z]{3,})", gap, "(\\d{4})"), "\\3-\\2-\\1")
  text <- rewrite(text, paste0("^([a-z]{3,})", gap, day, "[-/., ]+(\\d{4})"), "\\3-\\1-\\2")
  named <- grep("^\\d{4}[-/. ][a-z]+[-/. ]", text, perl = TRUE)
  month <- c(1:12, 1:12, 9)[match(rewrite(text[named], "^.{5}([a-z]+).*", "\\1"), months)]
  rest <- rewrite(text[named], "^.{5}[a-z]+.", "")
  replace(text, named, paste(substr(text[named], 1, 4), month, rest, sep = "-"))
}

# An offset is checked but not applied, so that a time stays on its own calendar day.
iso_days <- function(text) {
  found <- regexpr(DATE_TIME, text, perl = TRUE)
  starts <- attr(found, "capture.start")
  parts <- matrix(substring(text, starts, starts + attr(found, "capture.length") - 1), ncol = 7)
  dates <- paste(parts[, 1], parts[, 2], parts[, 3])
  days <- as.double(as.Date(unique(dates), "%Y %m %d"))[match(dates, unique(dates))]
  clock <- function(k) as.double(sub("^$", "0", chartr(",", ".", parts[, k])))
  hour <- ifelse(nzchar(parts[, 7]), clock(4) %% 12 + 12 * (parts[, 7] == "p"), clock(4))
  is_hour <- clock(4) <= ifelse(nzchar(parts[, 7]), 12, 23)
  ifelse(is_hour, days + day_fraction(hour, clock(5), clock(6)), NA_real_)
}
