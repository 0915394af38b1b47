# The compressed sets with their `names` and `data`, as a result keeps them.
kept_sets <- function(x) c(compress_sets(x), list(names = names(x), data = attr(x, "set_data")))

# Those of a result, as subsets again.
fitted_sets <- function(result) {
  sets <- result[["sets"]]
  if (is.null(sets)) abort("argument", "This result keeps no sets. Pass some as `newdata`.")
  new_subsets(expand_sets(sets, result$items), result$items, sets$weights, sets$names, sets$data)
}
