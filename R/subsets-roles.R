# The meaning of each column in a known layout. Results index the columns of the view: `id`,
# `items` (all others if NULL), `weight`, `amount` and `ignored`.

long_roles <- function(view) {
  n <- length(view$columns)
  if (n == 0) return(list())
  if (n == 1) {
    abort("parse", "The long layout needs a basket id and an item. Check `sep` and `cols`.")
  }
  if (view$chosen) return(list(id = seq_len(n - 1), items = n))
  if (identical(view$names, c("set", "item", "weight"))) return(list(id = 1, items = 2, weight = 3))
  if (holds_ratings(view)) return(list(id = 1, items = 2, amount = 3, ignored = 3:4))
  roles <- named_long_roles(view)
  if (all(n > 2, sum(nzchar(view$names)) != 2)) return(complete_long_roles(roles, view))
  id <- c(roles$id, if (identical(roles$items, 1L)) 2, 1)[1]
  list(id = id, items = if (id == 1) 2 else 1)
}

# What the names leave open: ids come first, and the item is the only column of words.
complete_long_roles <- function(roles, view) {
  if (length(roles$id) == 0 && starts_with_ids(view$text)) roles$id <- 1L
  if (length(roles$items) == 0) roles$items <- setdiff(word_columns(view$text), roles$id)
  if (any(lengths(roles) != 1) || roles$id == roles$items) abort_unclear_columns(view)
  c(roles, list(ignored = setdiff(seq_along(view$columns), unlist(roles))))
}

named_long_roles <- function(view) {
  names <- plain_name(utils::head(view$names, ncol(view$text)))
  id <- grep(BASKET_NAMES, names)
  if (length(id) == 0) id <- grep(OWNER_NAMES, names)
  is_title <- grepl("(name|title)$", names[id])
  if (!all(is_title)) id <- id[!is_title]
  is_kept <- view$names[id] %in% kept_names(view$how)
  if (!all(is_kept)) id <- id[!is_kept]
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
    view$how$format == "auto" && enough && starts_with_ids(view$text, -1) && !view$repeats(1)
  }
  list(id = if (has_ids) 1)
}
