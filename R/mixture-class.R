# A mixture has the law
#   P({}) = empty,   P(Y) = (1 - empty) sum_c weight_c det(L_c[Y, Y]) / (det(L_c + I) - 1),
# with L_c = diag(w_c)^1/2 S diag(w_c)^1/2. Its components come in `members`, each with its own S:
#   log_quality  log(w), components by items
#   weights      of these components; over all members they sum to 1
#   block        for each item its block of S, or 0 if it is similar to no other
#   similarity   those blocks, with a unit diagonal
# `segment` puts each component in one of a few groups. `...` is what a fit adds, such as the
# `segments` that describe its sets.
new_dpp_mixture <- function(items, members, empty, segment, ...) {
  structure(
    list(
      format_version = FORMAT_VERSION, items = items, members = members, empty = empty,
      segment = segment, ..., cache = new.env(parent = emptyenv())
    ),
    class = "dpp_mixture"
  )
}

check_mixture <- function(mixture, name = deparse(substitute(mixture))) {
  if (!is.null(find_store(mixture)) && inherits(mixture, "dpp_mixture")) return(mixture)
  check_object(mixture, "dpp_mixture", name)
  if (!is.null(mixture[["segments"]])) check_segments(mixture$segments, name)
  fault <- mixture_fault(mixture)
  if (!is.null(fault)) {
    abort(
      "object", "`%s` is not a valid mixture: `$%s` has the wrong type, shape or values. %s",
      name, fault, "Fit it again with dpp_mixture()."
    )
  }
  trust_kernel(mixture)
}

# The name of the first part that is wrong, or NULL.
mixture_fault <- function(mixture) {
  members <- mixture[["members"]]
  empty <- mixture[["empty"]]
  sound <- c(
    items = is_ground_set(mixture[["items"]]), cache = is.environment(mixture[["cache"]]),
    history = is_sound_history(mixture[["history"]], mixture[["items"]]),
    empty = is_number(empty) && empty >= 0 && empty <= 1,
    members = is.list(members) && length(members) > 0 &&
      all(vapply(members, is_sound_member, NA, length(mixture[["items"]]))) &&
      abs(sum(component_weights(mixture)) - 1) < 1e-6
  )
  if (all(sound)) {
    segment <- mixture[["segment"]]
    count <- length(component_weights(mixture))
    sound <- c(segment = if (is.null(mixture[["segments"]])) {
      is_numbering(segment, count, 1)
    } else {
      length(segment) == count && all(segment %in% seq_along(mixture$segments$share))
    })
  }
  if (!all(sound)) names(sound)[!sound][1]
}

is_sound_history <- function(history, items) {
  if (!is.list(history) || !is.list(history[["sets"]])) return(is.null(history))
  count <- length(history$sets$sizes)
  isTRUE(all(
    identical(history$items[seq_along(items)], items), is.character(history$columns$customer),
    identical(history$sets$n_items, length(history$items)), is_finite_array(history$time, count),
    is_finite_array(history$period, count), length(history$customer) == count,
    !is.unsorted(history$customer),
    history$customer %in% 0:length(history$ids), is_finite_array(unname(unlist(history$clock)), 3),
    sum(history$sets$sizes) == length(history$sets$positions), is_number(history$prior_sets)
  ))
}

is_sound_member <- function(member, n) {
  if (!is.list(member) || !is_numbering(member[["block"]], n, 0)) return(FALSE)
  weights <- member[["weights"]]
  sizes <- tabulate(member$block, max(member$block, 0))
  is_block <- function(x, size) is_finite_array(x, c(size, size)) && all(diag(x) == 1)
  is_complete <- all(
    length(weights) > 0, is_finite_array(weights, length(weights)),
    is_finite_array(member[["log_quality"]], c(length(weights), n)),
    is.list(member[["similarity"]]), length(member[["similarity"]]) == length(sizes)
  )
  is_complete && all(
    weights >= 0, abs(member$log_quality) < 300, unlist(Map(is_block, member$similarity, sizes))
  )
}

component_weights <- function(mixture) unlist(lapply(mixture$members, `[[`, "weights"))

component_members <- function(members) {
  rep(seq_along(members), lengths(lapply(members, `[[`, "weights")))
}

# The core's form of a checked mixture, which holds every component's marginal kernel.
prepared_mixture <- function(mixture) {
  cached(mixture, "prepared", prepare_members(mixture$members, mixture$empty))
}

