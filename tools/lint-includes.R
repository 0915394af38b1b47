# Checks that includes in src/core point one way, and that the core knows nothing of R.

below_features <- c("optimize", "kernel", "sets", "linalg", "base")
may_include <- list(
  base = character(), linalg = "base", sets = c("linalg", "base"), optimize = c("linalg", "base"),
  kernel = c("sets", "linalg", "base"), learn = below_features, sample = below_features,
  glm = below_features,
  select = below_features, submodular = below_features, newton = c("sample", below_features),
  design = c("sample", below_features),
  mixture = c("learn", "sample", below_features), segments = c("mixture", below_features)
)

fault_of <- function(header, quoted, room) {
  if (quoted && !grepl("^core/[^./]+/[^.]+\\.h$", header)) return("is not core/room/file.h")
  if (startsWith(header, "core/")) {
    target <- strsplit(header, "/")[[1]][2]
    return(if (!target %in% c(room, may_include[[room]])) paste("is out of reach for", room))
  }
  # linalg alone calls the LAPACK that R links.
  is_lapack <- room == "linalg" && grepl("^(R_ext/(Lapack|BLAS|RS)|Rconfig)\\.h$", header)
  if (grepl("^(R|binding)", header) && !is_lapack) "belongs to R or the bindings"
}

faults_in <- function(file) {
  room <- strsplit(file, "/")[[1]][3]
  if (!room %in% names(may_include)) return(paste0(file, ": add its room to tools/lint-includes.R"))
  code <- sub("//.*", "", readLines(file))
  includes <- regmatches(code, regexec("^\\s*#\\s*include\\s*([<\"])([^>\"]+)", code))
  bad_includes <- lapply(which(lengths(includes) > 0), function(line) {
    header <- includes[[line]][3]
    sprintf("%s:%d: %s %s", file, line, header, fault_of(header, includes[[line]][2] == "\"", room))
  })
  c(unlist(bad_includes), sprintf("%s:%d: uses R", file, grep("\\b(Rcpp::|SEXP\\b|Rf_)", code)))
}

files <- list.files("src/core", "\\.(h|cpp)$", recursive = TRUE, full.names = TRUE)
faults <- unlist(lapply(files, faults_in))
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
