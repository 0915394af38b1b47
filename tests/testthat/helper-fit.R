# Plain-R references for the estimators.

simulated_sets <- function(n_items = 6, n_sets = 300, seed = 1, scale = 1) {
  set.seed(seed)
  K <- reference_marginal(scale * random_psd(n_items))
  sets <- all_subsets(n_items)[sample.int(2^n_items, n_sets, TRUE, reference_probabilities(K))]
  as_subsets(sets, items = seq_len(n_items))
}

without_empty <- function(sets) sets[lengths(sets) > 0]

# H(L): the mean over the sets of pad(L_X^-1).
reference_h <- function(L, sets) {
  H <- 0 * L
  for (set in sets) if (length(set) > 0) H[set, set] <- H[set, set] + solve(L[set, set])
  H / length(sets)
}

reference_loglik <- function(K, sets) mean(log(reference_probabilities(unname(K), as.list(sets))))

# The gradient in L of the mean log-likelihood less mu log det(L + I).
reference_gradient <- function(L, sets, mu = 0) {
  reference_h(L, sets) - (1 + mu) * solve(L + diag(nrow(L)))
}

quiet_fit <- function(...) suppressWarnings(suppressMessages(dpp_fit(...)))

tight <- function(...) dpp_control(tol = 1e-13, max_iter = 20000, ...)

fitted_l <- function(fit) unname(coef(fit, "L"))

amazon_category <- function(name) {
  suppressMessages(read_subsets(shared_file("data", "amazon", paste0(name, ".csv"))))
}
