# From a table and its layout to entries. `notes` collects phrases for the line that reports a read.

table_entries <- function(table, layout, empty) {
  switch(layout$format,
    basket = basket_entries(table, layout, empty),
    long = long_entries(table, layout, empty),
    incidence = marks_entries(table, layout)
  )
}

# Every row below the header, blank ones too.
all_data_rows <- function(table, layout) {
  rows <- seq.int(layout$top + 1L, length.out = length(table$sizes) - layout$top)
  if (length(layout$copies) > 0) setdiff(rows, layout$copies) else rows
}

# Ids that only count the sets are not worth keeping as names.
ids_as_names <- function(ids) {
  if (!identical(as.vector(ids), seq_along(ids))) as.character(ids)
}

row_ids <- function(table, rows, column) {
  if (length(column) == 0) return(NULL)
  cells <- table_column(table, rows, column)
  ids_as_names(if (isTRUE(all(cells >= 0))) cells else cell_text(table, cells))
}

basket_entries <- function(table, layout, empty) {
  rows <- all_data_rows(table, layout)
  found <- table_cells(table, rows, if (length(layout$items) < layout$width) layout$items)
  notes <- NULL
  if (any(found$cell == BARE_NA)) {
    padding <- is_na_padding(found, table$widths[layout$rows])
    if (any(padding)) notes <- "NA as padding"
    found <- keep_cells(found, !padding)
    kept <- found$row[found$cell == BARE_NA]
    if (length(kept) > 0) {
      warn(
        "label", "NA on %s is not padding, so it is read as an item. If it is none, remove it.",
        row_place(table, rows[kept[1]])
      )
    }
  }
  names <- row_ids(table, rows, layout$id)
  filled <- tabulate(found$row, length(rows)) > 0
  if (empty == "skip" && !all(filled)) {
    inform_skipped(sum(!filled), paste("blank", table$unit), row_place(table, rows[!filled][1]))
    found$row <- cumsum(filled)[found$row]
    names <- row_ids(table, rows[filled], layout$id)
    rows <- rows[filled]
  }
  items <- distinct_cells(table, found$cell)
  entries <- new_entries(items$labels, items$codes, found$row, length(rows), names)
  c(entries, list(notes = notes))
}

# NA is padding where it fills the tail of a row, and all rows have the same width.
is_na_padding <- function(found, widths) {
  is_na <- found$cell == BARE_NA
  if (any(widths != widths[1])) return(logical(length(is_na)))
  last <- integer(max(found$row))
  last[found$row[!is_na]] <- found$column[!is_na]
  is_na & found$column > last[found$row]
}

inform_skipped <- function(count, what, first) {
  inform(
    "empty", paste(
      "Skipped %s, the first at %s. Empty sets change the estimate:",
      "if these are real, use `empty = \"keep\"`."
    ), count_of(count, what), first
  )
}

check_row_lengths <- function(table, layout) {
  width <- if (layout$header) length(layout$names) else stats::median(table$widths[layout$rows])
  if (isTRUE(layout$width > width)) {
    row <- layout$rows[table$sizes[layout$rows] > width][1]
    abort(
      "parse", paste(
        "There are %d cells on %s, but %d columns. Put quotes around labels that hold the",
        "separator, or set `sep` or `format`."
      ), table$sizes[row], row_place(table, row), as.integer(width)
    )
  }
}

long_entries <- function(table, layout, empty) {
  rows <- layout$rows
  if (length(rows) == 0) return(new_entries(integer(), integer(), integer(), 0L))
  check_row_lengths(table, layout)
  warn_absent_rows(table, layout)
  sets <- long_sets(table, rows, layout$id)
  if (!is.null(table$declared)) { # write_subsets() chose this order
    order <- unique(sets$codes)
    sets <- list(labels = sets$labels[order], codes = match(sets$codes, order))
  }
  weights <- if (length(layout$weight) > 0) long_weights(table, rows, layout$weight, sets$codes)
  cells <- table_column(table, rows, layout$items)
  if (anyNA(cells) || (min(cells) < 0 && any(cells == BARE_NA))) {
    lacking <- is.na(cells) | cells == BARE_NA
    filled <- tabulate(sets$codes[!lacking], length(sets$labels)) > 0
    stray <- which(lacking & filled[sets$codes])
    if (length(stray) > 0) {
      warn(
        "missing", "Left out %s whose item is blank or NA, the first at %s.",
        count_of(length(stray), table$unit), row_place(table, rows[stray[1]])
      )
    }
    if (empty == "skip" && !all(filled)) {
      first <- rows[!filled[sets$codes]][1]
      inform_skipped(sum(!filled), "itemless basket", row_place(table, first))
      sets <- list(labels = sets$labels[filled], codes = cumsum(filled)[sets$codes])
      weights <- weights[filled]
    }
    cells <- cells[!lacking]
    sets$codes <- sets$codes[!lacking]
  }
  items <- distinct_cells(table, cells)
  entries <- new_entries(
    items$labels, items$codes, sets$codes, length(sets$labels), ids_as_names(sets$labels)
  )
  c(entries, list(weights = weights))
}

