# lapply() over 1:n through future.apply when the user has set a plan. Each call gets a seed drawn
# here and this session's kind of generator, so the plan never changes a result.
map_seeded <- function(n, work, in_parallel = TRUE) {
  seeds <- sample.int(.Machine$integer.max, n)
  kind <- RNGkind()
  seeded <- function(i) with_seed(seeds[i], work(i), kind)
  if (n < 2 || !in_parallel || !has_future_plan()) return(lapply(seq_len(n), seeded))
  options <- options()[intersect(c("dppkit.max_bytes", "dppkit.simd_lanes"), names(options()))]
  on_worker <- function(i) {
    saved <- options(c(options, dppkit.threads = 1))
    on.exit(options(saved))
    seeded(i)
  }
  future.apply::future_lapply(
    seq_len(n), on_worker,
    future.seed = NULL, future.globals = FALSE, future.packages = "dppkit"
  )
}

has_future_plan <- function() {
  isNamespaceLoaded("future") && requireNamespace("future.apply", quietly = TRUE) &&
    !inherits(future::plan(), "sequential")
}
