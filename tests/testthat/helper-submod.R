# Random models, each beside its set function in plain R, and sums over all subsets.
# nolint start: object_usage_linter. The linter cannot see the other helper files.

random_flid <- function(n, dims, mean = 0) {
  submod_flid(stats::rnorm(n, mean), matrix(stats::rexp(n * dims), n))
}

random_submod_cases <- function(n) {
  u <- stats::rnorm(n)
  W <- matrix(round(stats::rexp(3 * n), 1) * stats::rbinom(3 * n, 1, 0.8), n) # ties and zeros
  arcs <- matrix(stats::rexp(n^2) * stats::rbinom(n^2, 1, 0.5), n)
  edges <- arcs + t(arcs)
  covers <- replicate(n, sample(6, sample(0:3, 1)), simplify = FALSE)
  worth <- stats::runif(6)
  groups <- replicate(6, sample(n, sample(min(n, 4), 1)), simplify = FALSE)
  L <- random_psd(n) + diag(0.1, n)
  maxima <- function(S) sum(apply(rbind(0, W[S, , drop = FALSE]), 2, max))
  flid <- function(S) sum(u[S]) + maxima(S) - sum(W[S, ])
  leaving <- function(S, A) sum(A[S, setdiff(1:n, S)])
  share <- function(S) vapply(groups, function(group) mean(group %in% S), 0)
  concave <- function(S) sum(1:3 * colSums(W[S, , drop = FALSE])^0.3)
  covered <- function(S) sum(worth[unique(unlist(covers[S]))])
  capped <- function(S) min(length(S), 2) + sum(u[S]) + 1
  case <- function(model, f) list(model = model, f = f, values = vapply(all_subsets(n), f, 0))
  list(
    flid = case(submod_flid(u, W), flid),
    facility = case(submod_facility_location(W), maxima),
    modular = case(submod_modular(u), function(S) sum(u[S])),
    cover = case(submod_set_cover(covers, worth), covered),
    directed = case(submod_cut(arcs, TRUE), function(S) leaving(S, arcs)),
    undirected = case(submod_cut(edges), function(S) leaving(S, edges)),
    gibbs = case(submod_gibbs(groups, -worth, items = 1:n), function(S) -sum(worth[share(S) == 1])),
    hypergraph = case(
      submod_gibbs(groups, worth, "cut", 1:n), function(S) sum(worth[!share(S) %in% 0:1])
    ),
    any = case(submod_gibbs(groups, worth, "any", 1:n), function(S) sum(worth[share(S) > 0])),
    concave = case(submod_concave(W, 1:3, 0.3), concave),
    callback = case(submod_function(capped, 1:n), capped),
    kernel = case(submod_function(dpp_kernel(L = L)), function(S) log(det(L[S, S, drop = FALSE]))),
    flids = case(submod_flid(u, W) / 2 + submod_facility_location(W), function(S) {
      flid(S) / 2 + maxima(S)
    }),
    mixed = case(
      2 * submod_flid(u, W) + submod_cut(arcs, TRUE) + submod_concave(W, 1:3, 0.3) * 0.5,
      function(S) 2 * flid(S) + leaving(S, arcs) + concave(S) / 2
    )
  )
}

# One row for each set of all_subsets(n).
membership <- function(n) unname(as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), n))))

enumerated_extension <- function(values, x) {
  chances <- Reduce(function(so_far, p) c(so_far * (1 - p), so_far * p), x, 1)
  sum(values * chances)
}

enumerated_log_z <- function(values) max(values) + log(sum(exp(values - max(values))))

enumerated_marginals <- function(values, given = integer()) {
  inside <- membership(log2(length(values)))
  values[rowSums(inside[, given, drop = FALSE]) < length(given)] <- -Inf
  colSums(inside * exp(values - enumerated_log_z(values)))
}

enumerated_upper_bound <- function(values) {
  n <- log2(length(values))
  first <- values[1 + 2^(1:n - 1)] - values[1]
  last <- values[2^n] - values[2^n - 2^(1:n - 1)]
  modular <- log1p(exp(-last)) - log1p(exp(first))
  min(values + membership(n) %*% modular) + sum(log1p(exp(first)))
}

shared_flid_models <- function(category, dims) {
  rows <- utils::read.csv(shared_file("data", "flid", sprintf("%s-d%d.csv", category, dims)))
  lapply(split(rows, rows$fold), function(fold) submod_flid(fold$u, fold[-(1:3)], fold$item))
}
# nolint end
