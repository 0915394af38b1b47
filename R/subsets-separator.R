# Which character separates the cells of a text file.

SEPARATORS <- c(commas = ",", semicolons = ";", tabs = "\t", bars = "|", spaces = " ")

check_separator <- function(sep) {
  if (identical(sep, "")) return(" ")
  code <- as.integer(charToRaw(check_string(sep)))
  if (length(code) != 1 || code > 126 || grepl("[\"\n\r0-9]", sep)) {
    abort_argument("sep", "one ASCII character other than a digit, a quote or a line end", sep)
  }
  sep
}

describe_separator <- function(sep) {
  if (sep %in% SEPARATORS) names(SEPARATORS)[SEPARATORS == sep] else list_labels(sep)
}

abort_separator <- function(first, second) {
  abort(
    "ambiguous", "Cells may be separated by %s or by %s. Set `sep = %s` or `sep = %s`.",
    describe_separator(first), describe_separator(second), deparse(first), deparse(second)
  )
}

detect_separator <- function(bytes, skip, allow_spaces = TRUE) {
  use <- matrix(core_scan_separators(bytes, skip), 3)
  lines <- use[1, ]
  ranked <- order(-lines[1:4])
  best <- ranked[1]
  in_title <- use[2, best] <= 3 && lines[5] >= lines[best] + 2
  if (allow_spaces && (in_title || lines[5] > 10 * lines[best])) {
    if (words_are_items(bytes, skip)) {
      if (in_title || lines[best] == 0) return(" ")
      abort_separator(SEPARATORS[[best]], " ")
    }
    if (lines[best] == 0) {
      abort("ambiguous", paste(
        "Spaces may separate items or be part of their labels.",
        "Set `sep = \" \"` to split at them, or `sep = \",\"` for one item a line."
      ))
    }
  }
  SEPARATORS[[settle_separators(best, ranked[2], lines, steady = use[3, ])]]
}

# Labels often hold commas and seldom the other separators, so the comma needs a clear lead.
# In a close race the winner is the one that makes a rectangle.
settle_separators <- function(best, rival, lines, steady) {
  close <- if (best == 1) 2 * lines[rival] > lines[best] else lines[rival] == lines[best]
  if (lines[rival] == 0 || !close) return(best)
  even <- steady >= 0.9 * lines[best]
  if (even[best] == even[rival]) abort_separator(SEPARATORS[[best]], SEPARATORS[[rival]])
  if (even[best]) best else rival
}

# Items recombine from line to line or are codes; the words of labels mostly are neither.
words_are_items <- function(bytes, skip) {
  table <- tryCatch(text_table(bytes, " ", skip, 2000), dppkit_error_parse = function(e) NULL)
  if (is.null(table)) return(FALSE)
  found <- table_cells(table, seq_along(table$sizes))
  words <- cell_text(table, found$cell)
  quoted <- any(grepl(" ", words, fixed = TRUE)) ||
    length(grepRaw("\" \"", utils::head(bytes, 1e4), fixed = TRUE)) > 0
  if (quoted) return(TRUE)
  fresh <- !duplicated(split(found$cell, found$row))[match(found$row, unique(found$row))]
  words <- words[fresh]
  sum(has_digit(words) | words %in% words[duplicated(words)]) > length(words) / 2
}
