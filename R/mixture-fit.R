#' Learn kinds of shopper, and what goes with what
#'
#' Fits a mixture of determinantal point processes (DPPs) to baskets, playlists or chords. Use it to
#' recommend items, to score or simulate sets, and to find segments, substitutes and complements.
#' Unlike the one kernel of [dpp_fit()], it allows for people who differ in taste and in how much
#' they buy. With defaults it chooses every setting from the data.
#'
#' @section The model:
#' Each component has its own quality `w` for every item, and they share a similarity `S`. A set is
#' empty with a probability of its own. Otherwise a component is picked by its weight, and a
#' non-empty set is drawn from its kernel `L = diag(sqrt(w)) %*% S %*% diag(sqrt(w))`. The symmetric
#' part of `S` makes items substitutes, and its skew-symmetric part makes them complements. All
#' probabilities are exact.
#'
#' With more than 360 items, `S` has blocks: items that occur together more or less often than the
#' components explain are grouped, at most `max(24, 360^2 / N)` to a block, and the ranks apply
#' within each. A set may then have any number of items. An item seen fewer than three times is
#' similar to no other.
#'
#' @section How the settings are chosen:
#' A fifth of the sets is held out, and candidates are fitted to the rest. The search starts from 32
#' components, merges them for as long as that predicts no worse, and moves a penalty when that
#' predicts clearly better. It then averages four fits from different starts, or eight where that
#' still gains much; these *members* each have their own similarity. A single small fit is kept if
#' it predicts as well. The result must clearly beat independent items, and the kernel of
#' [dpp_fit()], or else it is that model. The kernel is tried up to 1,000 items, if there are as
#' many sets and their sizes vary no more than one kernel allows. What was chosen is then fitted to
#' all sets.
#'
#' Items that never occur, and the empty set, keep a small probability. [set.seed()] fixes the
#' result.
#'
#' @section Weights and copies:
#' A set on both sides of the split would make noise look like a gain, so the fit must know how many
#' independent sets there are. Weights that are not whole are sampling weights, of which only the
#' ratios matter. For whole weights and equal rows it looks at the sets that are far too improbable
#' to be drawn twice. If those come several times, the weights are sampling weights or the rows are
#' copies, and the fit says so. If the data cannot tell, it warns, and `repeats` settles it. The
#' sets of customers always count once each.
#'
#' @section Segments and pairs:
#' An average that predicts well has a hundred overlapping components, which make a poor
#' description. So the fit also holds the result of [dpp_segments()], and prints, plots and tidies
#' that. It is made to agree with the pairs that are listed there: their entries of `S` are hardly
#' penalised. Give `components` to get exactly that many segments. Above 64 they are the components
#' themselves, which are not tested.
#'
#' @param x Sets: a `subsets` object, anything that [as_subsets()] takes, or the names of files.
#' @param components The number of components; by default from 1 to 128.
#' @param rank The rank of the symmetric part of the similarity; 0 for no substitutes. By default 0
#'   or 16.
#' @param skew_rank The rank of its skew-symmetric part, an even number; 0 for no complements, and
#'   `Inf` to let each pair have its own entry. By default 0 or `Inf`.
#' @param ... Must be empty.
#' @param members How many fits to average. By default 1, 4 or 8, and 1 if `components` is given.
#' @param init A mixture or a checkpoint that knows the items of `x`, whose members are fitted
#'   further to `x` with no search.
#' @param control From [dpp_control()], of which `tol` (5e-5), `max_iter` (500), `memory`,
#'   `checkpoint` and `checkpoint_every` apply. A checkpoint is the best mixture so far; it is
#'   written between fits, and at the end.
#' @param cluster A cluster from [parallel::makeCluster()], whose workers fit members side by side.
#'   The result is the same as without.
#' @param repeats What weights and equal sets mean. `"counts"`: each row, and each unit of a whole
#'   weight, was seen on its own. `"weights"`: each row was seen once, and only the ratios of the
#'   weights matter, as in a survey. `"copies"`: equal rows may be copies of one observation, as
#'   after a bad join. `"auto"` judges from the data, as [dpp_mixture()] describes.
#' @param customer,time The names of columns of [set_data()] that say who took each set, and when.
#'   The mixture then learns what a customer's history foretells, and what is selling; see
#'   [dpp-customers]. Such a fit **holds the customers' ids and purchases**, so share it as you
#'   would share those.
#' @return A list of class `dpp_mixture`, for [predict()][predict.dpp_mixture], [dpp_recommend()],
#'   [dpp_evaluate()], [dpp_sample()], [dpp_select()], [dpp_condition()], [dpp_distance()] and
#'   [dpp_components()]. Among its parts:
#' * `loglik`: the mean log-likelihood of `x`.
#' * `search`: a row for each candidate, with its settings, its mean `held_out` log-likelihood of
#'   the non-empty sets, and whether it was `chosen`.
#' * `settings`: the same rows for the members.
#' * `held_out_gain` and its standard error `held_out_se`: the gain in log-likelihood per held-out
#'   set over independent items, among which the empty set has a chance of its own. What the search
#'   won by luck on those sets is taken off. Both are 0 if the result is independent items. They
#'   describe the fit to four fifths of the sets, and the fit to all tends to gain a little more.
#' * `repeats`: what weights and equal sets were taken to mean.
#' * `segments`: what describes the sets. [dpp_segments()] takes it out.
#' * `segment`: for each component, the segment whose taste is nearest.
#' @references Kulesza and Taskar (2012). Determinantal point processes for machine learning.
#'   *Foundations and Trends in Machine Learning* 5.
#'
#'   Gartrell, Brunel, Dohmatob and Krichene (2019). Learning nonsymmetric determinantal point
#'   processes. *NeurIPS*.
#' @seealso [summary.dpp_mixture()] and [plot.dpp_mixture()] to see what was learned.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' set.seed(1)
#' fit <- dpp_mixture(baskets[1:1500])
#' fit
#' dpp_recommend(fit, c("pasta", "red wine"), n = 3)
#' dpp_evaluate(fit, baskets[1501:2000])[c("loglik", "loglik_popularity")]
#' @export
dpp_mixture <- function(x, components = NULL, rank = NULL, skew_rank = NULL, ..., members = NULL,
                        init = NULL, control = dpp_control(), cluster = NULL,
                        repeats = c("auto", "counts", "weights", "copies"), customer = NULL,
                        time = NULL) {
  check_required("x")
  check_no_dots(...)
  fixed <- check_mixture_settings(components, rank, skew_rank, members)
  control <- check_mixture_control(control)
  x <- as_training_sets(x)
  columns <- check_customer_arguments(x, customer, time)
  visits <- if (!is.null(columns)) visits_of(x, columns)
  repeats <- check_choice(repeats, REPEATS)
  # A customer may well buy the same again, and whole customers or times are held out.
  if (!is.null(columns)) repeats <- "counts"
  if (!is.null(init)) {
    init <- check_mixture_init(init, item_names(x), fixed)
    x <- as_subsets(x, items = init$items)
  }
  data <- training_data(x, cluster)
  on.exit({
    release_workers(data)
    close_progress()
  })
  if (data$sizes[1] == data$n) abort("data", "There is nothing to fit: every set of `x` is empty.")
  given <- kept_sets(x)
  record <- list(
    items = data$items, data = describe_data(data), call = stored_call(match.call(), "dpp_mixture"),
    given = given, counted = counted_sets(given, repeats), groups = fixed$components
  )
  if (!is.null(columns)) record$history <- first_history(given, data$items, visits, columns)
  if (!isTRUE(fixed$components > MOST_SEGMENTS)) {
    record$segments <- fitted_segments(record, fixed$components)
  }
  fit <- fit_mixture(data, record, fixed, init, control)
  if (!is.null(control$checkpoint)) write_checkpoint(fit, control$checkpoint)
  if (fit$status == "max_iter") {
    warn("convergence", "The fit did not converge. Raise `max_iter` in dpp_control().")
  }
  fit
}

