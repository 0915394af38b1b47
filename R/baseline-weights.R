# How many independent observations some sets are. A whole weight may be a count or a sampling
# weight, and equal rows may be separate draws or copies of one. The *lone* sets tell which: they
# are improbable under the baseline and differ from every other set in more than one item, so
# chance hardly ever draws one twice. docs/fitting.md has the measurements.

REPEATS <- c("auto", "counts", "weights", "copies")

REPEAT_EVIDENCE <- list(
  improbable = 0.01, # a set's expected count, in as many draws as there are different sets
  by_chance = 0.05, # the share of lone sets that may recur; in real baskets at most 0.02 do
  level = 1e-6, # a false verdict wastes data, so it takes at least five lone sets
  enough = 20, # as many different sets show a common factor, or that lone sets do not recur
  equal_pairs = 7, # where chance gives as many pairs of equal rows, it gives none once in 1,000
  most_parts = 1e4 # of one set's weight; more would cost memory and change no standard error
)

# The compressed sets `given` as observations:
#   sets        the non-empty ones, in an order that does not depend on that of the rows
#   are_counts  if TRUE, equal sets are merged and each unit of weight is an observation; if FALSE
#               each row of `sets` is one, and the weights sum to Kish's effective sample size
#   n, n_sets   that sum over all sets, the empty ones too; and the number of sets to print
#   repeats     the verdict, which as the argument gives the same result in silence
#   rows        for each given row its scaled `weight`, its first `observation` (which copies
#               share), how many `draws` it holds, and the `unit` of weight that one of them has
counted_sets <- function(given, repeats = "auto") {
  repeats <- check_choice(repeats, REPEATS)
  rows <- sorted_rows(given)
  if (repeats == "counts" && !are_whole(rows$weights)) {
    abort("argument", "Weights that are not whole are no counts. Use `repeats = \"weights\"`.")
  }
  rarity <- if (repeats %in% c("auto", "copies")) set_rarity(rows)
  is_counted <- all(rows$weights == 1) || are_weights_counts(rows, rarity, repeats)

  # A group holds what could be copies of each other: equal sets, of equal sampling weight.
  group <- if (is_counted) rows$set else number_runs(rows$set, rows$weights)
  first <- which(!duplicated(group))
  units <- if (is_counted) rows$weights else rep(1, length(group))
  count <- c(rowsum(units, group))
  rarity <- lapply(rarity, `[`, rows$set[first])
  is_copied <- repeats == "copies" || repeats == "auto" && shows_copies(count, rarity$lone)
  draws <- if (is_copied) independent_draws(count, rarity) else count
  if (is_copied && repeats == "auto") warn_copies(count, draws)

  are_counts <- is_counted && all(count / draws == count[1] / draws[1])
  share <- c(rowsum(proportions(rows$weights), group))
  n <- if (are_counts) sum(draws) else 1 / sum(share^2 / draws)
  unit <- if (are_counts) rep(1, length(draws)) else n * share / draws
  filled <- which(rows$sizes[first] > 0)
  taken <- if (are_counts) filled else rep(filled, draws[filled])
  sets <- take_compressed(rows, first[taken])
  sets$weights <- (if (are_counts) draws else unit)[taken]

  rate <- (draws / count)[group]
  before <- cumsum(units) - units
  by_row <- list(
    weight = units * rate * unit[group], draws = pmax(round(units * rate), 1), unit = unit[group],
    observation = first[group] + floor((before - before[first][group]) * rate + TIED) / draws[group]
  )
  list(
    sets = sets, n = n, are_counts = are_counts, n_sets = sum(count),
    repeats = if (is_copied) "copies" else if (is_counted) "counts" else "weights",
    rows = lapply(by_row, function(x) replace(numeric(length(given$sizes)), rows$row, x))
  )
}

are_whole <- function(weights) all(weights == round(weights))

# Numbers the runs over which none of the vectors changes.
number_runs <- function(...) cumsum(c(TRUE, Reduce(`|`, lapply(list(...), function(x) diff(x) != 0))))

# A whole number for each entry of `sets` that looks random, and small enough for exact sums.
item_hashes <- function(sets) floor((1e5 * sin(seq_len(sets$n_items))) %% 1 * 2^36)[sets$positions]

# The rows of positive weight, with the `row` that each was and the number of its distinct `set`.
# Sums of roots can tie, as sqrt(4.5) = 3 sqrt(0.5), and then the hash decides.
sorted_rows <- function(given) {
  given$weights <- given$weights %||% rep(1, length(given$sizes))
  keys <- list(
    given$sizes, sum_within_sets(sqrt(given$positions + 0.5) %% 1, given),
    sum_within_sets(item_hashes(given), given)
  )
  row <- do.call(order, c(keys, list(given$weights)))
  row <- row[given$weights[row] > 0]
  c(take_compressed(given, row), list(row = row, set = do.call(number_runs, lapply(keys, `[`, row))))
}

