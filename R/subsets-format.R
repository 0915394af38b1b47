# Whether a table holds baskets, a long list or marks, judged from the `view` that detect_layout()
# makes. Where the evidence allows two readings, the result is an error that names the remedy.

abort_layout <- function(reason) {
  abort("ambiguous", paste(
    "%s Set `format = \"basket\"` if each row is a set, or `format = \"long\"` and `cols` (the",
    "basket id and the item) if each row is one item of a set."
  ), reason)
}

detect_format <- function(view) {
  if (length(view$columns) < 2) return(format_of_one_column(view))
  if (names_long_layout(view)) return(if (view$overflows && !view$repeats(1)) "basket" else "long")
  if (nrow(view$text) == 0) return("basket")
  if (holds_marks(view$text, view$names)) return("incidence")
  format_from_names(view) %||% format_from_values(view)
}

format_of_one_column <- function(view) {
  cells <- view$text[view$text != ""]
  named <- isFALSE(is_item_name(view$names))
  if (all(named, length(cells) > 0, !is.na(mark_values(cells)))) "incidence" else "basket"
}

has_id_name_first <- function(view) isTRUE(is_id_name(view$names[1]))

# The stem of names such as "V1, V2" or "id, item1, item2", or NULL.
stem_of_names <- function(view) {
  numbered_stem(if (has_id_name_first(view)) view$names[-1] else view$names)
}

# NULL unless `cols` or the header names part of a layout.
format_from_names <- function(view) {
  stem <- stem_of_names(view)
  if (any(is_item_name(stem), length(numbered_item_columns(view$names)) > 0)) return("basket")
  if (view$chosen && length(view$columns) == 2) return("long")
  if (!is.null(stem) || view$overflows) return(NULL)
  is_item <- is_item_name(view$names)
  is_long <- if (has_id_name_first(view)) view$repeats(1) else any(is_item) & !all(is_item)
  if (is_long) "long"
}

names_long_layout <- function(view) {
  is_item <- is_item_name(view$names)
  is_wide <- length(numbered_item_columns(view$names)) > 0
  if (is_wide || !any(is_item) || !any(is_id_name(view$names))) return(FALSE)
  if (length(is_item) == 2 || identical(view$names, c("set", "item", "weight"))) return(TRUE)
  # "id, item, item, item" is a wide table, and among columns of marks "item" is one more.
  !anyDuplicated(plain_name(view$names[is_item])) && anyNA(mark_values(view$text[, -1]))
}

# A basket does not hold an item twice, so rows that repeat 0 or 1 are no baskets.
holds_marks <- function(text, names) {
  values <- mark_values(text)
  zeros <- rowSums(!values, na.rm = TRUE)
  if (ncol(text) > 2 && mean(zeros >= 2) >= 0.5) return(TRUE)
  if (share_of(text[, -1], !is.na(values[, -1])) < 0.7) return(FALSE)
  named <- length(names) > 0 && (ncol(text) > 2 || !isTRUE(is_item_name(numbered_stem(names))))
  if (any(named, zeros >= 2, rowSums(values, na.rm = TRUE) >= 2)) return(TRUE)
  if (all(!is.na(values), nrow(text) > 1)) {
    abort("ambiguous", paste(
      "The rows may be sets of the items 0 and 1, or marks for two items.",
      "Set `format = \"basket\"` or `format = \"incidence\"`."
    ))
  }
  FALSE
}

# "T17" and "T9" have the shape "T#"; every word without a digit has the shape "a".
cell_shapes <- function(text) {
  ifelse(has_digit(text), gsub("[0-9]+", "#", sub("^-", "", text), perl = TRUE), "a")
}

# Whether the first column holds numbers or codes of a kind that the `others` do not.
starts_with_ids <- function(text, others = 2) {
  first <- text[text[, 1] != "", 1]
  if (ncol(text) < 2 || length(unique(first)) < 2 || mean(has_digit(first)) < 0.9) return(FALSE)
  others <- text[, others][text[, others] != ""]
  length(others) > 0 && !any(first[!is_number_text(first)] %in% others) &&
    mean(cell_shapes(others) %in% cell_shapes(first[has_digit(first)])) < 0.3
}

