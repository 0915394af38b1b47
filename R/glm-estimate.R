# Maximum likelihood for a problem. Independent items come first: they show which columns are
# aliased or separated, which no similarity changes, and they start the search for one.

# A column is aliased when the earlier ones leave less than this share of its sum of squares, which
# is some hundred times the rounding error of the information.
ALIASED_SHARE <- 1e-12

# It is separated when the fit leaves less than this share of the information that it has at even
# odds. An item that is chosen once in ten million offers still keeps more.
SEPARATED_SHARE <- 1e-8

# Without it the factors of items that never meet would grow for ever.
LEAST_FACTOR_RIDGE <- 0.01

PILOT_OFFERS <- 2000

# What a run that only compares starts may leave of the total log-likelihood.
ROUGH_GAIN <- 1e-3

# `usable` marks the columns that may enter. The result has the `parameters`, `loglik`, `converged`
# and `iterations`, the `ridge`, the `curvature` if asked for, and marks for the columns that are
# `aliased`, `separated`, and `free` to move.
estimate_choices <- function(model, problem, usable = TRUE, with_curvature = TRUE) {
  design <- problem$design
  independent <- without_similarity(problem)
  even <- even_odds_pivots(independent, rep_len(usable, design$width))
  ridge <- model$lambda * (design$assign > 0)
  start <- (design$assign == 0) * intercept_start(problem)
  estimate <- newton_estimate(independent, start, even > 0, list(ridge = ridge))
  if (!is.finite(estimate$objective)) abort_unusable_start()
  marks <- c(list(aliased = even == 0), separation(estimate$curvature, even, design$squares))
  marks$loglik_independent <- estimate$loglik
  if (model$similarity$kind != "none") {
    is_factors <- model$similarity$kind == "factors"
    own <- if (is_factors) factor_ridge(model, problem) else 0
    ridge <- c(ridge, rep(own, similarity_parameter_count(model)))
    estimate <- estimate_with_similarity(model, problem, estimate, marks$free, ridge)
    if (is_factors && with_curvature) {
      penalty <- list(ridge = ridge, centre = 0 * ridge)
      estimate$curvature <- core_glm_curvature(problem, estimate$parameters, penalty)
    }
  }
  c(estimate, marks, list(ridge = ridge))
}

abort_unusable_start <- function() {
  abort("formula", "The likelihood is not finite at the start. Rescale the offset or covariates.")
}

unit_weight <- function(problem) mean(problem$weights[problem$weights > 0])

factor_ridge <- function(model, problem) {
  max(model$lambda, LEAST_FACTOR_RIDGE * unit_weight(problem))
}

intercept_start <- function(problem) {
  chosen <- (sum(problem$sizes) + 0.5) / (length(problem$chosen) + 1)
  stats::qlogis(chosen) - mean(problem$offsets %||% 0)
}

# What each column adds to the information of those before it, at even odds; 0 if it is aliased.
even_odds_pivots <- function(problem, usable) {
  problem$offsets <- NULL
  zeros <- numeric(problem$design$width)
  information <- core_glm_curvature(problem, zeros, list(ridge = zeros, centre = zeros))
  floors <- ALIASED_SHARE * unit_weight(problem) * problem$design$squares
  core_gram_pivots(information, replace(floors, !usable, Inf))
}

# Along some directions the likelihood may rise for ever. One column of each is then held where the
# search left it, and all that take part in one are marked.
separation <- function(information, even, squares) {
  floors <- pmax(SEPARATED_SHARE * even, ROUNDING * diag(information))
  free <- core_gram_pivots(information, replace(floors, even == 0, Inf)) > 0
  separated <- even > 0 & !free
  if (any(separated) && any(free)) {
    directions <- chol2inv(chol(information[free, free])) %*% information[free, separated]
    reach <- abs(directions) * sqrt(outer(squares[free], squares[separated], "/"))
    separated[free] <- rowSums(reach > 1e-4) > 0
  }
  list(free = free, separated = separated)
}

# `bounds` are those of the similarity. A `rough` run only has to tell good starts from bad.
newton_estimate <- function(problem, start, free, penalty, bounds = NULL, rough = FALSE,
                            guess = NULL) {
  held <- start[seq_along(free)]
  penalty$centre <- penalty$centre %||% numeric(length(start))
  # The squared length of the last step, in standard errors. Differences cannot reach the least.
  tolerance <- if (rough) ROUGH_GAIN else if (is.null(bounds)) 1e-14 else 1e-8
  core_glm_newton(problem, start, penalty, list(
    lower = c(ifelse(free, -Inf, held), bounds$lower) + 0,
    upper = c(ifelse(free, Inf, held), bounds$upper) + 0,
    longest_step = c(rep(Inf, length(free)), bounds$longest_step),
    tolerance = tolerance * unit_weight(problem), loose_tolerance = 1e-10 * unit_weight(problem),
    max_iterations = if (rough) 30 else 200, guess = guess
  ))
}

