# Warnings about a read that succeeded but may not be what the file's author meant.

warn_about_read <- function(sets, table, layout) {
  items <- item_names(sets)
  if (is.character(items)) {
    warn_near_duplicates(items)
    warn_joined_items(sets, items)
    warn_comments(items)
    warn_brackets(items)
  }
  if (layout$format != "incidence") warn_placeholders(items, table, layout)
  if (layout$format == "basket" && layout$may_hide_header) warn_repeated_names(table, layout)
  warn_rounded_ids(if (is.character(items)) items)
  if (layout$format == "long") warn_rounded_ids(utils::head(names(sets), 1000))
  if (layout$may_hide_header) warn_unseen_header(table, layout)
  if (layout$format != "incidence") warn_footer(table, layout)
}

warn_near_duplicates <- function(items) {
  keys <- trimws(gsub("[\\s\u00a0]+", " ", sub("^([0-9]+)[.]0+$", "\\1", items), perl = TRUE))
  # In some locales tolower() knows only ASCII.
  keys <- chartr(paste0(LATIN_UPPER, "\u2019"), paste0(LATIN_LOWER, "'"), tolower(keys))
  twin <- anyDuplicated(keys)
  twins <- if (twin > 0) items[keys == keys[twin]] else accent_twins(items)
  if (length(twins) > 0) {
    warn(
      "label", paste(
        "Some labels differ only in case or in the way they are typed, such as %s. They are kept",
        "as different items: if they are one, spell it one way."
      ), list_labels(twins)
    )
  }
}

# Two labels of which one has accented letters where the other has letters and combining accents.
accent_twins <- function(items) {
  combining <- grepl("[\u0300-\u036f]", items, perl = TRUE)
  if (!any(combining)) return(NULL)
  keys <- gsub(".[\u0300-\u036f]+|[\u00c0-\u024f]", "\u00bf", items, perl = TRUE)
  items[keys %in% utils::head(intersect(keys[combining], keys[!combining]), 1)]
}

warn_comments <- function(items) {
  comments <- items[startsWith(items, "# ") | startsWith(items, "```")]
  if (length(comments) > 0) {
    warn(
      "label", "%s looks like a comment but is read as an item. Remove it, or use `skip`.",
      list_labels(comments[1])
    )
  }
}

# Lists printed by another language, such as ["tea", "milk"], fall apart at their commas.
warn_brackets <- function(items) {
  opens <- items[grepl("^[[{][^]}]*$", items)]
  if (length(opens) > 0 && any(grepl("^[^[{]*[]}]$", items))) {
    warn(
      "label", paste(
        "The bracket in %s is read as part of the label. Remove the brackets around the sets, or",
        "parse the file into a list for `as_subsets()`."
      ), list_labels(opens[1])
    )
  }
}

PLACEHOLDERS <- c(
  "nan", "NaN", "null", "NULL", "None", "#N/A", "N/A", "n/a", "<NA>", "\\N", "?", "-"
)

# 0 and -1 are ordinary ids, unless baskets repeat them.
warn_placeholders <- function(items, table, layout) {
  found <- if (is.character(items)) intersect(PLACEHOLDERS, items)
  if (length(found) == 0 && layout$format == "basket") {
    text <- preview_rows(table, layout$rows, utils::head(layout$items, 200))
    found <- Filter(function(label) mean(rowSums(text == label) > 1) > 0.1, c("0", "-1"))
  }
  if (length(found) > 0) {
    warn(
      "label", "%s is read as an item, but looks like a filler. If it is, leave those cells blank.",
      list_labels(found[1])
    )
  }
}

# A table with a column for each item, marked by repeating the item's name.
warn_repeated_names <- function(table, layout) {
  text <- preview_rows(table, layout$rows)
  if (nrow(text) < 4 || ncol(text) < 3 || !all(nzchar(text[1, ]))) return(invisible())
  has_gaps <- any(text[, -1] != "" & text[, -ncol(text)] == "")
  if (has_gaps && all(text == "" | text == text[1, col(text)])) {
    warn(
      "header", paste(
        "Each column holds only its label on %s, so that may be a header. It is read as data:",
        "set `header` to TRUE or FALSE."
      ), row_place(table, layout$rows[1])
    )
  }
}

AMOUNT_NAMES <- "^(quantity|qty|units|count|freq|n|value|bought|purchased|present)$"

# A melted table lists the items that a set lacks too, and a ledger lists returns.
warn_absent_rows <- function(table, layout) {
  for (column in layout$ignored[grepl(AMOUNT_NAMES, plain_name(layout$names[layout$ignored]))]) {
    cells <- table_column(table, layout$rows, column)
    distinct <- unique(cells)
    amounts <- tolower(cell_text(table, distinct))
    absent <- distinct[grepl("^(0([.,]0+)?$|-[0-9]|false$|no$)", amounts)]
    rows <- layout$rows[cells %in% absent]
    if (length(rows) > 0) {
      warn(
        "amount", paste(
          "Column %s is zero, negative or false on %s, the first at %s, but their items are read",
          "as present. Remove those rows if they are not."
        ), list_labels(layout$names[column]), count_of(length(rows), table$unit),
        row_place(table, rows[1])
      )
    }
  }
}

