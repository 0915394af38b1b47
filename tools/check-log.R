# Usage: Rscript tools/check-log.R 00check.log
# Fails on any error, warning or note of R CMD check, except notes on network, size or being new.

log <- commandArgs(trailingOnly = TRUE)
if (!any(startsWith(readLines(log), "Status:"))) stop("R CMD check did not finish.", call. = FALSE)

is_allowed <- function(check, status, output) {
  lines <- Filter(nzchar, trimws(strsplit(output, "\n")[[1]]))
  says_only <- function(pattern) all(grepl(pattern, lines))
  status %in% c("OK", "INFO", "Note_to_CRAN_maintainers") || (status == "NOTE" && switch(check,
    "installed package size" = TRUE,
    "for future file timestamps" = says_only("unable to verify current time"),
    "CRAN incoming feasibility" = says_only("^(Maintainer:|New submission|Size of tarball)"),
    FALSE
  ))
}

results <- tools::check_packages_in_dir_details(logs = log)
allowed <- as.logical(Map(is_allowed, results$Check, results$Status, results$Output))
if (!all(allowed)) {
  print(results[!allowed, ])
  quit(status = 1)
}
cat("R CMD check found nothing to mend.\n")