# Of each distinct set: its `chance` under the baseline, and whether it is `improbable` and `lone`.
set_rarity <- function(rows) {
  sets <- take_compressed(rows, which(!duplicated(rows$set)))
  sets$weights <- c(rowsum(proportions(rows$weights), rows$set))
  count <- length(sets$sizes)
  shares <- core_count_sets(sets)
  baseline <- fit_baseline(
    list(n = count, frequency = shares$items, sizes = min(shares$sizes[1], 1)), smoothing = 0.5
  )
  chance <- exp(baseline_log_probabilities(baseline, sets))
  improbable <- count * chance < REPEAT_EVIDENCE$improbable

  # Two sets are one item apart if they agree once an item is taken from one or both.
  hashes <- item_hashes(sets)
  whole <- sum_within_sets(hashes, sets)
  keys <- c(whole, rep(whole, sets$sizes) - hashes)
  near <- c(seq_len(count), set_owners(sets$sizes))[keys %in% keys[duplicated(keys)]]
  list(chance = chance, improbable = improbable, lone = replace(improbable, near, FALSE))
}

# Whether more of these counts of lone sets are above 1 than chance explains.
lone_sets_recur <- function(counts) {
  tail <- stats::pbinom(sum(counts > 1) - 1, length(counts), REPEAT_EVIDENCE$by_chance, FALSE)
  tail < REPEAT_EVIDENCE$level
}

are_weights_counts <- function(rows, rarity, repeats) {
  if (repeats == "weights" || !are_whole(rows$weights)) return(FALSE)
  if (repeats == "counts") return(TRUE)
  # Only a table of counts lists each set once where a sample would have had equal rows.
  is_distinct <- !anyDuplicated(rows$set)
  equal_pairs <- choose(length(rows$set), 2) *
    sum(proportions(rows$weights) * rarity$chance[rows$set])
  if (is_distinct && equal_pairs > REPEAT_EVIDENCE$equal_pairs) return(TRUE)
  lone <- rows$weights[rarity$lone[rows$set]]
  is_sampled <- lone_sets_recur(lone)
  if (!is_sampled && length(lone) >= REPEAT_EVIDENCE$enough) return(TRUE)
  if (repeats == "auto") report_weights(is_sampled, is_distinct)
  !is_sampled && is_distinct
}

report_weights <- function(is_sampled, is_distinct) {
  if (is_sampled) {
    inform("weights", paste(
      "Sets too improbable to be drawn twice have weights above 1, so the weights are taken as",
      "sampling weights. If they are counts, use `repeats = \"counts\"`."
    ))
  } else {
    warn("weights", paste(
      "The data cannot show what its whole weights mean, and they are taken as %s. Use",
      "`repeats = \"counts\"` if each says how often its set was seen, and `repeats = \"weights\"`",
      "if each row was seen once."
    ), if (is_distinct) "counts" else "sampling weights")
  }
}

shows_copies <- function(count, lone) {
  lone_sets_recur(count[lone]) ||
    length(count) >= REPEAT_EVIDENCE$enough && common_factor(count) > 1
}

common_factor <- function(counts) {
  euclid <- function(a, b) if (b == 0) a else euclid(b, a %% b)
  if (max(counts) > 2^53) 1 else Reduce(euclid, unique(counts))
}

# How many separate draws lie behind each `count` of copies. The lone sets show how often a draw is
# copied. Parts of their size-biased mean have the variance of a sum of such draws, so a common set
# cut into them leaks nothing across a split.
independent_draws <- function(count, rarity) {
  factor <- common_factor(count)
  lone <- count[rarity$lone]
  if (factor > 1 && !lone_sets_recur(lone / factor)) return(count / factor)
  if (!any(lone > 1)) return(rep(1, length(count)))
  draws <- pmin(pmax(round(count * sum(lone) / sum(lone^2)), 1), REPEAT_EVIDENCE$most_parts)
  replace(draws, rarity$improbable & count <= max(lone), 1)
}

warn_copies <- function(count, draws) {
  warn("repeats", paste(
    "Sets recur in a way that chance does not explain, as after a join that repeats rows. The %s",
    "are taken as copies of about %s. Remove the copies, or confirm this with",
    "`repeats = \"copies\"`. If each was seen on its own, use `repeats = \"counts\"`."
  ), count_of(sum(count), "set"), format_count(sum(draws)))
}

# Where nothing is held out, whole weights are counts and others are sampling weights. A tally of
# each part of the sets is enough to tell their number and their worth.
weight_tally <- function(sets) {
  weights <- sets$weights %||% rep(1, length(sets$sizes))
  weights <- weights[weights > 0]
  c(
    total = sum(weights), rows = length(weights), squares = sum(proportions(weights)^2),
    whole = are_whole(weights)
  )
}

sample_sizes <- function(tallies) {
  tally <- as.data.frame(do.call(rbind, tallies))
  if (all(tally$whole == 1)) return(list(n_sets = sum(tally$total), effective_n = sum(tally$total)))
  list(n_sets = sum(tally$rows), effective_n = 1 / sum(proportions(tally$total)^2 * tally$squares))
}

# The description `data` of the sets, with the sizes that counted_sets() found.
with_sample_sizes <- function(data, counted) {
  replace(data, c("n_sets", "effective_n"), counted[c("n_sets", "n")])
}

# "600 sets", or "600 sets (worth 470 independent ones)". Older results kept only a total weight.
count_of_sets <- function(data) {
  worth <- round(effective_size(data))
  count <- data[["n_sets"]] %||% worth
  paste0(
    count_of(count, "set"),
    if (worth < count) sprintf(" (worth %s)", count_of(worth, "independent one"))
  )
}
