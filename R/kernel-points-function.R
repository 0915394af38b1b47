# Similarities written in R. The core calls user_similarities() and user_self_similarities().

user_similarities <- function(points, rows, columns) {
  if (!identical(nrow(points$x), length(points$quality))) {
    abort("object", "The points of this kernel are damaged. Build it again with dpp_from_points().")
  }
  a <- points$x[rows, , drop = FALSE]
  b <- points$x[columns, , drop = FALSE]
  values <- if (isFALSE(points$vectorised)) {
    similarities_by_pair(points$similarity, a, b)
  } else {
    points$similarity(a, b)
  }
  if (inherits(values, "Matrix")) values <- as.matrix(values)
  if (!has_block_shape(values, nrow(a), nrow(b))) {
    abort(
      "similarity", "`similarity` must return one number for each of %d x %d pairs, not %s.",
      nrow(a), nrow(b), describe_value(values)
    )
  }
  values <- matrix(as.double(values), nrow(a))
  if (!all(is.finite(values))) {
    pair <- which(!is.finite(values), arr.ind = TRUE)[1, ]
    abort(
      "similarity", "`similarity` returned %s for rows %d and %d. It must be finite.",
      values[pair[1], pair[2]], rows[pair[1]], columns[pair[2]]
    )
  }
  values
}

# A single row or column may have lost its dimensions.
has_block_shape <- function(values, rows, columns) {
  (is.numeric(values) || is.logical(values)) && length(values) == rows * columns &&
    (min(rows, columns) == 1 || identical(dim(values), c(rows, columns)))
}

similarities_by_pair <- function(similarity, a, b) {
  left <- lapply(seq_len(nrow(a)), function(i) a[i, ])
  values <- unlist(lapply(seq_len(nrow(b)), function(j) lapply(left, similarity, b[j, ])))
  if (length(values) == nrow(a) * nrow(b)) matrix(values, nrow(a)) else values
}

user_self_similarities <- function(points) {
  positions <- seq_along(points$quality)
  groups <- split(positions, (positions - 1L) %/% if (isFALSE(points$vectorised)) 1L else 48L)
  unlist(lapply(groups, function(i) diag(user_similarities(points, i, i))), use.names = FALSE)
}

# Whether the function takes matrices. Refuses one that a few rows show to be no kernel.
probe_similarity <- function(points) {
  rows <- spread_positions(nrow(points$x), 30)
  attempt <- function(vectorised) {
    points$vectorised <- vectorised
    tryCatch({
      suppressWarnings(user_similarities(points, rep_len(rows, 2), rep_len(rows, 3)))
      user_similarities(points, rows, rows)
    }, error = identity)
  }
  by_block <- attempt(TRUE)
  values <- if (is.matrix(by_block)) by_block else attempt(FALSE)
  if (!is.matrix(values)) {
    abort(
      "similarity", "`similarity` failed on two matrices of rows (%s) and on two vectors (%s).",
      conditionMessage(by_block), conditionMessage(values)
    )
  }
  slack <- 1e-6 * max(abs(values))
  if (max(abs(values - t(values))) > slack) {
    abort("similarity", "`similarity` must give the same value for (a, b) as for (b, a).")
  }
  if (min(eigen(values, symmetric = TRUE, only.values = TRUE)$values) < -slack * length(rows)) {
    abort("similarity", paste(
      "`similarity` is not positive semidefinite. If it is a distance d, use exp(-d); else pass",
      "its matrix to `dpp_kernel(L = , repair = TRUE)`."
    ))
  }
  is.matrix(by_block)
}
