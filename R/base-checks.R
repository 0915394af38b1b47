# Argument checks. Each returns the argument in the type that the core expects.

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x # nolint: object_name_linter.

abort_argument <- function(name, expected, x) {
  abort("argument", "`%s` must be %s, not %s.", name, expected, describe_value(x))
}

# `...` names arguments of the calling function.
check_required <- function(...) {
  frame <- parent.frame()
  for (name in c(...)) {
    if (do.call(missing, list(name), envir = frame)) abort("argument", "`%s` is required.", name)
  }
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

check_flag <- function(x, name = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) abort_argument(name, "TRUE or FALSE", x)
  isTRUE(x)
}

check_count <- function(x, min = 0, max = .Machine$integer.max, name = deparse(substitute(x))) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    expected <- sprintf("a whole number from %s to %s", format_count(min), format_count(max))
    abort_argument(name, expected, x)
  }
  as.integer(x)
}

# With `strict`, `min` itself is refused.
check_number <- function(x, min = -Inf, max = Inf, strict = FALSE, name = deparse(substitute(x))) {
  if (!is_number(x) || any(x < min, x > max, strict & x == min)) {
    bounds <- c(
      if (min > -Inf) paste(if (strict) "above" else "at least", format(min)),
      if (max < Inf) paste("at most", format(max))
    )
    expected <- paste(c("a finite number", bounds), collapse = ", ")
    abort_argument(name, expected, x)
  }
  as.double(x)
}

check_string <- function(x, name = deparse(substitute(x))) {
  if (!is.character(x) || length(x) != 1 || is.na(x)) abort_argument(name, "a single string", x)
  x
}

# As match.arg(), but exact and with a classed error.
check_choice <- function(x, choices, name = deparse(substitute(x))) {
  # A wrapper may pass on the default of an earlier release, which had fewer choices.
  if (length(x) > 1 && identical(x, choices[seq_along(x)])) return(choices[1])
  if (!is.character(x) || length(x) != 1 || !x %in% choices) {
    abort_argument(name, paste("one of", list_labels(choices, Inf)), x)
  }
  unname(x)
}

check_finite <- function(x, name) {
  if (is.complex(x)) {
    abort("argument", "`%s` is complex, and only real numbers are supported.", name)
  }
  if (anyNA(x) || (length(x) > 0 && !all(is.finite(c(min(x), max(x)))))) {
    first <- which(!is.finite(x))[1]
    place <- paste(if (is.matrix(x)) arrayInd(first, dim(x)) else first, collapse = ", ")
    abort("argument", "`%s[%s]` is %s. Every entry must be a finite number.", name, place, x[first])
  }
}

# A finite double vector, of length `n` if that is given.
check_vector <- function(x, n = NULL, min = -Inf, name = deparse(substitute(x))) {
  if (!is.numeric(x) && !is.complex(x)) abort_argument(name, "a numeric vector", x)
  if (!is.null(n) && length(x) != n) abort_argument(name, paste("a vector of length", n), x)
  check_finite(x, name)
  if (any(x < min)) {
    first <- which(x < min)[1]
    abort("argument", "`%s[%d]` is %s, but must be at least %s.", name, first, x[first], min)
  }
  as.double(x)
}

# A finite double matrix, from a matrix, a Matrix or a numeric data frame.
check_matrix <- function(x, square = FALSE, name = deparse(substitute(x))) {
  force(name)
  if (is.data.frame(x) || inherits(x, "Matrix")) {
    check_memory(8 * prod(dim(x)), sprintf("A dense copy of `%s`", name))
    x <- as.matrix(x)
  }
  if (!is.matrix(x) || !typeof(x) %in% c("double", "integer", "logical", "complex")) {
    abort_argument(name, "a numeric matrix", x)
  }
  if (square && nrow(x) != ncol(x)) abort_argument(name, "a square matrix", x)
  check_finite(x, name)
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

# A misspelt argument must not vanish into `...`.
check_no_dots <- function(...) {
  if (...length() == 0) return(invisible())
  given <- ...names()
  given <- given[!is.na(given) & nzchar(given)]
  if (length(given) == 0) abort("argument", "There are too many unnamed arguments.")
  abort("argument", "Unknown argument: %s.", list_labels(given))
}

memory_budget <- function() {
  check_number(getOption("dppkit.max_bytes", 4e9), 0, strict = TRUE, name = "dppkit.max_bytes")
}

# Call before allocating. `what` starts a sentence and `remedy` is one.
check_memory <- function(bytes, what, remedy = "Use a smaller problem.") {
  if (bytes > memory_budget()) {
    abort(
      "limit", "%s needs about %s, over the limit of %s. %s Or raise `options(dppkit.max_bytes)`.",
      what, format_bytes(bytes), format_bytes(memory_budget()), remedy
    )
  }
}

# Whether `x` has `n` whole numbers from `lowest` on, and skips none above 0.
is_numbering <- function(x, n, lowest) {
  is.integer(x) && length(x) == n && all(x %in% lowest:n) && all(tabulate(x, max(x, 0)) > 0)
}

# The length that the named arguments share, where one of length 1 is repeated.
common_length <- function(...) {
  lengths <- c(...)
  others <- lengths[lengths != 1]
  if (length(unique(others)) > 1) {
    abort(
      "argument", "`%s` has %s and `%s` has %s. Give as many, or just one.", names(others)[1],
      format_count(others[1]), names(others)[2], format_count(others[2])
    )
  }
  unname(c(others, 1)[1])
}
