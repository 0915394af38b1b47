# The one path from a table of cells to entries, which files and data frames share.

# Entries, with the `layout` that was found.
read_table <- function(table, how) {
  layout <- detect_layout(table, how)
  how <- layout$view$how
  entries <- table_entries(table, layout, how)
  entries$data <- kept_columns(table, layout, entries, how$keep)
  if (layout$format %in% c("basket", "long")) entries <- refine_entries(entries, table, layout, how)
  entries$names <- ids_as_names(entries$names)
  if (is.null(table$declared)) warn_about_read(entries, table, layout, how)
  c(entries, list(layout = layout))
}

refine_entries <- function(entries, table, layout, how) {
  entries <- drop_labels(split_entries(entries, layout$split), how$na)
  if (is.null(layout$amount) && is.null(table$declared) && has_counts(entries$labels, how)) {
    entries <- strip_counts(entries, how$threshold %||% 0)
  } else if (!is.null(how$threshold) && is.null(layout$amount)) {
    abort(
      "argument", "`threshold` needs amounts, but this %s layout has no column such as %s.",
      layout$format, "\"quantity\" or \"rating\", and no label such as \"tea=2\""
    )
  }
  if (!identical(how$empty, "skip")) return(entries)
  what <- if (layout$format == "long") "itemless basket" else paste("blank", table$unit)
  place <- function(k) row_place(table, entries$rows[match(k, entries$row_sets)])
  skip_empty_sets(entries, what, place)
}

# The columns that `keep` asks for, with the first value of each set that is not blank.
kept_columns <- function(table, layout, entries, keep) {
  if (isFALSE(keep)) return(NULL)
  used <- c(layout$items, layout$weight, layout$row_names, if (length(layout$id) == 1) layout$id)
  columns <- if (isTRUE(keep)) {
    setdiff(seq_len(layout$width), used)
  } else {
    find_columns(keep, layout$names, layout$width, "keep")
  }
  data <- lapply(columns, function(column) {
    cells <- stated_column(table, entries$rows, column)
    firsts <- first_known(cells, entries$row_sets)
    changes <- which(cells != firsts)
    changes <- changes[!is_same_visit(table, firsts[changes], cells[changes])]
    if (length(changes) == 0) return(set_values(table, column, cells, entries))
    if (isTRUE(keep)) return(NULL)
    how <- layout$view$how
    name <- layout$names[column]
    ids <- layout$names[c(layout$id, column, layout$items)]
    abort_readings(
      sprintf(
        "Column %s changes within a set on %s.", list_labels(name),
        row_place(table, entries$rows[changes[1]])
      ), c(
        "Each of its values starts another set" = remedy(how, format = "long", cols = ids),
        "Leave it out" = remedy(how, keep = if (length(keep) > 1) keep[columns != column])
      ), "argument"
    )
  })
  names(data) <- column_titles(layout$names, columns)
  data_rows(Filter(Negate(is.null), data), seq_len(entries$n_sets))
}

# A till may stamp each line as it is scanned. Two cells are times of one visit if they are on one
# day, or within an hour of each other across midnight.
is_same_visit <- function(table, from, to) {
  if (!holds_dates(cell_text(table, utils::head(to, 1000)))) return(logical(length(to)))
  cells <- unique(c(from, to))
  stamps <- cell_text(table, cells)
  days <- day_text(stamps)
  from <- match(from, cells)
  to <- match(to, cells)
  is_near <- function(order) {
    times <- parse_dates(plain_text(stamps), order)$values
    (abs(times[to] - times[from]) <= 1 / 24) %in% TRUE
  }
  days[from] == days[to] | is_near("dmy") | is_near("mdy")
}

# A data frame's column keeps its class. Text becomes numbers only if that loses no digit.
set_values <- function(table, column, cells, entries) {
  known <- which(!is.na(cells))
  places <- known[match(seq_len(entries$n_sets), entries$row_sets[known])]
  if (!is.null(table$frame)) return(table$frame[[column]][entries$rows[places] - 1L])
  text <- replace(cell_text(table, cells[places]), is.na(places), NA)
  is_code <- any(grepl("^0[0-9]|^[TF]$", text, perl = TRUE))
  if (is_code) text else utils::type.convert(text, as.is = TRUE, numerals = "no.loss")
}

frame_entries <- function(x, how) {
  x <- flatten_frame(x)
  if (length(x) == 0) return(new_entries(integer(), integer(), integer(), nrow(x)))
  lists <- which(vapply(x, is.list, NA))
  columns <- frame_columns(x, how)
  column <- choose_nested_column(x, intersect(columns$chosen, lists), columns$chosen, how)
  if (!is.null(column)) return(nested_entries(x, column, columns$chosen, how))
  numbers <- setdiff(c(columns$chosen, columns$beside), lists)
  table <- columns_table(.subset(x, numbers), names(x)[numbers], first_line = 0L)
  table[c("frame", "numbers")] <- list(.subset(x, numbers), numbers)
  how$cols <- if (picks(how$cols)) seq_along(columns$chosen)
  how$header <- 1L
  entries <- read_table(table, how)
  if (entries$layout$format != "long" && is.character(attr(x, "row.names"))) {
    entries$names <- entries$names %||% if (nrow(x) == entries$n_sets) row.names(x)
  }
  entries
}

