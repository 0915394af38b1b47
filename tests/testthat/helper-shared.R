# A file of the shared data folder, or a skip that says it is missing.
shared_file <- function(...) {
  root <- Sys.getenv("DPPKIT_SHARED", testthat::test_path("..", "..", "..", "shared"))
  path <- file.path(root, ...)
  testthat::skip_if_not(all(file.exists(path)), "no shared data folder: set DPPKIT_SHARED")
  path
}
