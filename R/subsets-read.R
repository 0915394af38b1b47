#' Read sets from a file
#'
#' @param file A path.
#' @param items The ground set.
#' @param empty Whether blank lines are skipped or kept as empty sets.
#' @return A `subsets` object.
#' @examples
#' read_subsets(system.file("extdata", "groceries.csv", package = "dppkit"))
#' @export
read_subsets <- function(file, items = NULL, empty = c("skip", "keep")) {
  empty <- check_choice(empty, c("skip", "keep"))
  lines <- trimws(readLines(file))
  if (empty == "skip") lines <- lines[nzchar(lines)]
  as_subsets(strsplit(lines, if (any(grepl(",", lines))) "," else " +"), items)
}
