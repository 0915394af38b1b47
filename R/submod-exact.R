# Exact sums over all sets. Work is counted in steps of a few nanoseconds.
CHEAP_EXACT_WORK <- 3e8
MOST_EXACT_WORK <- 1e11

# The cheapest exact route: its name `how`, its `work`, and `moments(given)`, which returns `log_z`
# and the `marginals` over the supersets of the positions `given`.
exact_route <- function(model) {
  routes <- list(enumeration_route(model), flid_route(model), determinant_route(model))
  routes <- routes[lengths(routes) > 0]
  routes[[which.min(vapply(routes, function(route) route$work, 0))]]
}

check_exact_route <- function(route, remedy) {
  if (route$work > MOST_EXACT_WORK) {
    abort(
      "limit", "The exact sum is out of reach: it takes %s. %s",
      "up to about 30 items, or a FLID with few dimensions", remedy
    )
  }
  route
}

enumeration_route <- function(model) {
  core <- submod_for_core(model)
  per_set <- vapply(model$terms, function(term) {
    if (term$type == "callback") 3000 else 20 + sum(lengths(term)) / 4
  }, 0)
  list(
    how = "enumeration", work = if (core$n_items <= 30) 2^core$n_items * sum(per_set) else Inf,
    moments = function(given) core_submod_enumerate(core, given)
  )
}

# A sum of scaled FLID terms is one FLID with all their dimensions; NULL for any other model.
merged_flid <- function(model) {
  if (!all(vapply(model$terms, function(term) term$type == "flid", TRUE))) return(NULL)
  check_submod_arrays(model)
  list(
    u = Reduce(`+`, lapply(model$terms, function(term) term$scale * term$u)),
    W = do.call(cbind, lapply(model$terms, function(term) term$scale * term$W))
  )
}

flid_route <- function(model) {
  flid <- merged_flid(model)
  if (is.null(flid)) return(NULL)
  moments <- function(given) {
    # Up to 32 parts of the search each keep three tallies for every weight.
    parts <- if (ncol(flid$W) > 1) 32 else 1
    check_memory(sum(flid$W > 0) * (48 + 24 * parts), "The exact sum")
    core_submod_flid_moments(flid, given)
  }
  list(how = "FLID's formula", work = core_submod_flid_work(flid), moments = moments)
}

determinant_route <- function(model) {
  term <- model$terms[[1]]
  if (length(model$terms) > 1 || term$type != "log_det" || term$scale != 1) return(NULL)
  n <- length(model$items)
  # The sum of det L_S over the supersets of A is det(L + I outside A).
  moments <- function(given) {
    check_submod_arrays(model)
    outside <- replace(rep(1, n), given, 0)
    inverted <- core_invert(term$L + diag(outside, n), TRUE)
    if (is.null(inverted)) abort("object", "The kernel of the model is not positive definite.")
    list(log_z = inverted$log_det, marginals = 1 - outside * diag(inverted$inverse))
  }
  list(how = "a determinant", work = min(n^3 / 10, CHEAP_EXACT_WORK), moments = moments)
}
