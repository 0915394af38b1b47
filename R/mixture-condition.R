# The mixture of the other items, given that a set holds `given` and none of `exclude`. Each S
# becomes its Schur complement, which all components of a member share.
condition_mixture <- function(mixture, given = integer(), exclude = integer()) {
  if (length(given) + length(exclude) == 0 && is.null(mixture[["personal"]])) return(mixture)
  kept <- remaining_positions(mixture, c(given, exclude))
  members <- lapply(mixture$members, condition_member, given, kept)
  moments <- component_moments(mixture)
  # In logarithms, each component's probability of the given set itself, and of a larger one.
  alone <- log((1 - mixture$empty) * component_weights(mixture) / moments$reach) - moments$log_z +
    unlist(lapply(members, `[[`, "log_det"))
  members <- lapply(members, `[`, c("log_quality", "weights", "block", "similarity"))
  log_z <- with_members(members, core_mixture_components)$log_z
  larger <- alone + log_z + log(-expm1(-log_z))
  if (length(given) == 0) alone <- log(mixture$empty)
  top <- max(alone, larger)
  if (top == -Inf) abort_impossible_condition(mixture, given, exclude)
  empty <- sum(exp(alone - top)) / sum(exp(c(alone, larger) - top))
  if (any(larger > -Inf)) members <- with_weights(members, proportions(exp(larger - max(larger))))
  trust_kernel(new_dpp_mixture(mixture$items[kept], members, empty, renumbered(mixture$segment)))
}

# A fit may have a segment with no component.
renumbered <- function(segment) match(segment, sort(unique(segment)))

with_weights <- function(members, weights) {
  parts <- split(weights, component_members(members))
  Map(function(member, own) replace(member, "weights", list(own)), members, parts)
}

# The member on the items `kept`, with `log_det`: each component's log det(L[given, given]).
condition_member <- function(member, given, kept) {
  log_det <- rowSums(member$log_quality[, given, drop = FALSE])
  scales <- numeric(length(member$block))
  in_block <- split(seq_along(member$block), factor(member$block, seq_along(member$similarity)))
  for (b in setdiff(member$block[!seq_along(member$block) %in% kept], 0)) {
    items <- in_block[[b]]
    rest <- condition_block(member$similarity[[b]], items %in% given, items %in% kept)
    member$similarity[[b]] <- rest$similarity
    scales[items[items %in% kept]] <- log(rest$diagonal)
    log_det <- log_det + rest$log_det
  }
  remaining <- which(tabulate(member$block[kept], length(member$similarity)) > 0)
  shift <- rep(scales[kept], each = length(log_det))
  list(
    log_quality = member$log_quality[, kept, drop = FALSE] + shift,
    weights = member$weights, block = match(member$block[kept], remaining, 0L),
    similarity = member$similarity[remaining], log_det = log_det
  )
}

condition_block <- function(S, is_given, is_kept) {
  rest <- S[is_kept, is_kept, drop = FALSE]
  own <- S[is_given, is_given, drop = FALSE]
  is_possible <- !any(is_given) || rcond(own) > ROUNDING
  if (is_possible && any(is_given) && any(is_kept)) {
    solved <- solve(own, S[is_given, is_kept, drop = FALSE])
    rest <- rest - S[is_kept, is_given, drop = FALSE] %*% solved
  }
  diagonal <- pmax(diag(rest), NEGLIGIBLE)
  rest <- rest / tcrossprod(sqrt(diagonal))
  diag(rest) <- 1
  log_det <- if (is_possible) c(determinant(own)$modulus) else -Inf
  list(similarity = rest, diagonal = diagonal, log_det = log_det)
}
