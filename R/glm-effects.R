#' Where buyers go when an item is dropped or dearer
#'
#' Changes one item at a time and predicts the demand for all of them, with confidence intervals.
#' With no `variable` the item is withdrawn. Otherwise that column, such as its price, is changed.
#'
#' Demand is the chance of being chosen, averaged with the sets' weights over the sets that offer
#' the changed item. Sets that could not keep a given size without it are left out. The change
#' passes through all terms, interactions and attributes that use `variable`. The effects are causal
#' only if the coefficients are.
#'
#' With `size = "nonempty"` demand is counted for each basket that was recorded before the change.
#' A shopper who would now leave with nothing is lost, although a till would not show it, and the
#' model says how often that happens. So without a similarity all cross effects are 0, as they are
#' with a random size. With `size = "given"` nothing is lost, and the other items gain even if they
#' have no tie to the changed one.
#'
#' @section Intervals:
#' The intervals come from the delta method. They allow for the coefficients and the similarity
#' having been estimated, and take the offers as fixed and the sets as independent. With a
#' similarity, the information is estimated by the outer product of the sets' scores. A coefficient
#' that has no finite estimate is taken as known. Free factors also fit ties that are only noise.
#' Their small cross effects add up in the share that is `lost`, so its interval is too narrow when
#' the items have few real ties. Where the fit has shrunk an item's factors to 0, the intervals of
#' its cross effects have no width, which does not prove that it has no tie.
#'
#' The intervals take one pass over the distinct offers for each parameter of the fit. If `variable`
#' is part of the similarity, they take that many for each changed item.
#'
#' @section Substitutes and complements:
#' An item is called a substitute when it takes more of the changed item's lost demand than it would
#' without the similarity, and a complement when it loses demand along with the changed item. Either
#' must be beyond chance after allowing for the number of pairs among the fit's items, so that data
#' with no ties show any with a chance of at most `1 - conf.level`. One interval among many may
#' therefore exclude 0 although no tie is named. Nor is a tie named that moves less than 0.05% of
#' the lost demand.
#'
#' @section Big and small shoppers:
#' When some shoppers buy more of everything, all items seem to go together. If the sizes of the
#' fit's sets vary more than the fit allows, there is a warning of class `dppkit_warning_spread`,
#' and no complement is named. Refit with `size = "given"`, which such shoppers do not mislead, or
#' add what explains the sizes to the formula. Skew factors can imitate a mild spread of sizes, so
#' complements are also named only if the similarity helps to predict among sets of equal size.
#' Otherwise a message of class `dppkit_message_spread` says that the data cannot tell.
#'
#' @inheritParams dpp_offer
#' @param variable The name of a column of the data, or `NULL` to withdraw items.
#' @param change A number to add to `variable`, or a function from its values to the new ones. By
#'   default it rises by 10%.
#' @param items The labels of the items to change; all by default.
#' @param newdata The sets to average over; by default those of the fit. The fit's data frame must
#'   be passed here if `variable` enters the formulas only through a function such as `log()`, and
#'   can no longer be found under the name that it had.
#' @param size As in [predict.dpp_glm()].
#' @param conf.level The confidence level of the intervals, and of the ties that are named. `NULL`
#'   gives the estimates alone, which is quicker, and names no tie.
#' @return A data frame of class `dpp_effects`, with a row for each `changed` item and each `item`
#'   that is offered with it, itself included:
#'   * `before`, `after`: the demand for `item`;
#'   * `effect`: their difference;
#'   * `relative`: the effect as a share of `before`. Divided by a relative change, such as the
#'     default 0.1, it is an elasticity;
#'   * `diversion`: the share of the changed item's lost demand that goes to `item`. It is negative
#'     for a complement;
#'   * `tie`: `"substitute"`, `"complement"`, or `NA` if neither is beyond chance;
#'   * `conf.low`, `conf.high`: the interval of `effect`;
#'   * `relative.low`, `relative.high`, `diversion.low`, `diversion.high`: the intervals of those.
#'
#'   `summary()` has a row for each changed item, with its own effect, the `substitute` that takes
#'   most of its lost demand (`NA` if it has none), and the share of that demand that is `lost` to
#'   all items, each with its interval. `print()` shows the main columns, `tidy()` gives them all
#'   as a plain data frame, and `plot()` draws the table.
#' @examples
#' baskets <- as_subsets(list(c("tea", "cake"), "coffee", c("coffee", "cake"), "tea", "coffee"))
#' choices <- dpp_choices(baskets)
#' choices$price <- c(2, 2, 3, 3, 2, 2, 2, 2, 3, 3, 3, 3, 2, 3, 2)
#' fit <- dpp_glm(chosen ~ item + price, choices, size = "nonempty", lambda = 1)
#' dpp_effects(fit, "price", change = 0.5)
#' summary(dpp_effects(fit))
#' plot(dpp_effects(fit))
#' @export
dpp_effects <- function(fit, variable = NULL, change = NULL, items = NULL, newdata = NULL,
                        size = NULL, conf.level = 0.95) { # nolint: object_name_linter.
  check_required("fit")
  name <- if (is.name(substitute(fit))) deparse(substitute(fit), backtick = TRUE) else "fit"
  fit <- check_glm(fit)
  if (!is.null(conf.level)) normal_quantiles(conf.level, "conf.level")
  if (is.null(variable) && !is.null(change)) abort("argument", "`change` needs a `variable`.")
  setting <- prediction_setting(fit, newdata, size)
  labels <- setting$table$items
  changed <- if (is.null(items)) seq_along(labels) else unique(match_items(items, labels))
  if (length(changed) == 0) abort_argument("items", "at least one label", items)
  check_memory(400 * length(changed) * length(labels), "This table", "Choose some `items`.")
  altered <- if (!is.null(variable)) {
    altered_problem(fit, setting$table, newdata, check_string(variable), change)
  }
  effects_at <- effect_calculator(fit, setting, altered, changed)
  found <- effects_at(fit$parameters)
  if (length(found$item) == 0) {
    abort("impossible", "No set could keep its size without these items.")
  }
  table <- structure(
    data.frame(
      changed = labels[found$changed], item = labels[found$item], before = found$before,
      after = found$before + found$effect, found[c("effect", "relative", "diversion")],
      tie = NA_character_
    ),
    format_version = FORMAT_VERSION, action = describe_change(variable, change),
    class = c("dpp_effects", "data.frame")
  )
  if (is.null(conf.level)) return(table)
  is_own <- is.null(newdata) && is.null(size)
  evidence <- fit_evidence(fit, if (is_own) setting$problem else choice_problem(fit, fit$table))
  errors <- delta_errors(
    function(at) effects_at(at)[c("effect", "relative", "diversion", "excess", "lost")], evidence
  )
  table$tie <- name_ties(fit, table, found$excess, errors, conf.level)
  note <- spread_note(fit, evidence, "complement" %in% table$tie, conf.level, name)
  if (!is.null(note)) table$tie[table$tie %in% "complement"] <- NA
  `attr<-`(with_intervals(table, errors, conf.level), "note", note)
}