check_mixture_settings <- function(components, rank, skew_rank, members) {
  optional <- function(x, name, ...) if (!is.null(x)) as.double(check_count(x, ..., name = name))
  if (!identical(skew_rank, Inf)) skew_rank <- optional(skew_rank, "skew_rank", 0, 1000)
  if (isTRUE(is.finite(skew_rank) && skew_rank %% 2 == 1)) {
    abort_argument("skew_rank", "an even number, or Inf", skew_rank)
  }
  list(
    components = optional(components, "components", 1, 4096), rank = optional(rank, "rank"),
    skew_rank = skew_rank, members = optional(members, "members", 1, 100)
  )
}

check_mixture_control <- function(control) {
  control <- check_control(control)
  used <- c("tol", "max_iter", "memory", "checkpoint", "checkpoint_every")
  unused <- setdiff(names(control)[!mapply(identical, control, dpp_control())], used)
  if (length(unused) > 0) {
    abort("argument", "A mixture has no use for %s in `control`.", list_labels(unused))
  }
  if (!is.null(control$checkpoint)) check_checkpoint_path(control$checkpoint)
  control
}

check_mixture_init <- function(init, items, fixed) {
  init <- check_mixture(init)
  if (length(unlist(fixed)) > 0) {
    abort("argument", "`init` fixes the components, ranks and members. Leave those out.")
  }
  settings <- init[["settings"]]
  if (!is.data.frame(settings) || nrow(settings) != length(init$members)) {
    abort("argument", "`init` must be a mixture as dpp_mixture() returned or saved it.")
  }
  unknown <- items[!items %in% init$items]
  if (length(unknown) > 0) {
    abort("item", "`init` does not know %s. Leave it out, to fit anew.", list_labels(unknown))
  }
  init
}

