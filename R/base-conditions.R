# Classed conditions. `format` is a sprintf() format written in the package; users' text goes in
# `...`, so it is never interpreted. `data` is a list of fields for the condition to carry.

new_condition <- function(type, kind, message, data) {
  prefix <- paste0("dppkit_", type)
  structure(
    c(list(message = message, call = NULL), data),
    class = c(paste0(prefix, "_", kind), prefix, type, "condition")
  )
}

abort <- function(kind, format, ..., data = list()) {
  stop(new_condition("error", kind, sprintf(format, ...), data))
}

warn <- function(kind, format, ..., data = list()) {
  warning(new_condition("warning", kind, sprintf(format, ...), data))
}

inform <- function(kind, format, ..., data = list()) {
  message(new_condition("message", kind, paste0(sprintf(format, ...), "\n"), data))
}