# `lost` is a sum over rows, whose intervals do not give its own. So summary() gets its margins.
with_intervals <- function(table, errors, level) {
  quantiles <- unname(normal_quantiles(level, "conf.level"))
  for (measure in c("effect", "relative", "diversion")) {
    limit <- function(z) table[[measure]] + z * errors[[measure]]
    table[interval_columns(measure)] <- lapply(quantiles, limit)
  }
  margins <- list(changed = unique(table$changed), margin = quantiles[2] * errors$lost)
  structure(table, conf.level = level, lost_margins = margins)
}

describe_change <- function(variable, change) {
  if (is.null(variable)) return("is withdrawn")
  how <- if (is.null(change)) "up 10%" else if (is.function(change)) "changed"
  how <- how %||% paste(if (change < 0) "down by" else "up by", format(abs(change)))
  paste("has its", short_labels(variable), how)
}

# The columns of the fit's rows that its formulas use. The model frame has only the results of
# functions such as log(), so their arguments come from the call's data, if that still agrees.
training_columns <- function(fit) {
  table <- fit$table
  terms <- stats::delete.response(fit$terms)
  columns <- used_variables(fit)
  if (all(c(all.vars(terms), all.vars(fit$similarity$terms)) %in% names(columns))) return(columns)
  data <- tryCatch({
    data <- used_rows(eval(fit$call$data, environment(fit$terms)), table)
    found <- new_data_table(fit, data, with_response = FALSE)
    values <- function(...) lapply(c(...), as.vector)
    is_same <- all.equal(
      values(found$covariates, found$attributes), values(table$covariates[-1], table$attributes)
    )
    if (isTRUE(is_same)) data
  }, error = function(error) NULL)
  data %||% abort("argument", "The fit's data has changed or is gone. Pass it as `newdata`.")
}

