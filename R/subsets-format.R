# Whether a table holds baskets, a long list or marks, judged from the `view` that detect_layout()
# makes. Where the evidence allows two readings, the result is an error that names the remedy.

abort_layout <- function(reason) {
  abort("ambiguous", paste(
    "%s Set `format = \"basket\"` if each row is a set, or `format = \"long\"` and `cols` (the",
    "basket id and the item) if each row is one item of a set."
  ), reason)
}

detect_format <- function(view) {
  text <- view$text
  names <- view$names
  if (length(view$columns) < 2) {
    only_marks <- length(names) == 1 && any(text != "") && !anyNA(mark_values(text[text != ""]))
    return(if (only_marks && !is_item_name(names)) "incidence" else "basket")
  }
  if (names_long_layout(view)) return(if (view$overflows && !view$repeats(1)) "basket" else "long")
  if (nrow(text) == 0) return("basket")
  if (holds_marks(text, names)) return("incidence")
  stem <- numbered_stem(if (isTRUE(is_id_name(names[1]))) names[-1] else names)
  if (isTRUE(is_item_name(stem))) return("basket")
  if (view$chosen && length(view$columns) == 2) return("long")
  if (length(names) == 2 && is.null(stem) && !view$overflows) {
    if (sum(is_item_name(names)) == 1 || (is_id_name(names[1]) && view$repeats(1))) return("long")
  }
  if (length(names) > 2 && is.null(stem) && (any(is_item_name(names)) || is_id_name(names[1]))) {
    if (!all(is_item_name(names)) && (!is_id_name(names[1]) || view$repeats(1))) return("long")
  }
  format_from_values(view, named = length(names) > 0 && is.null(stem))
}

names_long_layout <- function(view) {
  is_item <- is_item_name(view$names)
  if (!any(is_item) || !any(is_id_name(view$names))) return(FALSE)
  # "id, item, item, item" is a wide table, and among many columns of marks "item" is one more.
  !anyDuplicated(plain_name(view$names[is_item])) &&
    (length(is_item) == 2 || !holds_marks(view$text[, -1, drop = FALSE], view$names[-1], 1) ||
       identical(view$names, c("set", "item", "weight")))
}

# A basket does not hold an item twice, so rows that repeat 0 or 1 are no baskets.
holds_marks <- function(text, names, share = 0.7) {
  values <- mark_values(text)
  block <- text[, -1, drop = FALSE]
  marked <- share_of(block, !is.na(values[, -1])) >= share
  zeros <- rowSums(!values, na.rm = TRUE)
  if (share < 1 && ncol(text) > 2 && mean(zeros >= 2) >= 0.5) return(TRUE)
  if (!marked) return(FALSE)
  if (length(names) > 0 && (ncol(text) > 2 || !isTRUE(is_item_name(numbered_stem(names))))) {
    return(TRUE)
  }
  if (any(zeros >= 2 | rowSums(values, na.rm = TRUE) >= 2)) return(TRUE)
  if (!anyNA(values) && nrow(text) > 1) {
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

format_from_values <- function(view, named) {
  text <- view$text
  is_table <- mean(text[, ncol(text)] != "") >= 0.8 && nrow(text) > 1
  if (starts_with_ids(text, if (is_table) 2 else -1)) {
    if (!view$repeats(1) && !(is_table && has_unlike_columns(text[, -1, drop = FALSE]))) {
      return("basket")
    }
    if (is_table || ncol(text) == 2) return("long")
    abort_layout("The first column looks like basket ids that repeat, but rows differ in length.")
  }
  if (nrow(text) >= 10 && !isTRUE(is_id_name(view$names[1])) && counts_up(text[, 1])) {
    abort("ambiguous", paste(
      "The first column counts the rows, so it may hold basket ids or items. Set",
      "`format = \"basket\"` to read it as items, and add `cols = 2:%d` to leave it out."
    ), max(view$columns))
  }
  if (!is_table) return("basket")
  if (has_unlike_columns(text)) abort_layout("The columns hold different kinds of values.")
  if (!view$repeats(1)) return("basket")
  format_of_even_rows(text[rowSums(text == "") == 0, , drop = FALSE], named)
}

counts_up <- function(text) {
  all(is_number_text(text)) && isTRUE(all(diff(suppressWarnings(as.double(text))) == 1))
}

# Whether there are measurements, or a column of numbers beside a column of words.
has_unlike_columns <- function(text) {
  numbers <- apply(text, 2, function(column) share_of(column, is_number_text(column)))
  decimals <- apply(text, 2, function(column) share_of(column, grepl("^-?[0-9]+[.,][0-9]+$", column)))
  nrow(text) > 2 && ((max(numbers) == 1 && min(numbers) == 0) || (max(decimals) > 0.5 && min(decimals) == 0))
}

# Rows of one length and one kind whose first cells repeat: sets of a fixed size, or a long table.
format_of_even_rows <- function(text, named) {
  if (nrow(text) < 2) return("basket")
  first <- text[, 1]
  rest <- text[, -1, drop = FALSE]
  grouped <- !anyDuplicated(rle(first)$values)
  echoes <- any(rest == first)
  shared <- mean(first %in% rest)
  numeric <- all(is_number_text(first))
  if (!numeric && shared > 0) return("basket")
  if (ncol(text) == 2 && ((grouped && echoes) || (named && (grouped || !numeric)))) return("long")
  if (numeric && !echoes && numbers_look_like_sets(text, grouped, named)) return("basket")
  if (!numeric && ncol(text) > 2 && !named && any(rest[, 1] %in% rest[, -1])) return("basket")
  abort_layout(sprintf("Every row has %d cells, and the first may be a basket id.", ncol(text)))
}

# Sets are written in ascending order, or else draw all their columns from the same items.
numbers_look_like_sets <- function(text, grouped, named) {
  values <- suppressWarnings(matrix(as.double(text), nrow(text)))
  ascending <- isTRUE(all(values[, -1] > values[, -ncol(values)]))
  shared <- c(mean(text[, 1] %in% text[, -1]), mean(text[, 2] %in% text[, -2]))
  alike <- !grouped && !named && min(shared) >= if (ncol(text) == 2) 0.8 else 0.5
  if (ncol(text) == 2) return(alike || (ascending && !grouped && shared[1] > 0))
  if (ascending) return(shared[1] > 0 || nrow(text) < 20 || anyDuplicated(text) > 0)
  alike && !any(apply(text, 1, anyDuplicated) > 0)
}
