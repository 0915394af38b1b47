# A mixture that knows its customers, as a model of sets.

#' @export
item_names.dpp_mixture <- function(x) x[["history"]]$items %||% NextMethod()

#' @export
model_visits.dpp_mixture <- function(model, customer, time) {
  if (is.null(model[["personal"]])) return(NextMethod())
  asked_visits(model$personal$index, customer, time)
}

#' @export
model_batches.dpp_mixture <- function(model, visits, use, label) {
  if (is.null(visits$customer)) return(NextMethod())
  personal_batches(visits$personal %||% model$personal, visits, use, label)
}

#' @export
model_of_visit.dpp_mixture <- function(model, visit) {
  model_batches(model, visit, label = "Conditioning", function(mixture, batch) {
    members <- mixture$members
    tilt <- if (!is.null(batch$tilts)) core_mixture_first_tilt(batch$tilts)
    shift <- numeric(length(model$items))
    shift[batch$tilted$positions] <- log(as.double(tilt$ratios))
    for (m in seq_along(tilt$weights)) {
      members[[m]]$weights <- tilt$weights[[m]]
      members[[m]]$log_quality <- t(t(members[[m]]$log_quality) + shift)
    }
    segment <- renumbered(model$segment[seq_along(component_members(members))])
    trust_kernel(new_dpp_mixture(model$items, members, model$empty, segment))
  })[[1]]
}

#' @export
model_in_turn.dpp_mixture <- function(model, newdata, sets, scored) {
  if (is.null(model[["personal"]])) return(NULL)
  index <- model$personal$index
  columns <- index$columns
  if (!inherits(newdata, "subsets") || !columns$customer %in% names(set_data(newdata))) {
    report_strangers(length(sets$sizes), paste("no column", list_labels(columns$customer)))
    return(NULL)
  }
  visits <- later_visits(newdata, index)
  extended <- extend_history(index[intersect(HISTORY_PARTS, names(index))], sets, visits)
  is_known <- visits$customer %in% index$customer[index$customer > 0]
  early <- extended$known + sum(is_known & visits$time < latest_times(index, visits$customer))
  if (early > 0) {
    warn(
      "leak", "`newdata` has sets that the fit holds, or that come before some of its sets %s",
      "by the same customer. The scores may be too good. Fit to earlier sets, and test on later."
    )
  }
  personal <- new_personal(extended$history, model$personal$members, model$empty)
  c(take_visits(visits, scored), list(personal = personal))
}

#' Take in new sets and customers
#'
#' Adds yesterday's sets to a mixture that knows its customers, without fitting it again. From then
#' on they count as those customers' history, and towards what is selling. New customers and new
#' items are welcome.
#'
#' What was learned stays as it was: the components, the segments, and how a history foretells the
#' next set. A new item is similar to no other, and becomes likelier as it sells. Fit again when the
#' catalogue or the customers have changed much. A set that the fit already holds, for the same
#' customer and time, is not taken twice. A fit without `time` cannot tell, and takes every set.
#'
#' [item_names()] and the verbs include the new items. What describes the fit itself does not: its
#' segments and components, `augment()`, `fitted()` and `logLik()`. `update()` fits the sets of the
#' original call again, so give it all sets as `x`.
#'
#' @param fit The result of [dpp_mixture()] with `customer`, or of an earlier `dpp_observe()`.
#' @param newdata Sets with the same columns of customers and times in their [set_data()].
#' @return The fit, with a longer history. Like the fit, it holds customers' purchases.
#' @seealso [dpp-customers] for the model, and an example.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))[1:600]
#' set_data(baskets) <- data.frame(who = rep(1:100, 6), week = rep(1:6, each = 100))
#' fit <- dpp_mixture(baskets, components = 2, customer = "who", time = "week")
#' today <- as_subsets(list(c("beer", "mince pies")))
#' set_data(today) <- data.frame(who = 101, week = 7)
#' "mince pies" %in% names(predict(dpp_observe(fit, today)))
#' @export
dpp_observe <- function(fit, newdata) {
  check_required("fit", "newdata")
  fit <- check_mixture(fit)
  history <- fit[["history"]]
  if (is.null(history)) {
    abort("argument", "`fit` knows no customers. Fit it with `dpp_mixture(x, customer = )`.")
  }
  newdata <- as_training_sets(newdata)
  check_unweighted(newdata, "newdata")
  labels <- item_names(newdata)
  if (is.character(history$items)) labels <- label_text(labels)
  items <- union(history$items, labels)
  if (typeof(items) != typeof(history$items)) {
    abort(
      "item", "The fit's items are numbers, but `newdata` has %s. Fit again, with items as text.",
      list_labels(setdiff(labels, history$items))
    )
  }
  sets <- compress_sets(newdata)
  sets$positions <- match(labels, items)[sets$positions]
  visits <- later_visits(newdata, history)
  extended <- extend_history(history, sets, visits, items)
  if (extended$known > 0) {
    inform("repeats", "Left out %s that the fit holds already.", count_of(extended$known, "set"))
  }
  fit$history <- extended$history
  fit$cache <- new.env(parent = emptyenv())
  trust_kernel(fit)
}
