# dpp_select() and dpp_recommend() for a log-submodular model.

select_from_submod <- function(model, size, given, exclude, diversity, refine) {
  model <- check_submod(model, "kernel")
  if (check_number(diversity, 0, 1) != 0.5 || check_flag(refine)) {
    abort("argument", "`diversity` and `refine` are for kernels. Add or scale models instead.")
  }
  task <- match_fixed_items(given, exclude, model$items)
  task$criterion <- list(diversity = diversity)
  count <- -1L # until no item gains
  if (!is.null(size)) {
    size <- check_count(size, length(task$given), length(model$items) - length(task$exclude))
    count <- size - length(task$given)
  }
  # Stale gains are upper bounds only under submodularity.
  lazy <- model$submodularity == "proved"
  picks <- core_submod_select(submod_for_core(model), count, task$given, task$exclude, lazy)
  layout <- list(items = model$items, storage = "factored", factors = submod_coordinates(model))
  new_selection(layout, task, picks)
}

# Where the plot of a selection puts the items: by their weights or features, else by their gains.
submod_coordinates <- function(model) {
  features <- model$terms[[1]][["W"]] %||% model$terms[[1]][["M"]]
  if (NCOL(features) >= 2) return(features)
  gains <- core_submod_extreme_gains(submod_for_core(model))
  cbind("Gain alone" = gains$first, "Gain on joining all others" = gains$last)
}

recommend_from_submod <- function(model, sets, n, type) {
  rule <- if (type == "inclusion") inclusion_rule(model, "auto") else next_item_rule(model, sets)
  top <- for_distinct_sets(sets, function(given) {
    chances <- replace(rule(given), given, 0)
    best <- order(chances, decreasing = TRUE)[seq_len(min(n, sum(chances > 0)))]
    list(positions = best, chances = pmin(chances[best], 1))
  })
  positions <- lapply(top, `[[`, "positions")
  data.frame(
    set = rep(seq_along(top), lengths(positions)), rank = sequence(lengths(positions)),
    item = model$items[unlist(positions)],
    probability = as.double(unlist(lapply(top, `[[`, "chances")))
  )
}

next_item_rule <- function(model, sets) {
  report_impossible(sets$sizes < sets$n_items, "next", "given", "They get no recommendation.")
  core <- submod_for_core(model)
  function(given) {
    core_submod_next(core, list(positions = given, sizes = length(given), n_items = sets$n_items))
  }
}
