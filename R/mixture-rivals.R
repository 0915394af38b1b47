# What a mixture must not lose to, as members: independent items, and one kernel.

# dpp_fit() is tried up to this many items, and this sum of the distinct sets' sizes cubed.
KERNEL_RIVAL <- list(items = 1000, work = 1e8)

# A symmetric kernel is no rival where the sizes vary more than a Poisson's, nor can it be learned
# from fewer sets than items. Neither may stand in for a tie that it cannot express.
plain_recipes <- function(recipe, data, best) {
  plain <- utils::modifyList(recipe, list(components = 1, repulsion = Inf, attraction = Inf))
  sizes <- data$sets$sizes
  size <- stats::cov.wt(cbind(sizes), data$sets$weights, method = "ML")
  may_win <- all(
    size$cov <= size$center || best$recipe$components == 1, sum(sizes^3) <= KERNEL_RIVAL$work,
    length(data$counts) %in% 2:KERNEL_RIVAL$items, length(data$counts) <= data$n,
    data$ties$odds < 1
  )
  c(if (may_win) list(c(plain, kernel = TRUE)), if (nrow(data$ties) == 0) list(plain))
}

baseline_member <- function(data) {
  shares <- list(n = data$n, frequency = data$counts / data$n, sizes = 0)
  baseline <- fit_baseline(shares, smoothing = MIXTURE_PRIOR$pseudo_count)
  member <- list(
    log_quality = t(stats::qlogis(pmin(baseline$chance, 1 - NEGLIGIBLE))), weights = 1,
    block = integer(length(data$counts)), similarity = list()
  )
  loglik <- baseline_loglik(shares, baseline) - log1p(-baseline$empty)
  trace <- cbind(loglik, objective = loglik, seconds = 0)
  list(member = member, trace = trace, status = "converged")
}

# The one kernel of dpp_fit() as a member. A forced direction becomes a large eigenvalue.
FORCED_EIGENVALUE <- 1e5

fit_kernel_member <- function(data, empty_share, from) {
  items <- seq_along(data$counts)
  empty <- data$n * empty_share / (1 - empty_share)
  sets <- c(positions_by_set(data$sets), list(integer()))
  sets <- new_subsets(sets, items, c(data$sets$weights, empty))
  control <- dpp_control(smoothing = MIXTURE_PRIOR$pseudo_count)
  fit_from <- function(init) {
    suppressMessages(suppressWarnings(dpp_fit(sets, init = init, control = control)))
  }
  # A new search may end at a lower maximum than the one that was scored.
  fits <- lapply(c(list("auto"), from["kernel"]), fit_from)
  fit <- fits[[which.max(field_of(fits, "loglik"))]]
  L <- core_kernel_block(fit, items) + FORCED_EIGENVALUE * tcrossprod(fit$forced)
  diag(L) <- diag(L) * (1 + TIED) + TIED # keeps every set possible
  S <- L / tcrossprod(sqrt(diag(L)))
  diag(S) <- 1
  gain <- fit$data$n * (fit$loglik - baseline_loglik(fit$data))
  member <- list(
    log_quality = t(log(diag(L))), weights = 1, block = rep(1L, length(items)), similarity = list(S)
  )
  list(
    member = member, trace = as.matrix(fit$trace[-1]), status = fit$status,
    state = list(kernel = fit), beats_baseline = gain > free_parameters(fit) - length(items)
  )
}