fit_mixture <- function(data, record, fixed, init, control) {
  split <- if (is.null(init)) split_record(record)
  can_search <- length(split$training$sizes) > 0 && length(split$validation$sizes) > 0
  workers <- member_workers(data, list(
    all = mixture_data(record$counted$sets, pairs = record$segments$pairs),
    validation = split$validation, empty_share = record$data$sizes[1],
    training = if (can_search) {
      mixture_data(split$training, BLOCK_LIMITS$training, split$pairs)
    },
    settings = list(
      tol = control$tol %||% 5e-5, max_iter = control$max_iter %||% 500L, window = 5L,
      memory = control$memory
    )
  ))
  if (!can_search) {
    if (!is.null(record$history)) record$history <- learn_history(record$history)
    return(assemble_mixture(run_member_jobs(workers, unsearched_jobs(fixed, init, data)), record))
  }
  progress <- mixture_progress(record, split$validation$weights, control)
  withCallingHandlers({
    search <- search_mixture(workers, workers$all, fixed, progress$note)
    jobs <- lapply(search$chosen, function(candidate) {
      list(recipe = candidate$recipe, from = state_for(workers$all, candidate$state), part = "all")
    })
    fits <- run_member_jobs(workers, jobs)
  }, dppkit_error_cluster = progress$hand_back)
  if (!is.null(record$history)) {
    validated <- averaged_members(Filter(function(x) !is.null(x$member), search$chosen))
    record$history <- learn_history(record$history, split$held, validated)
  }
  assemble_mixture(fits, record, describe_search(search, workers, record$counted))
}

# With too few sets to hold any out, the plainest model that the arguments allow.
unsearched_jobs <- function(fixed, init, data) {
  if (is.null(init)) {
    space <- search_space(fixed, length(data$items))
    plainest <- utils::modifyList(space$recipe, lapply(space$ladders, `[`, 1))
    return(list(list(recipe = plainest, part = "all")))
  }
  lapply(seq_along(init$members), function(m) {
    from <- if (!init$settings$kernel[m]) member_state(init$members[[m]])
    list(recipe = as.list(init$settings[m, ]), from = from, part = "all")
  })
}

# `note(candidates)` writes the best one as a checkpoint when one is due. `hand_back(error)` adds it
# to the error for a lost worker.
mixture_progress <- function(record, weights, control) {
  best <- NULL
  written <- Sys.time()
  record$history <- NULL # nothing has been learned from it yet
  best_mixture <- function(status) assemble_mixture(list(replace(best, "status", status)), record)
  note <- function(candidates) {
    best <<- best_candidate(candidates, weights)
    waited <- as.double(Sys.time() - written, units = "secs")
    if (!is.null(control$checkpoint) && waited >= control$checkpoint_every) {
      write_checkpoint(best_mixture("running"), control$checkpoint)
      written <<- Sys.time()
    }
  }
  hand_back <- function(error) if (!is.null(best)) abort_worker_lost(best_mixture("worker_lost"))
  list(note = note, hand_back = hand_back)
}
