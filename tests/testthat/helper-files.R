# A temporary file that holds `content`: lines of text, or raw bytes.
file_with <- function(content, eol = "\n", encoding = "UTF-8", mark = FALSE) {
  if (!is.raw(content)) {
    text <- paste0(if (mark) "\ufeff", paste0(enc2utf8(content), eol, collapse = ""))
    content <- iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]
  }
  path <- tempfile()
  writeBin(content, path)
  path
}

read_quietly <- function(...) suppressMessages(read_subsets(...))

read_lines_as_sets <- function(lines, ...) read_quietly(file_with(lines), ...)

# Sets as one string each, free of names and of the order of the ground set.
set_strings <- function(sets) {
  join <- function(set) paste(sort(as.character(set), method = "radix"), collapse = "+")
  vapply(unname(as.list(sets)), join, "")
}

expect_sets <- function(sets, ...) {
  testthat::expect_identical(set_strings(sets), set_strings(list(...)))
}

# `text` has "/" between lines, and `expected` has "/" between sets and "+" between items.
expect_read <- function(text, expected, ...) {
  sets <- withCallingHandlers(
    read_lines_as_sets(strsplit(text, "/", fixed = TRUE)[[1]], ...),
    warning = function(w) stop(w$message)
  )
  testthat::expect_identical(paste(set_strings(sets), collapse = "/"), expected, label = text)
}

expect_refused <- function(text, kind, pattern, ...) {
  testthat::expect_error(
    read_lines_as_sets(strsplit(text, "/", fixed = TRUE)[[1]], ...), pattern,
    class = paste0("dppkit_error_", kind), label = text
  )
}

expect_doubted <- function(text, kind, pattern, ...) {
  testthat::expect_warning(
    read_lines_as_sets(strsplit(text, "/", fixed = TRUE)[[1]], ...), pattern,
    class = paste0("dppkit_warning_", kind), label = text
  )
}
