# Small matrix operations.

symmetric_part <- function(x) (x + t(x)) / 2

from_eigen <- function(vectors, values) {
  symmetric_part(core_product(scale_columns(vectors, values), vectors, transpose_b = TRUE))
}

scale_columns <- function(x, by) x * rep(by, each = nrow(x))

# As eigen(only.values = TRUE) on a real matrix, but it can be interrupted.
eigenvalues <- function(x, symmetric = FALSE) {
  if (symmetric) return(core_symmetric_eigen(x, with_vectors = FALSE)$values)
  parts <- core_general_eigenvalues(x)
  is_real <- all(abs(parts[, 2]) <= 10 * .Machine$double.eps * abs(parts[, 1]))
  values <- if (is_real) parts[, 1] else complex(real = parts[, 1], imaginary = parts[, 2])
  values[order(Mod(values), decreasing = TRUE)]
}
