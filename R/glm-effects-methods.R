# Showing the result of dpp_effects(). One saved by an earlier version has no intervals or ties.

check_effects <- function(x, name = deparse(substitute(x))) {
  check_object(x, "dpp_effects", name)
  if (!all(c("changed", "item", "effect", "relative", "diversion") %in% names(x)) || nrow(x) == 0) {
    abort("object", "`%s` lacks rows or columns. Use the whole result of dpp_effects().", name)
  }
  x
}

interval_columns <- function(measure) {
  paste0(if (measure == "effect") "conf" else measure, c(".low", ".high"))
}

level_text <- function(x) paste0(format(100 * attr(x, "conf.level")), "%")

# Rounds a table, and writes the interval of each of `measures` beside it.
print_with_intervals <- function(table, measures) {
  table[] <- lapply(table, function(column) if (is.double(column)) round(column, 4) + 0 else column)
  for (measure in measures) {
    columns <- c(measure, interval_columns(measure))
    if (!all(columns %in% names(table))) next
    digits <- if (measure == "effect") 4L else 3L
    text <- lapply(table[columns], function(x) sprintf("%.*f", digits, round(x, digits) + 0))
    text <- sprintf("%s [%s, %s]", text[[1]], text[[2]], text[[3]])
    table[[measure]] <- replace(text, is.na(table[[measure]]), NA)
    table[columns[-1]] <- NULL
  }
  print(table, row.names = FALSE, na.print = "-")
}

say_effects_footer <- function(x) {
  if (is.null(attr(x, "conf.level"))) {
    say("No intervals, and no test of ties. For both, run dpp_effects() with `conf.level = 0.95`.")
  } else {
    say("Brackets hold %s intervals. Ties are named only beyond chance.", level_text(x))
  }
  for (note in attr(x, "note")) say("%s", note)
}

#' @export
print.dpp_effects <- function(x, ..., n = 30) {
  # Taking columns drops the attributes, and leaves a plain table.
  is_whole <- !is.null(attr(x, "format_version"))
  if (is_whole) {
    check_object(x, "dpp_effects")
    say("<dpp_effects> Demand for `item` when `changed` %s", attr(x, "action"))
  }
  n <- check_count(n)
  shown <- utils::head(as.data.frame(x), n)
  # A line of 80 characters has room for one interval, in place of the levels of demand.
  if (!is.null(attr(x, "conf.level"))) {
    shown[c("before", "after", interval_columns("relative"), interval_columns("diversion"))] <- NULL
  }
  print_with_intervals(shown, "effect")
  if (nrow(x) > n) say("... and %s: see summary() or plot().", count_of(nrow(x) - n, "more row"))
  if (is_whole) say_effects_footer(x)
  invisible(x)
}

#' @export
summary.dpp_effects <- function(object, ...) {
  check_no_dots(...)
  table <- as.data.frame(check_effects(object))
  takes <- if (is.null(table$tie)) table$diversion > ACCURACY else table$tie %in% "substitute"
  changed <- unique(table$changed)
  first_of <- function(rows) table[rows[match(changed, table$changed[rows])], ]
  own <- first_of(which(table$changed == table$item))
  best <- first_of(intersect(order(-table$diversion), which(takes)))
  lost <- c(rowsum(table$effect, match(table$changed, changed))) / own$effect
  result <- data.frame(
    changed = changed, own[c("before", "effect", "relative")], substitute = best$item,
    diversion = best$diversion, lost = round(replace(lost, own$effect == 0, NA), 10),
    row.names = NULL
  )
  if (!is.null(attr(object, "conf.level"))) {
    of_own <- c(interval_columns("effect"), interval_columns("relative"))
    result[of_own] <- own[of_own]
    result[interval_columns("diversion")] <- best[interval_columns("diversion")]
    margins <- attr(object, "lost_margins")
    margin <- margins$margin[match(changed, margins$changed)]
    result[interval_columns("lost")] <- list(result$lost - margin, result$lost + margin)
  }
  structure(
    result,
    action = attr(object, "action"), conf.level = attr(object, "conf.level"),
    note = attr(object, "note"), class = c("summary.dpp_effects", "data.frame")
  )
}

#' @export
print.summary.dpp_effects <- function(x, ...) {
  table <- as.data.frame(x)
  # Taking columns drops the attributes, and leaves a plain table.
  if (is.null(attr(x, "action"))) {
    print(table, ...)
    return(invisible(x))
  }
  of_others <- grepl("^(substitute|diversion|lost)", names(table))
  say("An item's own demand when it %s:", attr(x, "action"))
  print_with_intervals(table[!of_others], c("effect", "relative"))
  cat("\n")
  say("The shares of the loss that go to its closest substitute, and to no item:")
  print_with_intervals(table[of_others | names(table) == "changed"], c("diversion", "lost"))
  say_effects_footer(x)
  invisible(x)
}

#' @export
tidy.dpp_effects <- function(x, ...) {
  check_no_dots(...)
  data.frame(as.list(check_effects(x)), check.names = FALSE)
}
