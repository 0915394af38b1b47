# The meaning of each column in a known layout. Results index the columns of the `view` that
# detect_layout() makes: `id`, `items` (all others if NULL), `weight` and `ignored`.

long_roles <- function(view) {
  n <- length(view$columns)
  if (n == 0) return(list())
  if (n == 1) {
    abort("parse", "The long layout needs a basket id and an item. Check `sep` and `cols`.")
  }
  if (view$chosen) return(list(id = seq_len(n - 1), items = n))
  if (identical(view$names, c("set", "item", "weight"))) return(list(id = 1, items = 2, weight = 3))
  roles <- named_long_roles(view)
  if (n > 2 && sum(nzchar(view$names)) != 2) return(complete_long_roles(roles, view))
  id <- c(roles$id, if (identical(roles$items, 1L)) 2, 1)[1]
  list(id = id, items = if (id == 1) 2 else 1)
}

# What the names leave open: ids come first, and the item is the only column of words.
complete_long_roles <- function(roles, view) {
  if (length(roles$id) == 0 && starts_with_ids(view$text)) roles$id <- 1L
  if (length(roles$items) == 0) {
    words <- apply(view$text, 2, function(column) share_of(column, !has_digit(column)))
    roles$items <- setdiff(which(words > 0.5), roles$id)
  }
  if (any(lengths(roles) != 1) || roles$id == roles$items) {
    abort(
      "ambiguous", paste(
        "It is not clear which of the columns %s hold the basket id and the item. Set `cols` to",
        "those two, or `format = \"basket\"` if each row is a set."
      ), list_labels(view$names %||% view$columns, 10)
    )
  }
  check_rival_ids(roles, view)
  c(roles, list(ignored = setdiff(seq_along(view$columns), unlist(roles))))
}

# A customer's sets may be all that they ever bought, or each visit. So unless the id is named for
# a basket, no other column may offer a second grouping of the rows.
check_rival_ids <- function(roles, view) {
  text <- view$text
  if (isTRUE(grepl(BASKET_NAMES, plain_name(view$names[roles$id])))) return(invisible())
  others <- setdiff(seq_len(ncol(text)), unlist(roles))
  is_rival <- function(k) groups_rows_otherwise(text[, k], text[, roles$id], text[, roles$items])
  rival <- Find(is_rival, others)
  if (is.null(rival)) return(invisible())
  as_cols <- function(k) {
    if (isTRUE(all(nzchar(view$names[k]))) && !is.null(view$names)) {
      return(sprintf("`cols = c(%s)`", list_labels(view$names[k])))
    }
    sprintf("`cols = c(%s)`", toString(view$columns[k]))
  }
  columns <- c(roles$id, rival, roles$items)
  abort(
    "ambiguous", paste(
      "Two columns could group the rows into sets. Set %s for a set per pair of their values,",
      "or %s or %s to go by one of them."
    ), as_cols(columns), as_cols(columns[-2]), as_cols(columns[-1])
  )
}

DATE_PATTERN <- paste0(
  "^([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/. ]([0-9]{1,2}|[A-Za-z]{3})[-/. ][0-9]{2})"
)

# Whether `column` holds dates, or ids whose rows stand together, that neither follow from the item
# nor merely gather whole sets of `id`.
groups_rows_otherwise <- function(column, id, item) {
  follows_from <- function(key) all(column == column[match(key, key)])
  if (anyDuplicated(item) > 0 && follows_from(item)) return(FALSE)
  is_date <- share_of(column, grepl(DATE_PATTERN, column)) > 0.9
  runs <- rle(column)$values
  is_id <- all(!anyDuplicated(runs), length(runs) > 2, length(runs) < 0.8 * length(column))
  if (anyDuplicated(id) == 0) is_id else (is_id || is_date) && !follows_from(id)
}

named_long_roles <- function(view) {
  names <- plain_name(utils::head(view$names, ncol(view$text)))
  id <- grep(BASKET_NAMES, names)
  if (length(id) == 0) id <- grep(OWNER_NAMES, names)
  items <- grep(ITEM_NAMES, names)
  if (any(names[items] != "description")) items <- items[names[items] != "description"]
  list(id = one_if_alike(id, view$text), items = one_if_alike(items, view$text))
}

# Columns that group the rows alike, as a product's id and its name do, are one choice.
one_if_alike <- function(columns, text) {
  groupings <- lapply(columns, function(k) match(text[, k], text[, k]))
  if (length(unique(groupings)) == 1) columns[1] else columns
}

basket_roles <- function(view) {
  if (length(view$columns) < 2 || view$chosen) return(list())
  roles_beside_numbered_items(view) %||% roles_of_first_column(view)
}

# In "order, date, item 1, item 2" the header says which columns hold no items.
roles_beside_numbered_items <- function(view) {
  numbered <- numbered_item_columns(view$names)
  others <- setdiff(which(nzchar(view$names)), numbered)
  if (length(numbered) == 0 || length(others) == 0) return(NULL)
  id <- Find(function(k) is_id_name(view$names[k]), others)
  list(id = id, items = setdiff(seq_along(view$columns), others), ignored = setdiff(others, id))
}

roles_of_first_column <- function(view) {
  enough <- nrow(view$text) > 2 | !is.null(view$names)
  has_ids <- if (has_id_name_first(view)) {
    is.null(numbered_stem(view$names))
  } else {
    view$detect_ids && enough && starts_with_ids(view$text, -1) && !view$repeats(1)
  }
  list(id = if (has_ids) 1)
}

# Beside the marks there may be a column of ids and columns of remarks, which are ignored.
incidence_roles <- function(view) {
  if (length(view$columns) == 0 || view$chosen) return(list())
  text <- view$text
  filled <- pmax(colSums(text != ""), 1)
  marks <- colSums(!is.na(mark_values(text))) / filled
  id <- incidence_id(view, marks)
  is_remark <- nchar(text) > 1 & !is_number_text(text) & marks[col(text)] == 0
  remarks <- if (!is.null(view$names)) setdiff(which(colSums(is_remark) == filled), id)
  if (length(remarks) >= ncol(text) / 2) remarks <- NULL
  list(id = id, items = setdiff(seq_along(view$columns), c(id, remarks)), ignored = remarks)
}

incidence_id <- function(view, marks) {
  names <- utils::head(view$names, length(marks))
  named <- is_id_name(names) | (seq_along(names) == 1 & names == "")
  if (isTRUE(named[1]) && (marks[1] < 1 || !view$repeats(1))) return(1L)
  if (any(named & marks < 1)) return(which(named & marks < 1)[1])
  if (marks[1] < 0.5 && all(nzchar(view$text[, 1])) && !view$repeats(1)) 1L
}
