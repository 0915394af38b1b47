# Runs bench/<room>-*.R and joins their output into docs/benchmarks.md. ONLY names scripts or rooms
# to run, separated by commas; the other sections keep their last output.

rooms <- c(
  "mixture", "segments", "findings", "customers", "fit", "glm", "select", "design", "sample",
  "kernel", "rnm", "submod", "subsets", "linalg"
)
page <- "docs/benchmarks.md"

scripts <- sub("\\.R$", "", unlist(lapply(rooms, function(room) {
  sort(list.files("bench", sprintf("^%s-.*\\.R$", room)), method = "radix")
})))
output_of <- function(script) file.path("build", "bench", paste0(script, ".md"))
marker_of <- function(script) sprintf("<!-- bench/%s.R -->", script)

run <- function(script) {
  message("Running bench/", script, ".R")
  scratch <- tempfile()
  rscript <- file.path(R.home("bin"), "Rscript")
  passed <- system2(rscript, sprintf("bench/%s.R", script), stdout = scratch) == 0
  if (passed && file.size(scratch) > 0) {
    file.copy(scratch, output_of(script), overwrite = TRUE)
  } else {
    message("  It ", if (passed) "was skipped" else "failed", ", so its section stays as it was.")
  }
  passed
}

# The script's last output, or else its section of the present page.
section_of <- function(script, old) {
  start <- match(marker_of(script), old)
  lines <- if (file.exists(output_of(script))) {
    readLines(output_of(script))
  } else if (!is.na(start)) {
    rest <- old[-seq_len(start)]
    rest[cumsum(startsWith(rest, "<!-- bench/")) == 0]
  }
  if (length(lines) > 0) c("", marker_of(script), trimws(paste(lines, collapse = "\n")))
}

system_fact <- function(file, key) {
  lines <- if (file.exists(file)) grep(paste0("^", key), readLines(file), value = TRUE)
  if (length(lines) > 0) trimws(sub("^[^:]*:", "", lines[1])) else NA
}

page_header <- function() {
  memory <- as.double(sub(" kB", "", system_fact("/proc/meminfo", "MemTotal"))) / 2^20
  processor <- system_fact("/proc/cpuinfo", "model name")
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX17"), stdout = TRUE)
  blas <- extSoftVersion()[["BLAS"]]
  lanes <- asNamespace("dppkit")$core_simd_lanes()
  facts <- c(
    "Processor" = sprintf(
      "%s, %d cores, %d doubles in a SIMD vector",
      if (is.na(processor)) R.version$arch else processor, parallel::detectCores(), lanes
    ),
    "Memory" = if (!is.na(memory)) sprintf("%.0f GB", memory),
    "System" = utils::osVersion,
    "R" = format(getRversion()),
    "Compiler" = system(paste(compiler, "--version"), intern = TRUE)[1],
    "BLAS" = if (nzchar(blas)) file.path(basename(dirname(blas)), basename(blas)) else "R's own",
    "dppkit" = format(utils::packageVersion("dppkit"))
  )
  c(
    "# Benchmarks", "",
    "`make bench` writes this page from the scripts in `bench/`, and `make bench ONLY=name` reruns",
    "one of them. Times vary between machines, so compare the ratios, which come from one run.", "",
    "| Measured on | |", "| --- | --- |", sprintf("| %s | %s |", names(facts), facts)
  )
}

only <- sub("\\.R$", "", basename(strsplit(Sys.getenv("ONLY"), "[, ]+")[[1]]))
unknown <- setdiff(only, c(scripts, rooms, "none"))
if (length(unknown) > 0) {
  stop("No such benchmark: ", toString(unknown), ". There are ", toString(scripts), call. = FALSE)
}
chosen <- scripts[length(only) == 0 | scripts %in% only | sub("-.*", "", scripts) %in% only]

dir.create("build/bench", recursive = TRUE, showWarnings = FALSE)
passed <- vapply(chosen, run, NA)
old <- if (file.exists(page)) readLines(page)
writeLines(c(page_header(), unlist(lapply(scripts, section_of, old))), page)
message("Wrote ", page)
quit(status = as.integer(!all(passed)))
