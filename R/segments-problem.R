# What the classes of core/segments/classes.h are fitted to. They see each item as a *feature*: its
# number, which the two items of a pair share, or 0 if it is left out.

SEGMENT_PROBLEM <- list(
  most_sets = 1e5, # different ones; more would cost time and move no segment
  most_observations = 1e9, # under far larger counts the priors would be lost in rounding
  halvings = 2, # each gives two independent samples
  least_sightings = 12, # a rarer item says too little about a segment,
  least_cover = 0.5, # unless the others make up less than this share of what the sets hold
  work = 1e6, # the features times the largest size may be this, or else the total size of the sets
  tolerance = 1e-5 # a fit ends when an iteration gains less than this for each item of a set
)

# Ridges on the total log-likelihood. Held-out sets are also scored with the classes' differences
# shrunk, since among many items and few sets most of a true difference is estimated as noise.
SEGMENT_PRIOR <- list(quality = 0.35, slope = 0.5, pseudo_count = 1, shrinkages = c(1, 0.7, 0.4))

# The input of core_segments_fit(), whose `weights` has a column for each half of the sets; or NULL
# if there is too little to fit.
segment_problem <- function(counted) {
  counted <- with_fixed_seed(thin_sets(counted))
  sets <- counted$sets
  feature <- common_features(sets)
  sizes <- feature_sizes(sets, feature)
  halves <- with_fixed_seed(replicate(SEGMENT_PROBLEM$halvings, halve_sets(counted), FALSE))
  halves <- do.call(cbind, halves)
  filled <- colSums(halves[sizes > 1, , drop = FALSE] > 0)
  if (any(filled == 0, sum(sizes > 1) < 2, max(feature) < 3)) return(NULL)
  scale <- size_scale(sizes[sizes > 1], sets$weights[sizes > 1])
  c(SEGMENT_PRIOR, list(
    sets = sets, feature = feature, weights = halves, scale = scale,
    basis = size_basis(scale, max(sizes)), are_counts = counted$are_counts,
    tolerance = SEGMENT_PROBLEM$tolerance * sum(sets$weights * sizes) / 2
  ))
}

# The sets come in a canonical order, so the segments then depend on nothing but the data.
with_fixed_seed <- function(code) {
  with_seed(1, code, c("Mersenne-Twister", "Inversion", "Rejection"))
}

thin_sets <- function(counted) {
  kept <- min(
    SEGMENT_PROBLEM$most_sets / length(counted$sets$sizes),
    SEGMENT_PROBLEM$most_observations / sum(counted$sets$weights)
  )
  if (kept < 1) counted$sets <- hold_out(counted, kept)$validation
  counted
}

# The weights of two halves.
halve_sets <- function(counted) {
  half <- drawn_weights(counted, 1 / 2)
  cbind(half, counted$sets$weights - half, deparse.level = 0)
}

# For each column of the weights, that of the other half.
other_halves <- function(problem) c(matrix(seq_len(ncol(problem$weights)), 2)[2:1, ])

# Numbers the commonest items, as many as the work allows.
common_features <- function(sets) {
  counts <- core_count_sets(sets)$items
  ranked <- order(counts, decreasing = TRUE)
  covered <- cumsum(counts[ranked]) / sum(counts)
  enough <- max(counts[ranked][covered >= SEGMENT_PROBLEM$least_cover], 2)
  count <- sum(counts >= min(SEGMENT_PROBLEM$least_sightings, enough))
  repeat {
    feature <- match(seq_along(counts), sort(ranked[seq_len(count)]), 0L)
    work <- as.double(count) * max(feature_sizes(sets, feature), 0)
    if (work <= max(SEGMENT_PROBLEM$work, length(sets$positions))) return(feature)
    count <- floor(0.8 * count)
  }
}

feature_sizes <- function(sets, feature) {
  diff(c(0L, cumsum(feature[sets$positions] > 0)[cumsum(sets$sizes)]))
}

# A segment's share may rise or fall with the size, as a parabola in the size's root.
size_scale <- function(sizes, weights) {
  moments <- stats::cov.wt(cbind(sqrt(sizes)), weights, method = "ML")
  list(centre = c(moments$center), spread = sqrt(c(moments$cov)) + 0.1, range = range(sizes))
}

size_basis <- function(scale, largest) {
  z <- (sqrt(pmin(pmax(0:largest, scale$range[1]), scale$range[2])) - scale$centre) / scale$spread
  rbind(1, z, (z^2 - 1) / 2, deparse.level = 0)
}

# The features once each of `pairs` is one. A single feature among them is left out instead.
join_features <- function(feature, pairs) {
  group <- seq_len(max(feature))
  for (pair in pairs) {
    group[group %in% group[pair]] <- if (length(pair) > 1) min(group[pair]) else 0L
  }
  c(0L, match(group, setdiff(group, 0L), 0L))[feature + 1]
}

# A fit on the features `old` as a start on those that were made of them. Joined qualities add up.
recoded_start <- function(fit, old, new) {
  target <- new[match(seq_len(max(old)), old)]
  join <- function(logs) {
    unname(t(log(rowsum(exp(t(logs))[target > 0, , drop = FALSE], target[target > 0]))))
  }
  list(
    log_quality = join(fit$log_quality), share_terms = fit$share_terms,
    centre = c(join(t(fit$centre)))
  )
}
