source("bench/common.R")

cat("## Reading files

A million simulated baskets over 1,000 items, with 4 items each on average, saved in the long
layout. `read_subsets()` runs with default arguments, so it also detects the layout, checks the
encoding, sorts each set and drops repeats. The baseline is `data.table::fread()` on two threads and
then `split()`. Each time is the median of three runs.
")

if (!requireNamespace("data.table", quietly = TRUE)) {
  cat("\nSkipped: data.table is not installed.\n")
  quit(save = "no")
}
data.table::setDTthreads(2)

set.seed(1)
n_sets <- 1e6
sizes <- 1 + stats::rpois(n_sets, 3)
rows <- unique(data.table::data.table(
  order = rep(seq_len(n_sets), sizes),
  item = sample(1000, sum(sizes), TRUE, prob = 1 / (10 + 1:1000))
))
item_labels <- sprintf("product %d", 1:1000)

compare <- function(case, order, item) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  data.table::fwrite(list(order = order, item = item), path)
  ours <- function() suppressMessages(read_subsets(path))
  baseline <- function() {
    table <- data.table::fread(path, showProgress = FALSE)
    split(table$item, table$order)
  }
  stopifnot(sum(lengths(ours())) == nrow(rows))
  times <- c(seconds(ours, 3), seconds(baseline, 3))
  data.frame(
    file = case, MB = round(file.size(path) / 1e6), "read_subsets (s)" = times[1],
    "fread + split (s)" = times[2], ratio = times[1] / times[2], target = "at most 2",
    check.names = FALSE
  )
}

shuffled <- sample(nrow(rows))
show_table("A million baskets", digits = 2, rbind(
  compare("numbers, sorted by basket", rows$order, rows$item),
  compare("item names, rows shuffled", rows$order[shuffled], item_labels[rows$item[shuffled]]),
  compare("text ids and item names", sprintf("T%07d", rows$order), item_labels[rows$item])
))