# The columns that `cols` leaves in question, and those `beside` them that are still needed.
frame_columns <- function(x, how) {
  if (is.character(how$keep)) find_columns(how$keep, names(x), length(x), "keep")
  if (is.null(how$cols)) return(list(chosen = seq_along(x)))
  named <- find_columns(how$cols, names(x), length(x))
  if (leaves_out(how$cols)) return(list(chosen = setdiff(seq_along(x), named)))
  amounts <- grepl(paste0(AMOUNT_NAMES, "|", RATING_NAMES), plain_name(names(x)))
  kept <- isTRUE(how$keep) | names(x) %in% kept_names(how)
  list(chosen = named, beside = which(amounts | kept))
}

# A plain data frame whose columns are vectors or lists of vectors. The columns of a matrix or a
# table within `x`, and the fields of a list of tables, get names such as "items.sku".
flatten_frame <- function(x) {
  flatten <- function(column, name) {
    if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
    if (length(dim(column)) > 1) {
      parts <- as.list(flatten_frame(as.data.frame(column)))
    } else if (is.list(column) && any(vapply(column, is.data.frame, NA))) {
      tables <- lapply(column, function(table) if (is.data.frame(table)) flatten_frame(table))
      fields <- unique(unlist(lapply(tables, names)))
      parts <- lapply(stats::setNames(nm = fields), function(field) lapply(tables, `[[`, field))
    } else {
      return(stats::setNames(list(column), name))
    }
    stats::setNames(parts, sprintf("%s.%s", name, names(parts)))
  }
  columns <- Map(flatten, unname(as.list(x)), names(x) %||% sprintf("V%d", seq_along(x)))
  structure(as.list(do.call(c, columns)), class = "data.frame", row.names = attr(x, "row.names"))
}

# The list column that holds the sets, or NULL if the plain columns do.
choose_nested_column <- function(x, lists, chosen, how) {
  if (length(lists) == 0) return(NULL)
  if (all(picks(how$cols), length(lists) == 1)) return(lists)
  fields <- sub(".*[.]", "", names(x))
  ranks <- 4 * vapply(x, inherits, NA, "subsets") + 2 * is_list_name(fields) +
    (fields != names(x) & tolower(fields) %in% c("id", "name", "title"))
  if (all(ranks[lists] == 0) && any(is_item_name(names(x)[setdiff(chosen, lists)]))) return(NULL)
  best <- lists[ranks[lists] == max(ranks[lists])]
  if (length(best) == 1) return(best)
  shown <- names(x)[utils::head(best, 4)]
  readings <- vapply(shown, function(name) remedy(how, cols = name), "")
  abort_readings(
    sprintf("The columns %s all hold lists.", list_labels(names(x)[best])),
    stats::setNames(readings, paste("The sets are in", vapply(shown, list_labels, "")))
  )
}

# One set for each row, from the list `column`.
nested_entries <- function(x, column, chosen, how) {
  sets <- x[[column]]
  plain <- which(!vapply(x, is.list, NA))
  is_id <- is_id_name(names(x)) | names(x) == "_id"
  is_id[chosen] <- is_id[chosen] | picks(how$cols)
  id <- Find(function(k) is_id[k] && !anyNA(x[[k]]) && !anyDuplicated(x[[k]]), plain)
  kept <- if (isTRUE(how$keep)) setdiff(plain, id) else which(names(x) %in% kept_names(how))
  entries <- unnest_entries(sets, sprintf("%s$%s", how$name, names(x)[column]), how)
  rows <- as.integer(entries$names %||% seq_len(entries$n_sets))
  entries$names <- ids_as_names(if (is.null(id)) names(sets)[rows] else label_text(x[[id]][rows]))
  entries$data <- data_rows(c(.subset(x, kept), attr(sets, "set_data")), rows)
  entries$summary <- paste("sets in", list_labels(names(x)[column]))
  entries
}

# Entries named by the numbers of the sets. A subsets object is taken as it is; any other list is
# read as the long table that unnesting it gives.
unnest_entries <- function(sets, name, how) {
  found <- replace(list_entries(sets, name), "names", NULL)
  if (inherits(sets, "subsets")) {
    found$codes <- find_items(found$labels, item_names(sets), FALSE)[found$codes]
    found[c("labels", "ground", "numbers")] <- list(item_names(sets), TRUE, "labels")
    return(c(found, list(weights = attr(sets, "weights"))))
  }
  empty <- which(lengths(sets) == 0)
  owners <- c(found$owners, empty)
  labels <- found$labels[c(found$codes, rep(NA_integer_, length(empty)))]
  table <- columns_table(list(owners, labels), c("set", "label"), first_line = 0L)
  table$lines <- c(0L, owners)
  how[c("format", "cols", "header", "keep")] <- list("long", 1:2, 1L, FALSE)
  how$split <- how$split %||% FALSE
  read_table(table, how)
}
