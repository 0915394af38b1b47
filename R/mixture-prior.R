# Penalties weigh against the total log-likelihood, so they fade as the data grows.
MIXTURE_PRIOR <- list(
  base = 0.25, # the ridge that holds an item's overall quality near its frequency
  scale = 0.1, # on a component's overall quality, which sets the size of its sets
  own = 2.5, # times `shrinkage`, on what an item's quality does in one component alone
  taste = 3.5, # times `shrinkage`, on the low-rank part, through which components share tastes
  tastes = 8, # the rank of that part
  skew_factors = 10, # times `attraction`, on the factors of a skew part of low rank
  discount = 0.6, # taken off the count of each pair
  pseudo_count = 0.5 # of sets in each component, and of empty sets
)
