# How far a fit's effects can be believed: their errors, the ties that are beyond chance, and
# whether big and small shoppers could explain them.

# The step of a difference, in standard errors. It balances the curvature of an effect against the
# rounding of the Fourier sums.
DELTA_STEP <- 1e-5

# A precision that holds the standard error of an attribute's parameter to about 3, which is as
# wide as its useful range, when the data say nothing about it.
ATTRIBUTE_PRECISION <- 0.1

# Slopes are taken this far inside the limits of those parameters, so that no step crosses one.
LIMIT_MARGIN <- 1e-4

# Attributes tie all items a little. A diversion that would print as 0.000 is not worth a name.
LEAST_TIE <- 5e-4

# The share of data sets from the model itself that may get the warning about sizes.
SPREAD_LEVEL <- 0.001

# A common shift of the links, for the slope of the mean size. Its error is of the order of 1e-7.
SIZE_SHIFT <- 1e-3

# The fit's `problem`; the `parameters`, and which are `free`; and for those the `information` and
# each set's `scores`, as a column and times the root of the set's weight.
#
# With a similarity the information is the scores' outer product. Unlike the curvature, it takes one
# pass, and it stays positive at a limit such as rho = 0, whose uncertainty matters most here.
fit_evidence <- function(fit, problem) {
  check_memory(24 * length(problem$sizes) * length(fit$parameters), "The scores of the sets")
  is_coefficient <- seq_along(fit$parameters) <= length(fit$coefficients)
  parameters <- fit$parameters
  ridge <- fit$lambda * (problem$design$assign > 0)
  independent <- without_similarity(problem)
  information <- core_glm_curvature(
    independent, parameters[is_coefficient], list(ridge = ridge, centre = 0 * ridge)
  )
  even <- even_odds_pivots(independent, !is.na(fit$coefficients))
  free <- !is_coefficient
  free[is_coefficient] <- separation(information, even, problem$design$squares)$free
  precision <- factor_ridge(fit, problem)
  if (fit$similarity$kind == "attributes") {
    bounds <- attribute_bounds(fit$similarity)
    inside <- pmax(parameters[!is_coefficient], bounds$lower + LIMIT_MARGIN)
    parameters[!is_coefficient] <- pmin(inside, bounds$upper - LIMIT_MARGIN)
    precision <- ATTRIBUTE_PRECISION * unit_weight(problem)
  }
  scores <- core_glm_predict(problem, parameters, "scores")[free, , drop = FALSE]
  scores <- scale_columns(scores, ifelse(problem$weights > 0, 1 / sqrt(problem$weights), 0))
  information <- if (fit$similarity$kind == "none") {
    information[free, free, drop = FALSE]
  } else {
    ridge <- c(ridge, rep(precision, sum(!is_coefficient)))[free]
    core_product(scores, scores, transpose_b = TRUE) + diag(ridge, length(ridge))
  }
  list(
    problem = problem, parameters = parameters, free = free, information = information,
    scores = scores
  )
}

# A matrix whose outer product is the inverse of `information`. A direction without any gets a huge
# variance, not an error.
covariance_root <- function(information) {
  if (length(information) == 0) return(information)
  diag(information) <- diag(information) * (1 + INPUT_ROUNDING) + ROUNDING^3
  backsolve(chol(information), diag(nrow(information)))
}

# The standard errors of the list of vectors `measures(parameters)`. Its squared slopes are summed
# along directions that are uncorrelated and one standard error long, so no Jacobian is stored.
delta_errors <- function(measures, evidence) {
  root <- covariance_root(evidence$information)
  step <- DELTA_STEP * sqrt(unit_weight(evidence$problem))
  centre <- measures(evidence$parameters)
  squares <- lapply(centre, `*`, 0)
  on.exit(close_progress())
  for (direction in seq_len(ncol(root))) {
    update_progress("Intervals", direction - 1, ncol(root))
    moved <- evidence$parameters
    moved[evidence$free] <- moved[evidence$free] + step * root[, direction]
    squares <- Map(function(sum, new, old) sum + (new - old)^2, squares, measures(moved), centre)
  }
  lapply(squares, function(sum) sqrt(sum) / step)
}

