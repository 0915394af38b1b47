# A system is M = matrix + shift * I, where `matrix` is a double matrix, a dgCMatrix or a kernel.

# Up to this many coordinates the spectrum is computed and definiteness is checked beforehand.
EXACT_SPECTRUM_LIMIT <- 1500

new_system <- function(matrix, shift = 0) {
  size <- if (is.list(matrix)) length(matrix$items) else nrow(matrix)
  list(matrix = matrix, shift = shift, size = size)
}

check_system <- function(M, lambda) {
  lambda <- check_number(lambda, 0)
  matrix <- if (inherits(M, c("dpp_kernel", "dpp_cv"))) system_kernel(M) else system_matrix(M)
  system <- new_system(matrix, lambda)
  if (system$size == 0) abort("argument", "`M` must have at least one row.")
  diagonal <- core_rnm_diagonal(system)
  if (!isTRUE(all(diagonal > 0))) abort_indefinite()
  if (max(diagonal) > 1e140 || min(diagonal) < 1e-140) {
    abort("argument", "The diagonal of `M` must lie between 1e-140 and 1e140. Rescale the system.")
  }
  if (!is.list(matrix)) check_system_symmetry(matrix, diagonal)
  system
}

system_kernel <- function(M) {
  kernel <- check_kernel(M)
  if (!isTRUE(kernel$symmetric) || length(kernel$forced) > 0) {
    abort("argument", "A kernel in `M` must be symmetric and have no forced direction.")
  }
  kernel
}

system_matrix <- function(M) {
  if (!inherits(M, "sparseMatrix")) return(check_matrix(M, square = TRUE))
  if (nrow(M) != ncol(M)) abort_argument("M", "a square matrix", M)
  check_sparse(M, "M")
}

# Compares M v with M' v for one irregular v, which needs no copy of M.
check_system_symmetry <- function(matrix, diagonal) {
  probe <- sin(seq_along(diagonal)^2) / sqrt(diagonal)
  gap <- (multiply_design(matrix, probe) - multiply_design(matrix, probe, TRUE)) / sqrt(diagonal)
  if (!all(is.finite(gap))) abort_indefinite()
  if (max(abs(gap)) > 1e-8 * sqrt(length(gap))) {
    abort("argument", "`M` must be symmetric. If it is so up to rounding, pass `(M + t(M)) / 2`.")
  }
}

# x v or x' v as a plain matrix, for a dense or a sparse x.
multiply_design <- function(x, v, transpose = FALSE) {
  if (is.matrix(x)) return(core_product(x, v, transpose))
  unname(as.matrix(if (transpose) Matrix::crossprod(x, v) else x %*% v))
}

# Loading Matrix takes longer than most fits, so dense data never touch it.
design_column_sums <- function(x) if (is.matrix(x)) colSums(x) else Matrix::colSums(x)

abort_indefinite <- function() {
  abort("indefinite", paste(
    "`M` is not positive definite: it has an eigenvalue that is negative or, to rounding, zero.",
    "Add a large enough `lambda` to its diagonal."
  ))
}

# Larger systems are caught on the way, by a block or a direction of negative curvature.
check_small_system <- function(system) {
  if (system$size <= EXACT_SPECTRUM_LIMIT) core_rnm_check_definite(system)
}

system_labels <- function(system) {
  if (!is.list(system$matrix)) return(rownames(system$matrix) %||% colnames(system$matrix))
  if (is.character(system$matrix$items)) system$matrix$items
}

is_on_demand <- function(system) {
  is.list(system$matrix) && identical(system$matrix$storage, "points")
}

# Arithmetic for one product with M, counting an exponential as 30 operations.
product_cost <- function(system) {
  matrix <- system$matrix
  if (isS4(matrix)) return(8 * length(matrix@x))
  if (is.matrix(matrix) || identical(matrix$storage, "dense")) return(2 * system$size^2)
  if (!is_on_demand(system)) return(4 * length(matrix$factors))
  x <- matrix$points$x
  per_entry <- if (isS4(x)) 20 * length(x@x) / nrow(x) else 2 * ncol(x)
  system$size^2 * (30 + per_entry + if (is.function(matrix$points$similarity)) 1000 else 0)
}

dense_system <- function(system) {
  check_memory(8 * system$size^2, "The matrix of the system")
  new_system(core_rnm_matrix(system), system$shift)
}

# Reading a stored entry beats computing it only when the points have many coordinates.
store_if_useful <- function(system) {
  useful <- is_on_demand(system) && product_cost(system) > 80 * system$size^2
  if (useful && 8 * system$size^2 <= memory_budget() / 4) dense_system(system) else system
}

# The rank of a Nystrom factor that stays within a fifth of the memory budget.
affordable_rank <- function(system, rank) {
  as.integer(max(1, min(rank, system$size, memory_budget() / (5 * 8 * system$size))))
}
