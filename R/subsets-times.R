# Times as doubles. Gives their `values`; their `kind`, "date" (days since 1970, on the clock of
# their own time zone) or "number"; and the `order` of day and month in text: "dmy", "mdy" or NULL.
# `like` is an earlier result. `code` is R code for the values that a remedy can assign to, if any.
as_times <- function(values, name, like = NULL, code = name) {
  if (inherits(values, "difftime")) values <- as.double(values, units = "days")
  if (inherits(values, "integer64")) values <- integer64_values(values)
  is_date <- inherits(values, c("Date", "POSIXt"))
  if (any(!is_date & !is.atomic(values), is.null(values), length(dim(values)) > 1)) {
    abort_argument(name, "dates, date-times or numbers", values)
  }
  times <- if (is_date) calendar_times(values) else written_times(values, like)
  bad <- which(!is.finite(times$values))[1]
  if (!is.na(bad)) abort_unread_time(values[bad], bad, name, times$order)
  if (length(values) > 0 && isTRUE(times$kind != like$kind)) {
    abort("time", "`%s` holds %ss, but earlier times were %3$ss. Give it as %3$ss.", name,
          times$kind, like$kind)
  }
  if (!is.null(times$unsettled)) abort_day_or_month(times$unsettled, name, code)
  list(values = times$values, kind = like$kind %||% times$kind, order = times$order %||% like$order)
}

calendar_times <- function(values) {
  if (inherits(values, "POSIXt")) {
    clock <- as.POSIXlt(values)
    values <- as.double(as.Date(clock)) + day_fraction(clock$hour, clock$min, clock$sec)
  }
  list(values = as.double(values), kind = "date")
}

# bit64 keeps an integer's bits in a double, and the least integer is its NA.
integer64_values <- function(x) {
  bytes <- matrix(as.double(writeBin(as.vector(unclass(x)), raw(), endian = "little")), 8)
  high <- colSums(bytes[5:8, , drop = FALSE] * 256^(0:3))
  values <- (high - 2^32 * (high >= 2^31)) * 2^32 + colSums(bytes[1:4, , drop = FALSE] * 256^(0:3))
  replace(values, values == -2^63, NA)
}

# These are dates if half of the distinct values look so, and else numbers. The others become NA.
written_times <- function(values, like) {
  distinct <- unique(values)
  spell <- function(x) if (is.numeric(x)) sprintf("%.15g", as.double(x)) else as.character(x)
  if (is.numeric(values) && !any(grepl(DIGIT_DATES, spell(utils::head(distinct, 1000))))) {
    return(list(values = as.double(values), kind = "number"))
  }
  text <- plain_text(spell(distinct))
  is_number <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]+)?$", text, perl = TRUE)
  is_date <- !is_number | (grepl(DIGIT_DATES, text, perl = TRUE) & !identical(like$kind, "number"))
  known <- !is.na(distinct) & nzchar(text)
  times <- if (sum(is_date[known]) >= sum(known) / 2) {
    parse_dates(text, like$order)
  } else {
    numbers <- if (is.numeric(values)) distinct else replace(text, !is_number, NA)
    list(values = as.double(numbers), kind = "number")
  }
  replace(times, "values", list(times$values[match(values, distinct)]))
}

abort_unread_time <- function(value, row, name, order) {
  if (is.na(value) || trimws(encodeString(as.character(value))) == "") {
    abort("time", "`%s` is missing in row %s. Fill it in, or leave that set out.", name,
          format_count(row))
  }
  abort(
    "time", paste(
      "`%s` has %s in row %s, which is not a time like the others%s. Write all as finite numbers,",
      "or all as dates with a year of four digits, such as \"2024-01-31\" or \"2024-01-31 14:30\"."
    ), name, list_labels(if (is.object(value)) format(value) else value), format_count(row),
    if (is.null(order)) "" else c(dmy = " (day first)", mdy = " (month first)")[[order]]
  )
}

# The remedies put the year first, which keeps any clock time and works in every locale.
abort_day_or_month <- function(example, name, code) {
  pattern <- "^ *(\\d\\d?)\\W(\\d\\d?)\\W(\\d{4})"
  readings <- vapply(c("Day first" = "\\3-\\2-\\1", "Month first" = "\\3-\\1-\\2"), function(to) {
    if (is.null(code)) return(sprintf("`%s`", as_code(sub(pattern, to, example))))
    sprintf("`%s <- sub(%s, %s, %1$s)`", code, as_code(pattern), as_code(to))
  }, "")
  reason <- "`%s` has dates such as %s, and none shows whether the day or the month comes first."
  abort_readings(sprintf(reason, name, list_labels(example)), readings)
}
