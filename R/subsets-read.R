#' Read sets from a file
#'
#' Reads baskets as people save them, and says in one line what it detected. Where a file allows
#' two readings, the error gives a call for each. [subsets-files] has the layouts and the rules.
#'
#' @param file A path or a connection. The file is delimited text, an Excel workbook, JSON, JSON
#'   Lines, ARFF, or in the formats of SPMF or Orange. It may be compressed with gzip, bzip2 or xz.
#' @param format The layout, which is detected by default: a set in each row (`"basket"`), a basket
#'   id and an item in each row (`"long"`), a column of marks or counts for each item
#'   (`"incidence"`), or a column for each attribute, giving items such as `income=high`
#'   (`"attributes"`).
#' @param sep The text between cells, where `" "` stands for any run of spaces and tabs. By default
#'   a comma, semicolon, tab, bar, space or `"::"` is detected.
#' @param header Whether a row of column names precedes the data. Detected by default.
#' @param cols Columns by name or number. For the long layout, the basket id and then the item; with
#'   more than two, all but the last make up the id. For the others, the columns that hold items.
#'   Negative numbers leave columns out, and the rest is detected.
#' @param encoding A name from [iconvlist()]. By default UTF-8 and UTF-16 are recognised, and other
#'   encodings are guessed. A byte-order mark overrides this argument.
#' @param items The ground set, in the order to keep. If it is text and the file holds only numbers
#'   that are not among its labels, they are positions in it.
#' @param empty Whether to `"skip"` blank lines and baskets without an item, or to `"keep"` them as
#'   empty sets. Empty sets change a fitted model, so keep them if they are real observations.
#' @param skip The number of lines to ignore at the top.
#' @param sheet The name or number of a workbook's sheet; the first by default.
#' @param split The text between the items of a cell that holds a whole basket, such as `"|"` for
#'   `Drama|War`. It is detected by default. `FALSE` takes every cell as one label.
#' @param threshold An item is present where its amount is above this number. Amounts are the cells
#'   of a table of counts or ratings (the default is then 0), a long table's column with a name such
#'   as `quantity` or `rating`, or the numbers in labels such as `tea=2`.
#' @param na Labels that stand for no item, such as `"NONE"`.
#' @param keep Other columns to keep as [set_data()], such as a basket's date or customer: their
#'   names, or `TRUE` for all that are constant within each set. A time that moves within one day,
#'   or by up to an hour across midnight, counts as constant, and the set keeps its first value.
#' @return A `subsets` object; see [subsets-methods]. Basket ids become the names of the sets,
#'   unless they just count from 1.
#' @seealso [trim_subsets()] to drop rare items, [write_subsets()], and [as_subsets()] for data that
#'   is already in R.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "groceries.csv", package = "dppkit"))
#' baskets
#'
#' path <- tempfile()
#' writeLines(c("order;product;price", "A7;tea;2,50", "B2;milk;1,10", "A7;milk;1,10"), path)
#' read_subsets(path)
#'
#' writeLines(c("film,year,genres", "Red Kite,1999,Drama|War", "Low Tide,2004,Comedy"), path)
#' read_subsets(path, cols = "genres", split = "|", keep = "year")
#'
#' writeLines(c("user,Red Kite,Low Tide", "ann,5,2", "bob,,4"), path)
#' read_subsets(path, threshold = 3)
#' unlink(path)
#' @export
read_subsets <- function(file, format = c("auto", "basket", "long", "incidence", "attributes"),
                         sep = NULL, header = NULL, cols = NULL, encoding = NULL, items = NULL,
                         empty = c("skip", "keep"), skip = 0, sheet = NULL, split = NULL,
                         threshold = NULL, na = NULL, keep = FALSE) {
  check_required("file")
  if (!is.null(items)) items <- check_items(items)
  how <- new_request(
    "file", format, cols, split, threshold, na, keep,
    sep = if (!is.null(sep)) check_separator(sep),
    header = if (!is.null(header)) check_flag(header),
    encoding = if (!is.null(encoding)) check_string(encoding), items = items,
    empty = check_choice(empty, c("skip", "keep")), skip = check_count(skip, max = 1e9),
    sheet = sheet, reader = "read_subsets", subject = if (is.character(file)) file
  )
  table <- file_table(read_bytes(file), how)
  if (is.data.frame(table)) {
    if (how$format == "auto") how$format <- attr(table, "format") %||% "auto"
    entries <- frame_entries(table, how)
    report <- c(entries$summary %||% describe_roles(entries$layout), attr(table, "origin"))
  } else {
    entries <- text_entries(table, how)
    report <- c(describe_roles(entries$layout), describe_top(table, entries$layout), table$origin)
  }
  if (entries$n_sets == 0 && is.null(entries$declared)) abort("file", "`file` holds no sets.")
  sets <- entries_to_subsets(entries, items, entries$weights, "file")
  inform("read", "Read %s: %s.", subsets_headline(sets), toString(c(report, entries$notes)))
  sets
}

