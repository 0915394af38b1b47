# The ids in the column `name` of the sets' data, with NA for those that are missing or blank.
customer_column <- function(x, name) {
  columns <- set_data(x)
  if (!check_string(name, "customer") %in% names(columns)) {
    abort(
      "argument", "`customer` must name a column that was kept with the sets (%s), not %s. %s",
      if (length(columns) > 0) list_labels(names(columns)) else "none", list_labels(name),
      "Keep one with `read_subsets(keep = )` or `set_data()`."
    )
  }
  ids <- columns[[name]]
  if (!is.atomic(ids) || !is.null(dim(ids))) {
    abort("argument", "The column %s must have one plain id for each set.", list_labels(name))
  }
  ids <- if (is.object(ids)) as.character(ids) else as.vector(ids)
  replace(ids, is.na(ids) | !grepl("[^[:space:]]", ids, useBytes = TRUE), NA)
}
