HOW_TO_KEEP <- "Keep one with `read_subsets(keep = )`, `as_subsets(keep = )` or `set_data()`."

# The column `name` of the sets' data, which the user gave as the `argument`.
set_column <- function(x, name, argument) {
  columns <- set_data(x)
  if (!check_string(name, argument) %in% names(columns)) {
    abort(
      "argument", "`%s` must name a column that was kept with the sets (%s), not %s. %s", argument,
      if (length(columns) > 0) list_labels(names(columns)) else "none", list_labels(name),
      HOW_TO_KEEP
    )
  }
  columns[[name]]
}

customer_column <- function(x, name) {
  plain_ids(set_column(x, name, "customer"), paste("The column", list_labels(name)))
}

# Numbers or text, with NA for ids that are missing or blank. `what` starts a sentence.
plain_ids <- function(ids, what) {
  if (!is.atomic(ids) || !is.null(dim(ids)) || is.complex(ids) || is.raw(ids)) {
    abort("argument", "%s must have one plain id for each set.", what)
  }
  if (is.numeric(ids) && !is.object(ids)) return(replace(as.vector(ids), !is.finite(ids), NA))
  ids <- label_text(ids)
  # factor() and paste() write a round number such as 100000 as "1e+05".
  is_round <- grepl("^[1-9]([.][0-9]+)?e[+][0-9]{2}$", ids, useBytes = TRUE)
  ids[is_round] <- label_text(as.double(ids[is_round]))
  replace(ids, !grepl("[^[:space:]]", ids, useBytes = TRUE), NA)
}