# Bonferroni's rule over the pairs of items. Wald's statistic overstates a tie that nears the limit
# of the model, as between rare items that happen never to meet, so two bounds hold it down:
# * No tie has more evidence than the whole similarity, by the likelihood ratio.
# * Free factors can fit a pair on its own. A diversion is minus the slope of one item's choice on
#   the other's, so its error is at least that slope's error between independent items.
name_ties <- function(fit, table, excess, errors, level) {
  pairs <- max(choose(length(fit$items), 2), 1)
  critical <- stats::qnorm((1 - level) / (2 * pairs), lower.tail = FALSE)
  ties <- rep(NA_character_, nrow(table))
  if (!isTRUE(2 * similarity_gain(fit) > critical^2)) return(ties)
  least <- 0
  if (fit$similarity$kind == "factors") {
    own <- fit$table
    weights <- own$weights[own$set]
    counts <- rowsum(cbind(weights * own$chosen, weights), own$item)
    spread <- counts[, 1] * (1 - counts[, 1] / counts[, 2])
    changed <- find_items(table$changed, own$items, by_position = FALSE)
    spread <- spread[match(changed, rownames(counts))]
    least <- sqrt(pmax(table$before * (1 - table$before), 0) / spread)
  }
  is_clear <- function(x, error) which(x > pmax(critical * pmax(error, least), LEAST_TIE))
  ties[is_clear(excess, errors$excess)] <- "substitute"
  ties[is_clear(-table$diversion, errors$diversion)] <- "complement"
  ties
}

# Signals and returns a sentence if big and small shoppers may pass for complements; else NULL.
spread_note <- function(fit, evidence, has_complements, level, name) {
  if (fit$size == "given") return(NULL)
  refit <- sprintf("`update(%s, size = \"given\")`", name)
  critical <- stats::qnorm(SPREAD_LEVEL, lower.tail = FALSE)
  spread <- size_spread(fit, evidence)
  # Factors that only repel take up the pairs that are rare by chance and leave the others, which
  # looks like spread. So the sizes must also vary more than those of independent items.
  if (isTRUE(spread > critical) && fit$similarity$kind != "none") {
    plain <- independent_fit(fit, evidence$problem)
    problem <- without_similarity(evidence$problem)
    spread <- min(spread, size_spread(plain, fit_evidence(plain, problem)))
  }
  note <- NULL
  if (isTRUE(spread > critical)) {
    note <- sprintf(
      "The sizes of the sets vary more than the fit allows (z = %.1f), %s %s %s, %s", spread,
      "as when there are big and small shoppers. That makes items seem to go together, so the",
      "cross effects are unreliable and no complement is named. Use the effects of", refit,
      "or add what explains the sizes to the formula."
    )
    warn("spread", "%s", note)
  } else if (has_complements && !helps_at_equal_size(fit, evidence$problem, level)) {
    note <- sprintf(
      "No complement is named: %s %s The effects of %s hold in either case.",
      "some items go together, but not clearly among sets of equal size,",
      "so big and small shoppers would explain it too.", refit
    )
    inform("spread", "%s", note)
  }
  note
}

# `fit` with the parameters and the log-likelihood that it has on `problem` without its similarity.
independent_fit <- function(fit, problem) {
  fit$similarity <- list(kind = "none")
  fit[c("parameters", "loglik")] <- estimate_choices(fit, problem)[c("parameters", "loglik")]
  fit
}

# The z value of Neyman's C(alpha) test for a random intercept of each set. The score for its
# variance is (size - mean)^2 - variance; what the scores of the parameters explain is taken out.
size_spread <- function(fit, evidence) {
  problem <- evidence$problem
  links <- core_glm_predict(problem, fit$parameters, "link")
  mean_size <- function(shift) {
    shifted <- with_links(problem, links + shift)
    chances <- core_glm_predict(shifted, similarity_parameters(fit), "inclusion")
    diff(c(0, cumsum(chances)[problem$starts[-1]]))
  }
  above <- mean_size(SIZE_SHIFT)
  below <- mean_size(-SIZE_SHIFT)
  roots <- sqrt(problem$weights)
  score <- roots * ((problem$sizes - (above + below) / 2)^2 - (above - below) / (2 * SIZE_SHIFT))
  # A parameter that is held at a limit cannot take up any of the spread.
  moves <- (evidence$parameters == fit$parameters)[evidence$free]
  scores <- evidence$scores[moves, , drop = FALSE]
  root <- covariance_root(evidence$information[moves, moves, drop = FALSE])
  slopes <- root %*% crossprod(root, scores %*% score)
  left <- score - drop(crossprod(scores, slopes))
  sum(roots * left) / sqrt(max(sum(left^2), ACCURACY * sum(problem$weights)))
}

# Whether the fit beats independent items beyond chance when the sizes are given, which removes all
# that a shopper's appetite does. The fit is not made again, so the test is conservative.
helps_at_equal_size <- function(fit, problem, level) {
  problem$law <- match("given", SIZE_LAWS) - 1L
  problem <- with_offers(problem)
  loglik <- sum(problem$weights * core_glm_predict(problem, fit$parameters, "logprob"))
  gain <- loglik - independent_fit(fit, problem)$loglik
  2 * gain > stats::qchisq(level, max(fit$df - sum(!is.na(fit$coefficients)), 1))
}
