# Measures the line coverage of the tests, and fails if that of R or of C++ is under the floor.

floor_percent <- 90
copy <- "build/coverage/dppkit"

unlink(dirname(copy), recursive = TRUE)
dir.create(copy, recursive = TRUE)
parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "src", "inst", "man", "tests", "README.md")
invisible(file.copy(parts[file.exists(parts)], copy, recursive = TRUE))
unlink(list.files(copy, "\\.(o|so|gcda|gcno)$", recursive = TRUE, full.names = TRUE))

# Without any optimisation the numerical tests would take too long.
options(covr.flags = c(CXX17FLAGS = "-O1 -g0 --coverage", LDFLAGS = "--coverage"))
Sys.setenv(NOT_CRAN = "true", MAKEFLAGS = paste0("-j", parallel::detectCores()))
coverage <- covr::package_coverage(
  copy, line_exclusions = list("R/RcppExports.R", "src/RcppExports.cpp")
)

lines <- covr::tally_coverage(coverage, by = "line")
lines <- lines[grepl("^(R|src)/", lines$filename), ]
utils::write.csv(
  lines[lines$value == 0, c("filename", "line")], "build/coverage/missed.csv", row.names = FALSE
)
percent_by <- function(groups) 100 * tapply(lines$value != 0, groups, mean)
by_file <- sort(percent_by(lines$filename))
totals <- percent_by(factor(startsWith(lines$filename, "R/"), c(TRUE, FALSE), c("R", "C++")))

writeLines(sprintf("%5.1f%%  %s", by_file, names(by_file))[by_file < 100])
writeLines("Lines that no test ran are listed in build/coverage/missed.csv.")
writeLines(sprintf("%s: %.1f%% of lines (floor %d%%)", names(totals), totals, floor_percent))
quit(status = as.integer(!isTRUE(all(totals >= floor_percent))))
