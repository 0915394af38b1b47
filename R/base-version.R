# The layout of stored objects. Raise it only together with a migration and a fixture.
FORMAT_VERSION <- 1L

# Every function that is handed one of the package's objects calls this first.
check_object <- function(x, class, name = deparse(substitute(x))) {
  if (!inherits(x, class)) abort_argument(name, sprintf("an object of class %s", class), x)
  version <- attr(x, "format_version") %||% if (is.list(x)) .subset2(x, "format_version")
  if (!is.list(x) || !is_number(version) || version < 1) {
    abort("object", "`%s` is not a valid %s: it has no format version.", name, class)
  }
  if (version > FORMAT_VERSION) {
    abort(
      "version", "`%s` has format version %s, but this dppkit reads up to %d. Update dppkit.",
      name, version, FORMAT_VERSION
    )
  }
  invisible(x)
}
