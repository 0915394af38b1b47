# Where the data of a table are: its header, its rows, its format and the meaning of its columns.

# A list of the `format`, the `rows` of data that are not blank, the last row above them (`top`),
# the column `names`, the columns of each role, and `above` and `header` as find_header() gives
# them. The argument `header` is NULL, TRUE, FALSE, or 1L for the first row outright.
detect_layout <- function(table, format, header, cols) {
  filled <- if (table$shortest > 0) seq_along(table$sizes) else which(table$sizes > 0)
  layout <- if (identical(header, 1L)) {
    if (!identical(filled[1], 1L)) filled <- c(1L, filled)
    list(above = 1L, header = TRUE)
  } else {
    find_header(table, filled, header, cols, format)
  }
  layout$top <- if (layout$above > 0) filled[layout$above] else 0L
  layout$rows <- filled[seq.int(layout$above + 1L, length.out = length(filled) - layout$above)]
  if (layout$header) layout <- read_header(table, layout)
  layout$may_hide_header <- if (layout$header) length(layout$names) == 1 else is.null(header)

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
  layout$ignored <- columns[roles$ignored]
  layout
}

# Adds the column `names` and the column of `row_names`, and drops copies of the header.
read_header <- function(table, layout) {
  layout$copies <- header_copies(table, layout$top, layout$rows)
  if (length(layout$copies) > 0) layout$rows <- setdiff(layout$rows, layout$copies)
  rows <- layout$rows
  first_is_distinct <- function() {
    first <- table_column(table, rows, 1L)
    all(length(rows) > 0, !is.na(first), !anyDuplicated(first))
  }
  names <- cell_text(table, table_row(table, layout$top))
  if (lacks_corner(table, layout$top, rows) && first_is_distinct()) names <- c("", names)
  if (length(names) > 1 && grepl(ROW_NUMBER_NAMES, plain_name(names[1]))) {
    found <- if (nzchar(names[1])) is_row_count(table, rows) else first_is_distinct()
    if (found) layout$row_names <- 1L
  }
  layout$names <- names
  layout
}

# Joined files repeat their header.
header_copies <- function(table, top, rows) {
  cells <- table_row(table, top)
  word <- which(cells < 0)[1]
  if (length(cells) < 2 || is.na(word) || is_frame_table(table)) return(NULL)
  places <- which(table$cells == cells[word])
  if (length(places) == 1) return(NULL)
  alike <- intersect(findInterval(places - 1L, table$starts), rows)
  Filter(function(row) identical(table_row(table, row), cells), alike)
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
  typed <- is.character(cols) | is.numeric(cols)
  if (!typed || any(length(cols) == 0, anyNA(cols), anyDuplicated(cols) > 0)) {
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
