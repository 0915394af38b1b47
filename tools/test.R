# Runs the tests on the installed package; FILTER picks test files by a pattern.

counts_file <- file.path(getwd(), "build", "test-counts.txt")
unlink(counts_file)
Sys.setenv(NOT_CRAN = "true")
pattern <- Sys.getenv("FILTER")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", filter = if (nzchar(pattern)) pattern, reporter = "summary",
  package = "dppkit", load_package = "installed", stop_on_failure = FALSE
))

failed <- results$failed > 0 | results$error
skipped <- results$skipped & !failed
counts <- sprintf(
  "%d passed, %d failed, %d skipped", sum(!failed & !skipped), sum(failed), sum(skipped)
)
writeLines(counts, counts_file)
writeLines(counts)
quit(status = as.integer(any(failed) || nrow(results) == 0))