# The distinct ids and each row's code. Whole numbers are sorted, and text keeps its order.
long_sets <- function(table, rows, columns) {
  parts <- lapply(columns, function(column) {
    cells <- table_column(table, rows, column)
    if (anyNA(cells) || (min(cells) < 0 && any(cells == BARE_NA))) {
      lacking <- rows[is.na(cells) | cells == BARE_NA]
      abort(
        "parse", "The basket id is missing on %s%s. Fill it in, or choose other `cols`.",
        row_place(table, lacking[1]),
        if (length(lacking) > 1) paste(" and", format_count(length(lacking) - 1), "more") else ""
      )
    }
    distinct_cells(table, cells)
  })
  sets <- Reduce(function(a, b) {
    pairs <- (a$codes - 1) * length(b$labels) + b$codes
    first <- which(!duplicated(pairs))
    labels <- paste(a$labels[a$codes[first]], b$labels[b$codes[first]])
    list(labels = labels, codes = match(pairs, pairs[first]))
  }, parts)
  if (is.character(sets$labels) && all_digits(sets$labels)) {
    sorted <- sort_labels(sets$labels)
    sets <- list(labels = sorted, codes = match(sets$labels, sorted)[sets$codes])
  }
  sets
}

long_weights <- function(table, rows, column, owners) {
  values <- suppressWarnings(as.double(cell_text(table, table_column(table, rows, column))))
  weights <- values[match(seq_len(max(owners)), owners)]
  bad <- which(!is.finite(values) | values < 0 | values != weights[owners])
  if (length(bad) > 0) {
    abort(
      "parse", paste(
        "The weight on %s must be a number, at least 0 and the same throughout its set.",
        "To ignore the column, use `cols = c(\"set\", \"item\")`."
      ), row_place(table, rows[bad[1]])
    )
  }
  weights
}

marks_entries <- function(table, layout) {
  # In a data frame a row without any mark is an empty set; in a file it is a blank line.
  rows <- if (is_frame_table(table)) all_data_rows(table, layout) else layout$rows
  if (layout$header) check_row_lengths(table, layout)
  columns <- layout$items
  found <- table_cells(table, rows, if (length(columns) < layout$width) columns)
  marks <- distinct_cells(table, found$cell)
  values <- mark_values_counted(as.character(marks$labels), tabulate(marks$codes))[marks$codes]
  describe <- function(column) list_labels(layout$names[column] %||% column)
  if (anyNA(values)) {
    bad <- which(is.na(values))[1]
    abort(
      "parse", paste(
        "Column %s has %s on %s, but the incidence layout takes only 0 and 1, or FALSE and TRUE.",
        "Mend it, choose the item columns with `cols`, or set `format`."
      ), describe(found$column[bad]), list_labels(cell_text(table, found$cell[bad])),
      row_place(table, rows[found$row[bad]])
    )
  }
  # Blanks mean absence only where nothing else does.
  gap <- which(tabulate(found$row, length(rows)) < length(columns))[1]
  if (!all(values) && !is.na(gap)) {
    abort(
      "parse", "Column %s has no value on %s. Fill in 0 or 1, or set `cols` or `format`.",
      describe(setdiff(columns, found$column[found$row == gap])[1]), row_place(table, rows[gap])
    )
  }
  labels <- layout$names[columns]
  if (!all(nzchar(labels))) {
    abort("parse", "Column %d has no name. Name it, or set `cols`.", columns[!nzchar(labels)][1])
  }
  new_entries(
    check_items(labels, length(columns), "the header"), match(found$column[values], columns),
    found$row[values], length(rows), row_ids(table, rows, layout$id), ground = TRUE
  )
}
