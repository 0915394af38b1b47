# Which layout a table has, and what its columns mean. Where the evidence allows two readings,
# the result is an error that names the argument to set.

# A list of the `format`, the `rows` of data (blank ones too, for baskets), the column `names`,
# the `id` and `items` columns (NULL items are all the others), and `above` and `header` as
# find_header() gives them. `header` is NULL, TRUE, FALSE, or 1L for the first row outright.
detect_layout <- function(table, format, header, cols) {
  filled <- which(table$sizes > 0)
  layout <- if (identical(header, 1L)) {
    filled <- union(1L, filled)
    list(above = 1L, header = TRUE)
  } else {
    find_header(table, filled, header, cols)
  }
  layout$top <- if (layout$above > 0) filled[layout$above] else 0L
  layout$rows <- if (layout$above > 0) filled[-seq_len(layout$above)] else filled
  if (layout$header) layout <- read_header(table, layout)
  layout$guessed <- is.null(header)

  layout$width <- max(table$sizes[layout$rows], length(layout$names), 0L)
  columns <- if (is.null(cols)) {
    setdiff(seq_len(layout$width), layout$row_names)
  } else {
    find_columns(cols, layout$names, if (length(layout$rows) > 0) layout$width else Inf)
  }
  view <- list(
    columns = columns, names = layout$names[columns], chosen = !is.null(cols),
    text = preview_rows(table, layout$rows, utils::head(columns, 200)),
    repeats = function(k) anyDuplicated(table_column(table, layout$rows, columns[k])) > 0,
    detect_ids = format == "auto",
    overflows = layout$header && layout$width > length(layout$names)
  )
  if (layout$header) view$names[is.na(view$names)] <- ""
  if (format == "auto") format <- detect_format(view)
  roles <- switch(format,
    long = long_roles(view), basket = basket_roles(view), incidence = incidence_roles(view)
  )
  layout$format <- format
  layout$id <- if (length(roles$id) > 0) columns[roles$id] else layout$row_names
  layout$items <- columns[roles$items %||% setdiff(seq_along(columns), roles$id)]
  layout$weight <- columns[roles$weight]
  layout
}

# Adds the column `names` and the column of `row_names`, and drops copies of the header.
read_header <- function(table, layout) {
  cells <- table_row(table, layout$top)
  rows <- layout$rows
  if (length(cells) > 1 && table$lines[layout$top] > 0) {
    words <- which(cells < 0)
    copies <- if (length(words) > 0) rows[which(table_column(table, rows, words[1]) == cells[words[1]])]
    layout$copies <- Filter(function(row) identical(table_row(table, row), cells), copies)
    if (length(layout$copies) > 0) layout$rows <- rows <- setdiff(rows, layout$copies)
  }
  names <- cell_text(table, cells)
  first_is_distinct <- function() {
    first <- table_column(table, rows, 1L)
    length(rows) > 0 && !anyNA(first) && !anyDuplicated(first)
  }
  if (lacks_corner(table, layout$top, rows) && first_is_distinct()) names <- c("", names)
  if (length(names) > 1 && grepl(ROW_NUMBER_NAMES, plain_name(names[1])) &&
        (if (nzchar(names[1])) is_row_count(table, rows) else first_is_distinct())) {
    layout$row_names <- 1L
  }
  layout$names <- names
  layout
}

# write.table() leaves out the cell above its row names.
lacks_corner <- function(table, top, rows) {
  width <- table$sizes[top] + 1L
  length(rows) > 0 && table$sizes[rows[1]] == width && all(table$sizes[rows] == width)
}

# Whether the first column counts the rows, from 0 or 1.
is_row_count <- function(table, rows) {
  first <- table_column(table, rows, 1L)
  length(rows) > 2 && first[1] %in% 0:1 && identical(first, first[1] + seq_along(rows) - 1L)
}

find_columns <- function(cols, names, width) {
  if (!(is.character(cols) || is.numeric(cols)) || length(cols) == 0 || anyNA(cols) ||
        anyDuplicated(cols)) {
    abort_argument("cols", "distinct names or numbers of columns", cols)
  }
  if (is.numeric(cols)) {
    return(vapply(cols, check_count, 1L, min = 1, max = min(width, 1e9), name = "cols"))
  }
  found <- match(cols, names)
  if (anyNA(found)) {
    abort(
      "argument", "`cols` names %s, but %s.", list_labels(cols[is.na(found)]),
      if (is.null(names)) "there is no header" else paste("the columns are", list_labels(names, 10))
    )
  }
  found
}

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

# Whether the first column holds numbers or codes of a kind that the second does not.
starts_with_ids <- function(text) {
  first <- text[text[, 1] != "", 1]
  if (ncol(text) < 2 || length(first) < 2 || mean(has_digit(first)) < 0.9) return(FALSE)
  others <- text[text[, 2] != "", 2]
  length(others) > 0 && !any(first[!is_number_text(first)] %in% others) &&
    mean(cell_shapes(others) %in% cell_shapes(first[has_digit(first)])) < 0.3
}

format_from_values <- function(view, named) {
  text <- view$text
  is_table <- mean(text[, ncol(text)] != "") >= 0.8 && nrow(text) > 1
  if (starts_with_ids(text)) {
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
  numeric <- all(is_number_text(text))
  if (!numeric && shared > 0) return("basket")
  if (ncol(text) == 2 && ((grouped && echoes) || (named && (grouped || !numeric)))) return("long")
  if (numeric && !echoes && numbers_look_like_sets(text, grouped, shared)) return("basket")
  if (!numeric && ncol(text) > 2 && !named && any(rest[, 1] %in% rest[, -1])) return("basket")
  abort_layout(sprintf("Every row has %d cells, and the first may be a basket id.", ncol(text)))
}

numbers_look_like_sets <- function(text, grouped, shared) {
  values <- suppressWarnings(matrix(as.double(text), nrow(text)))
  ascending <- isTRUE(all(values[, -1] > values[, -ncol(values)]))
  if (ncol(text) == 2) return(!grouped && shared > 0 && (ascending || shared >= 0.5))
  if (ascending) return(shared > 0 || nrow(text) < 20 || anyDuplicated(text) > 0)
  !grouped && shared >= 0.5 && !any(apply(text, 1, anyDuplicated) > 0)
}