LATIN_UPPER <- intToUtf8(setdiff(0xc0:0xde, 0xd7))
LATIN_LOWER <- intToUtf8(setdiff(0xe0:0xfe, 0xf7))

# A label that holds a separator is suspect if it always stands alone, and either all sets have one
# item or its parts are items too.
warn_joined_items <- function(sets, items) {
  numbers <- items[grepl("^[0-9]+( +[0-9]+)+$", items, perl = TRUE)]
  if (length(numbers) > 0 && all_digits(setdiff(items, numbers))) {
    return(warn(
      "label", "%s is read as one item, but looks like several. Set `sep = \" \"` if it is.",
      list_labels(numbers[1])
    ))
  }
  joined <- items[grepl("[,;|\t]", items, perl = TRUE)]
  if (length(joined) == 0) return(invisible())
  swallowed <- joined[grepl("[\r\n]", joined, perl = TRUE)]
  if (length(swallowed) > 0) {
    return(warn(
      "label", "The label %s spans lines. Check the file for a stray quote.",
      list_labels(swallowed[1])
    ))
  }
  in_company <- unlist(unclass(sets)[lengths(sets) > 1], use.names = FALSE)
  joined <- setdiff(joined, in_company)
  if (length(in_company) > 0) {
    parts <- strsplit(joined, " *[,;|\t] *", perl = TRUE)
    strangers <- set_owners(lengths(parts))[!unlist(parts) %in% items]
    joined <- joined[!seq_along(joined) %in% strangers]
  }
  if (length(joined) > 0) {
    warn(
      "label", paste(
        "%s is read as one item, but looks like a whole basket in one cell. Remove the quotes, set",
        "`sep`, or split the result: `as_subsets(strsplit(unlist(x), \"%s\", fixed = TRUE))`."
      ), list_labels(joined[1]), encodeString(sub("^[^,;|\t]*(.).*", "\\1", joined[1]))
    )
  }
}

warn_rounded_ids <- function(labels) {
  rounded <- labels[grepl("^[0-9]([.,][0-9]+)?[Ee][+][1-9][0-9]$", labels, perl = TRUE)]
  if (length(rounded) > 0) {
    warn(
      "label", "%s looks like a long id that a spreadsheet has rounded. Export the column as text.",
      list_labels(rounded[1])
    )
  }
}

# A first row whose words never return, in a file where nearly every row's do.
warn_unseen_header <- function(table, layout) {
  if (length(layout$rows) < 3) return(invisible())
  first <- layout$rows[1]
  cells <- stats::na.omit(table_row(table, first))
  words <- cells[cells < 0]
  if (length(words) == 0) return(invisible())
  uses <- tabulate(-table$cells[which(table$cells < 0)], length(table$text))
  only_words <- all(sum(uses[-1]) == length(words), !has_digit(cell_text(table, words[1])))
  if (any(uses[-words] > 1, length(words) < length(cells) & !only_words)) return(invisible())
  rows <- utils::head(layout$rows[-1], 1000)
  found <- table_cells(table, rows)
  familiar <- found$cell >= 0 | uses[pmax(-found$cell, 1L)] > 1
  strangers <- length(rows) - length(unique(found$row[familiar]))
  set_apart <- only_words || any(table$sizes[first + 1:3] %in% 0)
  if (strangers <= length(rows) / 20 && (length(rows) >= 8 || set_apart)) {
    warn(
      "header", paste(
        "The words on %s (%s) occur nowhere else, so it may be a header or a title. It is read as",
        "data: set `header` to TRUE or FALSE, or use `skip`."
      ), row_place(table, first), list_labels(cell_text(table, words), 3)
    )
  }
}

warn_footer <- function(table, layout) {
  if (length(layout$rows) < 3) return(invisible())
  last <- layout$rows[length(layout$rows)]
  cell <- stats::na.omit(table_row(table, last))[1]
  word <- cell_text(table, cell)
  pattern <- "^((grand |sub)?totals?|sum|end of .*|[(]?[0-9]+ (rows|records).*|#+ .*):?$"
  others <- preview_rows(table, layout$rows[seq_len(min(length(layout$rows) - 1, 100))], 1L)
  among_numbers <- !has_digit(word) && nrow(others) >= 10 && all(is_number_text(others))
  if (cell < BARE_NA && (among_numbers || grepl(pattern, tolower(word))) && !word %in% others) {
    warn(
      "footer", "The last row (%s, %s) looks like a footer but is read as data. Remove it if so.",
      row_place(table, last), list_labels(word)
    )
  }
}
