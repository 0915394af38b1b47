# How blocks are drawn: their size, and a sampler prepared once for the core.

# What the core needs for block steps, and what the solution reports about them.
choose_blocks <- function(system, options, cost) {
  d <- system$size
  size <- options$block_size
  if (!is.null(size)) size <- check_number(size, 0.01, d, name = "block_size")
  spectrum <- needed_spectrum(system, options)
  size <- size %||% new_rnm_plan(
    spectrum, cost, epsilon = max(options$tol^2, 1e-32), blocks = options$blocks
  )$block_size
  check_memory(8 * size^2, "A block of this size", "Lower `block_size`.")
  check_memory(16 * size * options$blocks, "So many blocks", "Lower `blocks`.")
  choice <- if (size == d) {
    list(sampler = list(kind = "whole"), blocks = 1L, divisor = 1, alpha = 0, rate = 1)
  } else {
    choose_sampled_blocks(system, size, spectrum, options)
  }
  choice$block_size <- size
  patience <- max(5000 * d / size, 1e10 / cost(size))
  choice$max_iter <- options$max_iter %||% as.integer(min(patience, .Machine$integer.max))
  choice
}

uses_exact_leverage <- function(system, options) {
  small <- system$size <= EXACT_SPECTRUM_LIMIT
  options$sampling == "leverage" && switch(options$leverage, auto = small, exact = TRUE, FALSE)
}

needed_spectrum <- function(system, options) {
  size <- options$block_size
  if (is.null(size)) return(system_spectrum(system))
  if (size == system$size || !options$sampling %in% c("dpp", "leverage")) return(NULL)
  if (needs_eigenvectors(system, options)) return(exact_spectrum(system, TRUE))
  system_spectrum(system, size)
}

needs_eigenvectors <- function(system, options) {
  uses_exact_leverage(system, options) ||
    options$sampling == "dpp" && system$size <= EXACT_SPECTRUM_LIMIT
}

choose_sampled_blocks <- function(system, size, spectrum, options) {
  blocks <- options$blocks
  choice <- list(sampling = options$sampling, blocks = blocks, divisor = blocks)
  if (needs_eigenvectors(system, options) && is.null(spectrum$vectors)) {
    spectrum <- exact_spectrum(system, TRUE)
  }
  if (options$sampling %in% c("dpp", "leverage")) choice$alpha <- alpha_at_size(spectrum, size)
  choice$sampler <- prepare_sampler(system, options$sampling, size, spectrum, choice$alpha)
  if (is.null(choice$sampler)) {
    choice$sampling <- leverage_or_refusal(size, chosen_by_user = !is.null(options$block_size))
    choice$sampler <- prepare_sampler(system, "leverage", size, spectrum, choice$alpha)
  }
  if (choice$sampling == "dpp") {
    choice$divisor <- block_divisor(spectrum, choice$alpha, blocks)
    choice$rate <- block_rate(spectrum, choice$alpha, blocks)
  }
  choice
}

leverage_or_refusal <- function(size, chosen_by_user) {
  cause <- sprintf("Exact DPP blocks of %.4g coordinates are too costly for this system.", size)
  if (chosen_by_user) {
    abort("limit", "%s Lower `block_size`, or use `sampling = \"leverage\"`.", cause)
  }
  inform("sampling", "%s Using `sampling = \"leverage\"`.", cause)
  "leverage"
}

prepare_sampler <- function(system, sampling, size, spectrum, alpha) {
  independent <- function(weights) {
    list(kind = "independent", chances = capped_chances(weights, size))
  }
  switch(sampling,
    dpp = prepare_dpp_sampler(system, size, spectrum, alpha),
    leverage = independent(block_leverage(system, size, spectrum, alpha)),
    diagonal = independent(core_rnm_diagonal(system)),
    list(kind = sampling, size = size)
  )
}

# Chances in proportion to the weights, capped at 1, that sum to `size`.
capped_chances <- function(weights, size) {
  sorted <- sort(weights, decreasing = TRUE)
  scales <- (size - seq_along(sorted) + 1) / rev(cumsum(rev(sorted)))
  pmin(weights * scales[which(scales * sorted <= 1)[1]], 1)
}

# The diagonal of M (M + alpha I)^-1.
block_leverage <- function(system, size, spectrum, alpha) {
  if (!is.null(spectrum$vectors)) {
    scores <- core_product(spectrum$vectors^2, spectrum$values / (spectrum$values + alpha))
  } else {
    ridge <- alpha + system$shift
    rank <- as.integer(min(max(256, 4 * size), 2048))
    scores <- (system$shift + alpha * core_rnm_leverage(system, ridge, rank)) / ridge
  }
  pmax(drop(scores), .Machine$double.xmin)
}

# An exact sampler for the L-ensemble M / alpha, or NULL if every one would be too slow. The
# intermediate sampler always applies, but its time grows with the sixth power of its draws.
prepare_dpp_sampler <- function(system, size, spectrum, alpha) {
  if (!is.null(spectrum$vectors)) {
    return(list(kind = "spectral", values = spectrum$values / alpha, vectors = spectrum$vectors))
  }
  envelope <- function(rank) {
    found <- core_rnm_envelope(system, alpha, size, rank)
    if (isTRUE(found$acceptance > 0.02)) c(list(kind = "envelope", alpha = alpha), found)
  }
  flat <- sum(spectrum$values * spectrum$counts) / alpha < 1.5 * size + 5
  correlated <- size - system$size * system$shift / (alpha + system$shift)
  (if (flat) envelope(0L)) %||%
    envelope(affordable_rank(system, if (correlated > 20) 3000 else 400)) %||%
    (if (correlated <= 60) list(kind = "intermediate", alpha = alpha))
}
