# Similarities between the rows of `a` and `b`, pair by pair in plain R.
reference_similarity <- function(a, b = a, similarity = "gaussian", lengthscale = 1,
                                 smoothness = 1.5) {
  one <- function(u, v) {
    r <- sqrt(sum(((u - v) / lengthscale)^2))
    t <- sqrt(2 * smoothness) * r
    switch(similarity,
      gaussian = exp(-r^2 / 2),
      laplace = exp(-r),
      matern = (1 + (smoothness > 1) * t + (smoothness > 2) * t^2 / 3) * exp(-t),
      linear = sum(u * v),
      cosine = if (any(u != 0) && any(v != 0)) sum(u * v) / sqrt(sum(u^2) * sum(v^2)) else 0
    )
  }
  pair <- Vectorize(function(i, j) one(a[i, ], b[j, ]))
  outer(seq_len(nrow(a)), seq_len(nrow(b)), pair)
}

reference_gaussian <- function(x, lengthscale) {
  unname(exp(-as.matrix(stats::dist(x))^2 / (2 * lengthscale^2)))
}

point_entries <- function(kernel, rows = seq_along(kernel$items), columns = rows) {
  core_points_block(kernel, as.integer(rows), as.integer(columns))
}