# A table of cells, or a data frame for the formats that have names and types of their own.
file_table <- function(bytes, how) {
  if (is_workbook(bytes)) return(sheet_table(bytes, how$sheet, how$skip))
  if (!is.null(how$sheet)) {
    abort("argument", "`sheet` applies only to a workbook; `file` is not one.")
  }
  refuse_binary_formats(bytes)
  text <- decode_bytes(bytes, how)
  lines <- first_lines(text$bytes, how$skip)
  is_own <- grepl("^\"?# dppkit ", lines[1], useBytes = TRUE)
  if (!is_own && !isFALSE(how$split) && all(how$sep == " ")) {
    table <- foreign_table(text$bytes, lines, how)
    if (!is.null(table)) return(table)
  }
  delimited_table(text, lines, how)
}

# Up to 200 lines, of which only a sole one may be cut short.
first_lines <- function(bytes, skip) {
  lines <- text_lines(utils::head(bytes, 2^16))
  if (length(bytes) > 2^16 && length(lines) > 1) lines <- lines[-length(lines)]
  utils::head(lines[seq_along(lines) > skip], 200)
}

foreign_table <- function(bytes, lines, how) {
  start <- paste0(lines, "\n", collapse = "")
  refuse_formats(TEXT_FORMATS, start)
  refuse_sequences(lines, how)
  if (is_spmf(lines)) return(spmf_table(bytes, how$skip))
  is_commented <- length(lines) > 0 && all(grepl("^(%|\\s*$)", lines, useBytes = TRUE))
  if (is_arff(if (is_commented) rawToChar(utils::head(bytes, 2^20)) else start)) {
    return(structure(arff_frame(bytes), origin = "ARFF"))
  }
  frame <- json_frame(bytes, lines)
  if (!is.null(frame)) structure(frame, origin = "JSON")
}

# The first line may declare the separator, as Excel allows, or the layout, as write_subsets() does.
delimited_table <- function(text, lines, how) {
  skip <- how$skip
  declaration <- function(pattern) {
    if (skip == 0) regmatches(lines[1], regexec(pattern, lines[1], useBytes = TRUE))[[1]]
  }
  excel <- declaration("^\"?sep=([^\"0-9])\"?[,;\t]*$")
  own <- declaration("^\"?# dppkit (basket|long|incidence)( escaped)?\"?[,;\t]*$")
  if (length(excel) + length(own) > 0) skip <- 1L
  is_plain <- length(own) == 0
  sep <- how$sep %||% if (length(excel) > 0) excel[2] else if (is_plain) unusual_separator(lines)
  sep <- sep %||% detect_separator(text$bytes, skip, how, allow_spaces = is_plain)
  table <- text_table(text$bytes, sep, skip, keep_lists = is_plain && !isFALSE(how$split))
  separated <- length(table$widths) > 0 && max(table$widths) > 1
  table$origin <- c(
    if (separated) paste("separated by", describe_separator(sep)) else "one cell a line",
    text$encoding
  )
  if (!is_plain) table[c("declared", "escaped")] <- list(own[2], nzchar(own[3]))
  table
}

text_entries <- function(table, how) {
  declared <- table$declared
  if (!is.null(declared)) {
    if (how$format == "auto") how$format <- declared
    how[c("header", "split")] <- list(how$header %||% (declared != "basket"), how$split %||% FALSE)
  }
  if (!is.numeric(how$cols) && is.null(declared)) table <- drop_blank_margin(table)
  entries <- c(read_table(table, how), list(declared = declared))
  if (length(table$item_names) > 0) {
    names <- unname(table$item_names[as.character(entries$labels)])
    entries$labels <- ifelse(is.na(names), entries$labels, names)
  }
  if (isTRUE(table$escaped)) unescape_entries(entries) else entries
}

describe_roles <- function(layout) {
  if (is.null(layout)) return(NULL)
  column <- function(k) {
    if (isTRUE(all(nzchar(layout$names[k], keepNA = TRUE))) && layout$header) {
      list_labels(layout$names[k])
    } else {
      paste("column", toString(k))
    }
  }
  c(
    paste(layout$format, "layout"),
    if (length(layout$id) > 0) paste("ids in", column(layout$id)),
    if (length(layout$items) == 1 && layout$width > 1) paste("items in", column(layout$items)),
    if (length(layout$ignored) > 0 && isFALSE(layout$view$how$keep)) {
      paste("ignoring", column(layout$ignored))
    }
  )
}

describe_top <- function(table, layout) {
  titles <- layout$above - layout$header
  c(
    if (layout$header) paste("header on", row_place(table, layout$top)) else "no header",
    if (titles > 0) paste(count_of(titles, "title row"), "skipped"),
    if (length(layout$copies) > 0) "copies of the header skipped"
  )
}

unescape_entries <- function(entries) {
  if (is.character(entries$labels)) entries$labels <- sub("^'", "", entries$labels)
  if (!is.null(entries$names)) entries$names <- sub("^'", "", entries$names)
  entries
}