# Frees that now, where the garbage collector would not see how large it is.
forget_prepared <- function(mixture) {
  values <- if (!is.null(mixture)) find_store(mixture)$values
  if (is.null(values$prepared)) return(invisible())
  core_mixture_release(values$prepared)
  rm("prepared", envir = values)
}

prepare_members <- function(members, empty = 0) {
  entries <- vapply(members, function(member) {
    length(member$weights) * (3 * length(member$block) + sum(lengths(member$similarity)))
  }, 0)
  check_memory(8 * (sum(entries) + max(entries)), "This mixture", "Fit fewer `components`.")
  core_mixture_prepare(members, empty, length(members[[1]]$block))
}

# `use(prepared)` for members that are needed only once.
with_members <- function(members, use) {
  prepared <- prepare_members(members)
  on.exit(core_mixture_release(prepared))
  use(prepared)
}

# Each component's `log_z`; its `reach`, the chance that its kernel draws a non-empty set; and given
# such a set, its `inclusion` probabilities as components by items.
nonempty_moments <- function(prepared) {
  moments <- core_mixture_components(prepared)
  moments$reach <- pmax(-expm1(-moments$log_z), .Machine$double.xmin)
  moments$inclusion <- pmin(pmax(moments$inclusion / moments$reach, 0), 1)
  moments
}

component_moments <- function(mixture) {
  cached(mixture, "moments", nonempty_moments(prepared_mixture(mixture)))
}

# Components by sets.
component_chances <- function(mixture, sets) {
  check_memory(
    32 * length(mixture$segment) * length(sets$sizes), "A matrix of sets by components",
    "Assign fewer sets at once."
  )
  core_mixture_log_probabilities(prepared_mixture(mixture), sets, TRUE)
}

# Component `number` as a member of its own.
single_component <- function(mixture, number) {
  owners <- component_members(mixture$members)
  member <- mixture$members[[owners[number]]]
  member$log_quality <- member$log_quality[number - sum(owners < owners[number]), , drop = FALSE]
  member$weights <- 1
  member
}

# S among the items at `positions`.
member_similarity <- function(member, positions = seq_along(member$block)) {
  S <- diag(length(positions))
  block <- member$block[positions]
  for (b in setdiff(block, 0)) {
    places <- match(positions[block == b], which(member$block == b))
    S[block == b, block == b] <- member$similarity[[b]][places, places]
  }
  S
}

component_kernel <- function(mixture, number) {
  member <- single_component(mixture, number)
  quality <- exp(c(member$log_quality))
  if (length(member$similarity) == 0) {
    factors <- matrix(0, length(quality), 0)
    return(new_dpp_kernel("factored", mixture$items, diagonal = quality, factors = factors))
  }
  L <- member_similarity(member) * tcrossprod(sqrt(quality))
  new_dpp_kernel("dense", mixture$items, L = L, symmetric = identical(L, t(L)))
}

#' The kernels inside a mixture
#'
#' Takes a mixture apart into ordinary kernels, to plot, sample or compute with one at a time.
#'
#' The mixture gives the empty set the probability `empty`. Otherwise it picks a kernel by its
#' weight and draws a non-empty set from it, so for any other set
#' `P(Y) = (1 - empty) * sum(weights * P_c(Y) / (1 - P_c({})))`.
#'
#' @param mixture The result of [dpp_mixture()].
#' @param which The numbers of the components wanted; by default all. With a similarity each takes
#'   a matrix of items by items.
#' @return A list of `dpp_kernel` objects, with the attributes `weights` (which sum to 1 over all
#'   components), `segment` and `empty`.
#' @examples
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))
#' kernels <- dpp_components(dpp_mixture(baskets[1:500], components = 2))
#' attr(kernels, "weights")
#' kernels[[1]]
#' @export
dpp_components <- function(mixture, which = NULL) {
  check_required("mixture")
  mixture <- check_mixture(mixture)
  weights <- component_weights(mixture)
  numbers <- check_vector(which %||% seq_along(weights), name = "which")
  if (!all(numbers %in% seq_along(weights))) {
    abort_argument("which", sprintf("numbers from 1 to %d", length(weights)), which)
  }
  if (has_similarity(mixture)) {
    check_memory(
      8 * (length(numbers) + 2) * length(mixture$items)^2, "The list of kernels",
      "Take some with `which`, or keep fewer items with dpp_condition(exclude = )."
    )
  }
  structure(
    lapply(numbers, component_kernel, mixture = mixture),
    weights = weights[numbers], segment = mixture$segment[numbers], empty = mixture$empty
  )
}

has_similarity <- function(mixture) any(lengths(lapply(mixture$members, `[[`, "similarity")) > 0)
