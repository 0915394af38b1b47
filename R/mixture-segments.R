# What a mixture says about segments and pairs. A fit holds `segments` of their own. A conditioned
# mixture, or one that dppkit 0.2.0 saved, has only groups of components.

#' @export
segment_source.dpp_mixture <- function(x) {
  mixture <- check_mixture(x)
  if (is.null(mixture[["sets"]])) {
    abort("object", "`x` is a conditioned mixture, which has no sets. Use the fit itself.")
  }
  mixture[intersect(c("items", "sets", "repeats", "segments"), names(mixture))]
}

# As much of a dpp_segments as describes the segments.
mixture_segments <- function(mixture) {
  mixture[["segments"]] %||% cached(mixture, "segments", {
    weights <- component_weights(mixture)
    share <- c(rowsum(weights, mixture$segment))
    joint <- unname(rowsum(weights * component_moments(mixture)$inclusion, mixture$segment))
    chance <- joint / pmax(share, .Machine$double.xmin)
    profile <- list(items = mixture$items, share = share, chance = chance)
    # By what each adds to the segment's divergence. An item that is in every set tells none apart.
    scores <- scale_columns(chance * log(segment_lifts(profile)), 1 - colSums(joint))
    profile$distinctive <- lapply(seq_along(share), function(segment) {
      utils::head(order(-scores[segment, ]), sum(scores[segment, ] > 0, na.rm = TRUE))
    })
    profile
  })
}

# Sets by segments. `x` is the same sets as they were given, and may name their customers.
mixture_segment_chances <- function(mixture, sets, x = NULL) {
  if (!is.null(mixture[["segments"]])) return(segments_of_sets(mixture$segments, x, sets))
  t(rowsum(component_chances(mixture, sets), mixture$segment))
}

mixture_pair_table <- function(mixture) {
  pairs <- mixture[["segments"]]$pairs %||% cached(mixture, "pairs", {
    if (is.null(mixture[["sets"]])) implied_pairs(mixture) else counted_pairs(mixture)
  })
  labelled_pairs(pairs, mixture$items)
}

counted_pairs <- function(mixture) {
  counted <- counted_sets(mixture$sets, mixture[["repeats"]] %||% "auto")
  find_pairs(counted, t(mixture_segment_chances(mixture, counted$sets)))
}

# The pairs that the similarity moves, the strongest first.
implied_pairs <- function(mixture) {
  likely <- sort(utils::head(order(-model_marginals(mixture)), MOST_PAIR_ITEMS))
  pairs <- mixture_pairs(mixture, likely)
  upper <- which(upper.tri(pairs$fitted), arr.ind = TRUE)
  table <- data.frame(
    item_a = likely[upper[, 1]], item_b = likely[upper[, 2]],
    lift = pairs$fitted[upper] / pairs$independent[upper], correlation = pairs$correlation[upper]
  )
  table <- table[which(abs(table$lift - 1) > LEAST_LIFT), ]
  data.frame(table[order(-abs(table$correlation)), ], row.names = NULL)
}

# For each pair of the items at `positions`, its probability `fitted`, what that would be if items
# were `independent` within components, and their `correlation` there.
mixture_pairs <- function(mixture, positions) {
  moments <- component_moments(mixture)
  draws <- (1 - mixture$empty) * component_weights(mixture) / moments$reach
  chances <- moments$inclusion[, positions, drop = FALSE] * moments$reach
  independent <- crossprod(chances * sqrt(draws))
  fitted <- independent - core_mixture_pair_terms(prepared_mixture(mixture), draws, positions)
  variance <- pmax(colSums(draws * chances * (1 - chances)), .Machine$double.eps)
  list(
    fitted = pmax(fitted, 0), independent = independent,
    correlation = (fitted - independent) / tcrossprod(sqrt(variance))
  )
}