# The problem in which every item has the new value.
altered_problem <- function(fit, table, newdata, variable, change) {
  data <- newdata %||% training_columns(fit)
  used <- c(all.vars(stats::delete.response(fit$terms)), all.vars(fit$similarity$terms))
  used <- setdiff(intersect(used, names(data)), c(fit$set, fit$item))
  if (!variable %in% used) {
    abort_argument("variable", paste("a column that the model uses:", list_labels(used)), variable)
  }
  data[[variable]] <- changed_values(data[[variable]], change, variable)
  altered <- withCallingHandlers(
    new_data_table(fit, data, with_response = FALSE),
    dppkit_warning_missing = function(warning) invokeRestart("muffleWarning")
  )
  if (length(altered$set) != length(table$set)) {
    abort("missing", "The rows with missing values differ after `change`. Remove them first.")
  }
  # Old and new values will meet in one set, so their codes must agree.
  for (name in names(Filter(is_categorical, altered$attributes))) {
    new <- as.vector(altered$attributes[[name]])
    old <- attribute_levels(table$attributes[[name]])
    altered$attributes[[name]] <- factor(new, union(old, new))
  }
  choice_problem(fit, altered)
}

changed_values <- function(values, change, variable) {
  if (is.function(change)) {
    new <- evaluating("change", change(values))
    if (!is.atomic(new) || !NROW(new) %in% c(1, NROW(values))) {
      abort("argument", "`change` must return one value, or one for each that it is given.")
    }
    return(new)
  }
  if (!is.numeric(values)) {
    abort(
      "argument", "`%s` is not numeric, so `change` must give its new value, as in %s.", variable,
      sprintf("`change = function(x) %s`", deparse1(as.vector(values[1])))
    )
  }
  if (is.null(change)) 1.1 * values else values + check_number(change)
}

# A function from the parameters to the measures of each pair of a `changed` item and an `item`.
# `excess` is the diversion less that of independent items, and `lost` is for each changed item.
effect_calculator <- function(fit, setting, altered, changed) {
  problem <- setting$problem
  problem$items <- setting$table$item[problem$order] - 1L
  # Sets share their work only if they also agree in their items and in the new values.
  by_item <- with_links(without_similarity(problem), as.double(problem$items))
  keys <- paste(
    core_glm_offers(problem), core_glm_offers(by_item), core_glm_offers(altered %||% by_item)
  )
  problem <- with_offers(problem, match(keys, unique(keys)) - 1L)
  columns <- match(seq_along(setting$table$items), changed, nomatch = 0L) - 1L

  measures <- function(problem, parameters, altered) {
    sums <- core_glm_demand(problem, parameters, altered, columns)
    cells <- which(sums$offered > 0)
    column <- (cells - 1L) %/% length(columns) + 1L
    item <- cells - (column - 1L) * length(columns)
    own <- cbind(changed, seq_along(changed))
    share <- function(x, whole) x / replace(whole, whole == 0, NA)
    effect <- sums$effect[cells]
    list(
      changed = changed[column], item = item,
      before = sums$before[cells] / sums$offered[own][column],
      effect = effect / sums$offered[own][column], relative = share(effect, sums$before[cells]),
      diversion = share(-effect, sums$effect[own][column] * (item != changed[column])),
      lost = share(colSums(sums$effect), sums$effect[own])[sums$offered[own] > 0]
    )
  }
  function(parameters) {
    found <- measures(problem, parameters, altered)
    independent <- if (SIZE_LAWS[problem$law + 1] != "given") {
      0
    } else if (is.null(problem$similarity)) {
      found$diversion
    } else {
      coefficients <- parameters[seq_along(fit$coefficients)]
      measures(without_similarity(problem), coefficients, without_similarity(altered))$diversion
    }
    c(found, list(excess = found$diversion - independent))
  }
}
