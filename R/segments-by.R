# Segments profiled by the columns that were kept with the sets.

# A column with more values shows these commonest ones or, if it is a number, its mean.
MOST_LEVELS <- 8

# For the sets that `result` keeps, or their customers if `segments` are of those. `chances(sets)`
# gives sets by segments.
profile_by <- function(by, result, segments, chances) {
  x <- fitted_sets(result)
  columns <- set_data(x)
  if (!is.character(by) || length(by) == 0 || !all(by %in% names(columns))) {
    kept <- if (length(columns) > 0) list_labels(names(columns)) else "none"
    abort(
      "argument", "`by` must name columns that were kept with the sets (%s), not %s. %s", kept,
      if (is.character(by)) list_labels(setdiff(by, names(columns))) else describe_value(by),
      "Keep one with `read_subsets(keep = )` or `set_data()`, and fit again."
    )
  }
  sets <- compress_sets(x)
  weights <- proportions(sets$weights %||% rep(1, length(x))) * (sets$sizes > 0)
  customer <- segmented_customers(segments, x, sets)$number
  memberships <- chances(customer_unions(sets, customer))
  n <- if (is.null(customer)) effective_size(result$data) else max(customer)
  do.call(rbind, lapply(unique(by), function(name) {
    values <- column_values(columns[[name]], weights, name)
    known <- weights * !is.na(values[, 1])
    values[is.na(values)] <- 0
    if (!is.null(customer)) {
      totals <- c(rowsum(known, customer))
      values <- rowsum(values * known, customer) / replace(totals, totals == 0, 1)
      known <- (totals > 0) / n
    }
    data.frame(column = name, segment_means(values, memberships, known, n))
  }))
}

# Sets by levels: whether the set has that level; or one column of numbers, named NA.
column_values <- function(column, weights, name) {
  if (!is.atomic(column) || !is.null(dim(column))) {
    abort("argument", "The column %s must have one plain value for each set.", list_labels(name))
  }
  if (inherits(column, c("Date", "POSIXt"))) column <- format(column, "%Y-%m")
  if (is.numeric(column) && length(unique(column)) > MOST_LEVELS) {
    numbers <- as.double(column)
    return(matrix(replace(numbers, !is.finite(numbers), NA), dimnames = list(NULL, NA)))
  }
  column <- addNA(factor(column), ifany = TRUE)
  shares <- tapply(weights, column, sum)
  shown <- sort(utils::head(order(-shares), MOST_LEVELS))
  labels <- replace(levels(column), is.na(levels(column)), "(missing)")
  structure(outer(as.integer(column), shown, "==") + 0, dimnames = list(NULL, labels[shown]))
}

# If a value depends on the items only through the segment, then its mean given a set is the
# memberships times the segments' means. So these are least squares, with sandwich errors.
segment_means <- function(values, memberships, weights, n) {
  gram <- crossprod(memberships * sqrt(weights))
  influence <- memberships %*% solve(gram + diag(NEGLIGIBLE, ncol(gram)))
  means <- crossprod(influence * weights, values)
  errors <- sqrt(crossprod(influence^2 * weights, (values - memberships %*% means)^2) / n)
  # A level that a segment never shows has no residual, but is not known to be impossible.
  is_share <- !anyNA(colnames(values))
  if (is_share) errors <- sqrt(errors^2 + (colSums(influence^2 * weights) / n)^2)
  possible <- function(x) c(if (is_share) pmin(pmax(x, 0), 1) else x)
  margin <- stats::qnorm(0.975) * errors
  data.frame(
    level = rep(as.character(colnames(values)), each = ncol(gram)), segment = seq_len(ncol(gram)),
    estimate = possible(means), conf.low = possible(means - margin),
    conf.high = possible(means + margin),
    all = rep(colSums(weights * values) / max(sum(weights), NEGLIGIBLE), each = ncol(gram)),
    row.names = NULL
  )
}

# A star marks a segment that differs from all sets, by Bonferroni's bound within the column.
print_profiles <- function(profiles) {
  for (name in unique(profiles$column)) {
    rows <- profiles[profiles$column == name, ]
    is_share <- !anyNA(rows$level)
    in_words <- function(x) if (is_share) sprintf("%.0f%%", 100 * x) else format(x, digits = 3)
    margin <- pmax(rows$conf.high - rows$estimate, rows$estimate - rows$conf.low) *
      stats::qnorm(0.025 / nrow(rows)) / stats::qnorm(0.025)
    is_clear <- abs(rows$estimate - rows$all) > margin + TIED
    cells <- paste0(in_words(rows$estimate), ifelse(is_clear, "*", " "))
    first <- rows$segment == 1
    table <- rbind(
      c("", paste0(seq_len(max(rows$segment)), " "), "all"),
      cbind(
        if (is_share) short_labels(rows$level[first]) else "mean",
        matrix(cells, sum(first), byrow = TRUE), in_words(rows$all[first])
      )
    )
    table[, 1] <- format(table[, 1])
    table[, -1] <- format(table[, -1], justify = "right")
    writeLines(c(
      "", sprintf("Segments by %s (* differs from all beyond chance):", short_labels(name)),
      paste0("  ", apply(table, 1, paste, collapse = "  "))
    ))
  }
}
