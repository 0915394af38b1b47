# What the methods for R's own generics share.

# The call of the function `name` as a result keeps it, for update().
stored_call <- function(call, name) {
  call[[1]] <- call("::", quote(dppkit), as.name(name))
  call
}

# update() for any result with a `call`. `changes` holds unevaluated arguments; NULL drops one.
update_call <- function(object, changes, evaluate, frame) {
  call <- object[["call"]]
  if (!is.call(call)) {
    abort("object", "This %s has no record of its call. Fit it again.", class(object)[1])
  }
  if (length(changes) > 0 && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    abort("argument", "Name every argument to change, as in `update(fit, x = sets)`.")
  }
  call <- as.call(utils::modifyList(as.list(call), as.list(changes)))
  if (check_flag(evaluate)) eval(call, frame) else call
}

# The value of `draw` under `seed`, with the attribute "seed" that stats::simulate() documents.
seeded_simulation <- function(seed, draw) {
  if (is.null(seed) && is.null(globalenv()$.Random.seed)) stats::runif(1)
  state <- globalenv()$.Random.seed
  result <- with_seed(seed, draw)
  attr(result, "seed") <- if (is.null(seed)) state else structure(seed, kind = as.list(RNGkind()))
  result
}

# The columns of glance() that broom derives from a logLik object.
likelihood_columns <- function(total) {
  list(logLik = c(total), df = attr(total, "df"), AIC = stats::AIC(total), BIC = stats::BIC(total))
}

# On a list, R's defaults for these generics return NULL or a matrix of lists without a word. So
# each class that has no method of its own gets one that fails clearly. Subclasses inherit it.
#' @evalNamespace refusals_to_register(c("coef", "fitted", "residuals"), "refuse_method")
#' @evalNamespace refusals_to_register("as.matrix", "refuse_method_of_x", except = TABLE_CLASSES)
NULL

TABLE_CLASSES <- c("dpp_selection", "dpp_subsample", "dpp_ranking", "dpp_effects")
LIST_CLASSES <- c(
  "subsets", "dpp_kernel", "dpp_diagnosis", "dpp_mixture", "dpp_glm", "dpp_offer", "rnm_solution",
  "rnm_plan", "rnm_fit", "submod", "mean_field", "log_partition", "posterior_agreement",
  "dr_maximum", "dpp_segments"
)

# The lines of NAMESPACE.
refusals_to_register <- function(generics, refusal, except = NULL) {
  defined <- ls(environment(abort))
  is_defined <- function(generic, class) paste(generic, class, sep = ".") %in% defined
  classes <- setdiff(c(LIST_CLASSES, TABLE_CLASSES), except)
  pairs <- expand.grid(generic = generics, class = classes[is_defined("plot", classes)])
  pairs <- pairs[!is_defined(pairs$generic, pairs$class), ]
  sprintf("S3method(%s,%s,%s)", pairs$generic, pairs$class, refusal)
}

refuse_method <- function(object, ...) abort_no_method(object)

refuse_method_of_x <- function(x, ...) abort_no_method(x)

abort_no_method <- function(x) {
  abort(
    "argument", "This method has no meaning for an object of class %s. See its `summary()`.",
    class(x)[1]
  )
}