# Every start is tried roughly, on a pilot sample if there are many offers, and the best goes on.
estimate_with_similarity <- function(model, problem, independent, free, ridge) {
  coefficients <- independent$parameters
  if (model$similarity$kind == "attributes") {
    starts <- attribute_starts(model$similarity)
    bounds <- attribute_bounds(model$similarity)
    run <- function(problem, start, penalty, share, rough, guess = NULL) {
      newton_estimate(problem, start, free, penalty, bounds, rough, guess)
    }
  } else {
    starts <- factor_starts(model)
    run <- factor_search(problem, independent$curvature, free, ridge)
  }
  penalty <- list(ridge = ridge, centre = 0 * ridge)
  pilot <- pilot_sample(problem, penalty, coefficients)
  trials <- lapply(starts, function(start) {
    run(pilot$problem, c(coefficients, start), pilot$penalty, pilot$share, rough = TRUE)
  })
  objectives <- vapply(trials, `[[`, 0, "objective")
  # Of equals the first wins: it has the longest lengthscales, so it did not merely start on a flat.
  best <- trials[[which.max(objectives >= max(objectives) - ROUGH_GAIN * unit_weight(problem))]]
  guess <- pilot_curvature(pilot, best)
  estimate <- run(problem, best$parameters, penalty, 1, rough = FALSE, guess)
  if (!is.finite(estimate$objective)) abort_unusable_start()
  estimate$iterations <- estimate$iterations + best$iterations
  estimate
}

# Offers spread over the data by the golden ratio, which no period in the data can match. Rare
# columns may be separated there, so a weak penalty keeps the coefficients near those given.
pilot_sample <- function(problem, penalty, coefficients) {
  counts <- diff(problem$offers$starts)
  wanted <- max(PILOT_OFFERS, 10 * length(penalty$ridge))
  if (length(counts) <= 2 * wanted) return(list(problem = problem, penalty = penalty, share = 1))
  taken <- rank((seq_along(counts) * (sqrt(5) - 1) / 2) %% 1) <= wanted
  sets <- problem$offers$sets[rep(taken, counts)]
  problem$offers <- list(sets = sets, starts = c(0L, cumsum(counts[taken])))
  share <- length(sets) / length(problem$sizes)
  own <- seq_along(coefficients)
  anchor <- unit_weight(problem) * problem$design$squares / length(problem$chosen)
  penalty$ridge <- share * penalty$ridge + replace(0 * penalty$ridge, own, anchor)
  penalty$centre[own] <- coefficients
  list(problem = problem, penalty = penalty, share = share)
}

# A guess of the whole curvature, unless that would cost more passes than it saves.
pilot_curvature <- function(pilot, estimate) {
  if (pilot$share == 1 || pilot$share * length(estimate$parameters) > 20) return(NULL)
  if (length(estimate$curvature) > 0) return(estimate$curvature / pilot$share)
  core_glm_curvature(pilot$problem, estimate$parameters, pilot$penalty) / pilot$share
}

# Zero is a stationary point, and from much smaller starts a ridge draws the factors back to it.
# The seed is fixed so that a fit neither depends on R's generator nor moves it.
factor_starts <- function(model) {
  count <- similarity_parameter_count(model)
  spread <- 0.7 / sqrt(model$similarity$rank + model$similarity$skew_rank)
  with_seed(
    1, replicate(4, stats::rnorm(count, sd = spread), simplify = FALSE),
    kind = c("Mersenne-Twister", "Inversion", "Rejection")
  )
}

# L-BFGS in units of rough standard errors: those of independent items for the coefficients, and
# for an item's factors those of its number of choices.
factor_search <- function(problem, information, free, ridge) {
  directions <- matrix(0, length(free), sum(free))
  if (any(free)) directions[free, ] <- backsolve(chol(information[free, free]), diag(sum(free)))
  input <- problem$similarity
  chosen <- problem$chosen == 1
  items <- factor(input$items[chosen], seq_len(input$item_count) - 1)
  counts <- tapply(problem$weights[problem_sets(problem)[chosen]], items, sum, default = 0)
  curvature <- rep(0.2 * (counts + unit_weight(problem)), each = input$rank + input$skew_rank)
  metric <- 1 / (as.vector(curvature) + ridge[length(ridge)])
  function(problem, start, penalty, share, rough, guess = NULL) {
    units <- if (is.null(guess)) {
      list(directions = directions / sqrt(share), metric = metric / share)
    } else {
      list(directions = refined_directions(directions, metric, guess))
    }
    core_glm_lbfgs(problem, start, penalty, c(units, list(
      window = 5, tolerance = unit_weight(problem) * if (rough) 10 * ROUGH_GAIN else 1e-6,
      max_iterations = if (rough) 100 else 3000
    )))
  }
}

# Directions for all parameters in which `curvature` is about the identity. Those that are flat or
# convex in it, such as rotations, stay within ten of the rough standard errors.
refined_directions <- function(directions, metric, curvature) {
  rough <- as.matrix(Matrix::bdiag(directions, diag(sqrt(metric), length(metric))))
  spectrum <- core_symmetric_eigen(symmetric_part(crossprod(rough, curvature %*% rough)), TRUE)
  rough %*% scale_columns(spectrum$vectors, 1 / sqrt(pmax(abs(spectrum$values), 0.01)))
}
