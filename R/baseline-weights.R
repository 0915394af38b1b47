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
#   rows        with `by_row`, for each given row: its scaled `weight`, the first `observation` in
#               it (which copies share), the `draws` that it holds, and the `unit` of their weight
counted_sets <- function(given, repeats = "auto", by_row = FALSE) {
  repeats <- check_choice(repeats, REPEATS)
  is_plain <- all(given$weights %in% 0:1)
  rows <- sorted_rows(if (is_plain && !by_row) core_count_sets(given)$merged else given)
  rarity <- set_rarity(rows)
  is_counted <- is_plain || are_weights_counts(rows, rarity, repeats)

  # A group holds what could be copies of each other: equal sets, of equal sampling weight.
  group <- if (is_counted) rows$set else number_runs(rows$set, rows$weights)
  first <- which(!duplicated(group))
  units <- if (is_counted) rows$weights else rep(1, length(group))
  count <- c(rowsum(units, group))
  copied <- draws_if_copied(count, lapply(rarity, `[`, rows$set[first]), repeats)
  draws <- copied %||% count

  are_counts <- is_counted && all(count / draws == count[1] / draws[1])
  share <- c(rowsum(proportions(rows$weights), group))
  n <- if (are_counts) sum(draws) else 1 / sum(share^2 / draws)
  unit <- if (are_counts) rep(1, length(draws)) else n * share / draws
  parts <- if (are_counts) 1 else draws
  taken <- rep(seq_along(first), parts * (rows$sizes[first] > 0))
  sets <- take_compressed(rows, first[taken])
  sets$weights <- (unit * (draws / parts))[taken]
  list(
    sets = sets, n = n, are_counts = are_counts, n_sets = sum(count),
    repeats = if (!is.null(copied)) "copies" else c("weights", "counts")[1 + is_counted],
    rows = if (by_row) {
      found <- row_observations(group, units, (draws / count)[group], unit[group])
      lapply(found, function(x) replace(numeric(length(given$sizes)), rows$row, x))
    }
  )
}

# Each row holds `units` of its group's count, of which one in 1 / `rate` is a new observation.
row_observations <- function(group, units, rate, unit) {
  before <- cumsum(units) - units
  run <- number_runs(group, floor((before - before[match(group, group)]) * rate + TIED))
  list(
    weight = units * rate * unit, draws = pmax(round(units * rate), 1), unit = unit,
    observation = run
  )
}

are_whole <- function(weights) all(weights == round(weights))

# Numbers the runs over which none of the vectors changes.
number_runs <- function(...) {
  cumsum(c(TRUE, Reduce(`|`, lapply(list(...), function(x) diff(x) != 0))))
}

# A whole number for each entry of `sets` that looks random, and small enough for exact sums.
item_hashes <- function(sets) floor((1e5 * sin(seq_len(sets$n_items))) %% 1 * 2^36)[sets$positions]

# The rows of positive weight, with the `row` that each was and the number of its distinct `set`.
# Sums of roots can tie, as sqrt(4.5) = 3 sqrt(0.5), and then the hash decides.
sorted_rows <- function(given) {
  given$weights <- given$weights %||% rep(1, length(given$sizes))
  roots <- (sqrt(seq_len(given$n_items) + 0.5) %% 1)[given$positions]
  sums <- matrix(0, length(given$sizes), 2)
  sums[given$sizes > 0, ] <- rowsum(cbind(roots, item_hashes(given)), set_owners(given$sizes))
  row <- order(given$sizes, sums[, 1], sums[, 2], given$weights)
  row <- row[given$weights[row] > 0]
  set <- number_runs(given$sizes[row], sums[row, 1], sums[row, 2])
  c(take_compressed(given, row), list(row = row, set = set))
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
  is_whole <- are_whole(rows$weights)
  if (repeats == "counts" && !is_whole) {
    abort("argument", "Weights that are not whole are no counts. Use `repeats = \"weights\"`.")
  }
  if (!is_whole || repeats %in% c("counts", "weights")) return(repeats == "counts")
  judge_whole_weights(rows, rarity, quiet = repeats == "copies")
}

judge_whole_weights <- function(rows, rarity, quiet) {
  # Only a table of counts lists each set once where a sample would have had equal rows.
  is_distinct <- !anyDuplicated(rows$set)
  equal_pairs <- choose(length(rows$set), 2) *
    sum(proportions(rows$weights) * rarity$chance[rows$set])
  if (is_distinct && equal_pairs > REPEAT_EVIDENCE$equal_pairs) return(TRUE)
  lone <- rows$weights[rarity$lone[rows$set]]
  is_sampled <- lone_sets_recur(lone)
  if (!is_sampled && length(lone) >= REPEAT_EVIDENCE$enough) return(TRUE)
  if (!quiet) report_weights(is_sampled, is_distinct)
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

# The independent draws behind each `count` if these hold copies, and else NULL.
draws_if_copied <- function(count, rarity, repeats) {
  if (repeats != "auto") return(if (repeats == "copies") independent_draws(count, rarity))
  is_multiple <- length(count) >= REPEAT_EVIDENCE$enough && common_factor(count) > 1
  if (!is_multiple && !lone_sets_recur(count[rarity$lone])) return(NULL)
  draws <- independent_draws(count, rarity)
  warn("repeats", paste(
    "Sets recur in a way that chance does not explain, as after a join that repeats rows. The %s",
    "are taken as copies of about %s. Remove the copies, or confirm this with",
    "`repeats = \"copies\"`. If each was seen on its own, use `repeats = \"counts\"`."
  ), count_of(sum(count), "set"), format_count(sum(draws)))
  draws
}

common_factor <- function(counts) {
  euclid <- function(a, b) if (b == 0) a else euclid(b, a %% b)
  if (max(counts) > 2^53) 1 else Reduce(euclid, unique(counts))
}

# How many separate draws lie behind each `count` of copies. The lone sets show how often a draw is
# copied. Parts of their size-biased mean have the variance of a sum of such draws, so a common set
# cut into them leaks nothing across a split. Where nothing shows it, all equal rows are one draw.
independent_draws <- function(count, rarity) {
  factor <- common_factor(count)
  lone <- count[rarity$lone]
  if (factor > 1 && !lone_sets_recur(lone / factor)) return(count / factor)
  if (all(lone == 1) && length(lone) < REPEAT_EVIDENCE$enough) return(rep(1, length(count)))
  draws <- pmin(pmax(round(count * sum(lone) / sum(lone^2)), 1), REPEAT_EVIDENCE$most_parts)
  replace(draws, rarity$improbable & count <= max(lone), 1)
}

# Where nothing is held out, weights are counts, even fractional ones. Only those that sum to no
# more than the number of sets cannot be, and are sampling weights unless they are whole. A tally of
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
  total <- sum(tally$total)
  if (all(tally$whole == 1) || total > sum(tally$rows) * (1 + TIED)) {
    return(list(n_sets = total, effective_n = total))
  }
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
