# Writes inst/extdata/groceries.csv: simulated baskets with known substitutes and complements.
# A shopper visits each shelf with some chance and takes one of its items, rarely a second.

set.seed(1)

shelves <- list(
  list(visit = 0.70, items = c("whole milk" = 5, "skimmed milk" = 4, "oat milk" = 2)),
  list(visit = 0.62, items = c("white bread" = 1, "brown bread" = 1)),
  list(visit = 0.52, items = c("coffee" = 4, "tea" = 3)),
  list(visit = 0.42, items = c("butter" = 3, "margarine" = 2)),
  list(visit = 0.40, items = c("pasta" = 4, "rice" = 3)),
  list(visit = 0.36, items = c("apples" = 3, "pears" = 2)),
  list(visit = 0.32, items = c("cola" = 1, "lemonade" = 1)),
  list(visit = 0.30, items = c("chicken" = 3, "tofu" = 2)),
  list(visit = 0.26, items = c("cornflakes" = 1, "muesli" = 1))
)
extras <- c("eggs" = 0.24, "bananas" = 0.20, "cheese" = 0.14, "tomato sauce" = 0.04,
            "biscuits" = 0.05, "jam" = 0.04)
# Each of these raises the chance of an extra.
complements <- data.frame(
  with = c("pasta", "tea", "butter"), extra = c("tomato sauce", "biscuits", "jam"),
  raise = c(0.35, 0.25, 0.20)
)

draw_basket <- function() {
  basket <- unlist(lapply(shelves, function(shelf) {
    taken <- (runif(1) < shelf$visit) * (1 + (runif(1) < 0.02))
    sample(names(shelf$items), taken, prob = shelf$items)
  }))
  chance <- extras
  raised <- complements[complements$with %in% basket, ]
  chance[raised$extra] <- chance[raised$extra] + raised$raise
  basket <- c(basket, names(extras)[runif(length(extras)) < chance])
  if (length(basket) == 0) draw_basket() else sample(basket)
}

writeLines(replicate(2000, paste(draw_basket(), collapse = ",")), "inst/extdata/groceries.csv")
