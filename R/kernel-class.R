# A kernel is an extended L-ensemble (L, V): `forced` holds V, N x p with orthonormal columns.
# `...` holds L in one of three storages:
#   "dense"     L, an N x N matrix without dimnames
#   "factored"  diag(diagonal) + factors %*% core %*% t(factors); a NULL diagonal stands for zeros
#               and a NULL core for the identity
#   "points"    points, from which entries are computed on demand
new_dpp_kernel <- function(storage, items, ..., forced = NULL, symmetric = TRUE) {
  structure(
    list(
      format_version = FORMAT_VERSION, items = items, storage = storage, ...,
      forced = forced %||% matrix(0, length(items), 0), symmetric = symmetric,
      cache = new.env(parent = emptyenv())
    ),
    class = "dpp_kernel"
  )
}

# The checked kernel behind an argument; a dpp_cv stands for its best fit.
check_kernel <- function(kernel, name = deparse(substitute(kernel))) {
  force(name)
  if (inherits(kernel, "dpp_cv")) kernel <- check_object(kernel, "dpp_cv", name)$fit
  check_object(kernel, "dpp_kernel", name)
}

# `value`, evaluated on first use and then kept in the kernel under `key`.
cached <- function(kernel, key, value) {
  if (is.null(kernel$cache[[key]])) assign(key, value, envir = kernel$cache)
  kernel$cache[[key]]
}
