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
  roles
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