format_from_values <- function(view) {
  text <- view$text
  is_table <- all(mean(text[, ncol(text)] != "") >= 0.8, nrow(text) > 1)
  if (starts_with_ids(text, if (is_table) 2 else -1)) return(format_after_ids(view, is_table))
  if (all(nrow(text) >= 10, !has_id_name_first(view), counts_up(text[, 1]))) {
    abort("ambiguous", paste(
      "The first column counts the rows, so it may hold basket ids or items. Set",
      "`format = \"basket\"` to read it as items, and add `cols = 2:%d` to leave it out."
    ), max(view$columns))
  }
  if (!is_table) return("basket")
  if (has_unlike_columns(text)) abort_layout("The columns hold different kinds of values.")
  full_rows <- text[rowSums(text == "") == 0, , drop = FALSE]
  if (!view$repeats(1) || nrow(full_rows) < 2) return("basket")
  format_of_even_rows(full_rows, named = !is.null(view$names) & is.null(stem_of_names(view)))
}

format_after_ids <- function(view, is_table) {
  has_extras <- is_table && has_unlike_columns(view$text[, -1, drop = FALSE])
  if (!view$repeats(1) && !has_extras) return("basket")
  if (is_table || ncol(view$text) == 2) return("long")
  abort_layout("The first column looks like basket ids that repeat, but rows differ in length.")
}

counts_up <- function(text) {
  all(is_number_text(text)) && isTRUE(all(diff(suppressWarnings(as.double(text))) == 1))
}

# Whether there are measurements, or a column of numbers beside a column of words.
has_unlike_columns <- function(text) {
  shares <- function(test) apply(text, 2, function(column) share_of(column, test(column)))
  numbers <- shares(is_number_text)
  decimals <- shares(function(column) grepl("^-?[0-9]+[.,][0-9]+$", column))
  nrow(text) > 2 && (all(range(numbers) == 0:1) || (max(decimals) > 0.5 && min(decimals) == 0))
}

# Rows of one length and one kind whose first cells repeat: sets of a fixed size, or a long table.
format_of_even_rows <- function(text, named) {
  judge <- if (all(is_number_text(text[, 1]))) format_of_even_numbers else format_of_even_words
  judge(text, named) %||%
    abort_layout(sprintf("Every row has %d cells, and the first may be a basket id.", ncol(text)))
}

format_of_even_words <- function(text, named) {
  if (any(text[, 1] %in% text[, -1])) return("basket")
  if (named) return(if (ncol(text) == 2) "long")
  if (any(text[, 2] %in% text[, -(1:2)])) "basket"
}

# An id may equal its item, but a set does not repeat one.
format_of_even_numbers <- function(text, named) {
  grouped <- !anyDuplicated(rle(text[, 1])$values)
  echoes <- any(text[, -1] == text[, 1])
  if (all(ncol(text) == 2, grouped, echoes | named)) return("long")
  if (!echoes && numbers_look_like_sets(text, grouped, named)) "basket"
}

# Sets are written in ascending order, or else draw all their columns from the same items.
numbers_look_like_sets <- function(text, grouped, named) {
  values <- suppressWarnings(matrix(as.double(text), nrow(text)))
  ascending <- isTRUE(all(values[, -1] > values[, -ncol(values)]))
  shared <- c(mean(text[, 1] %in% text[, -1]), mean(text[, 2] %in% text[, -2]))
  alike <- all(!grouped, !named, shared >= if (ncol(text) == 2) 0.8 else 0.5)
  if (ncol(text) == 2) return(alike || all(ascending, !grouped, shared[1] >= 0.5))
  if (ascending) return(any(shared[1] > 0, nrow(text) < 20, anyDuplicated(text) > 0))
  alike && !any(apply(text, 1, anyDuplicated) > 0)
}
