# A *tie* is a listed pair with a strong effect. The penalties that keep chance pairs out of S would
# also blunt it, and the model would then not believe what it prints. So ties are spared them.

MIXTURE_TIES <- list(
  repelling = 0.4, # the highest odds ratio of a tie between substitutes
  attracting = 4, # and the lowest between complements
  sparse = 3, # if a complement's count over that ratio is under this, the usual start is far off
  leeway = 0.05, # a fit starts as if a pair met, and failed to meet, at least this share of times
  repulsion = 0.5, # the penalty that stays on a substitute's row of U
  attraction = 1, # and on a complement's entry of K, where it starts
  only = 1000, # a penalty on U that leaves nothing but the ties
  explained = 0.25, # components explain substitutes if they expect under this share of meetings
  detour = 10 # the ridge on a substitute's row of K, in full if the pair never meets
)

# The ties among `pairs`. Each has its items `a` below `b`, a `key`, how often it `met` and is
# `expected` to, its `odds` ratio, the share of each item's sets that are `apart` from the other,
# and whether it `is_far` from the usual start.
strong_ties <- function(pairs, counts) {
  ties <- data.frame(
    a = as.integer(pairs$item_a), b = as.integer(pairs$item_b), met = as.double(pairs$observed)
  )
  ties$key <- ties$a + as.double(length(counts)) * ties$b
  ties_against(ties, as.double(pairs$expected), counts)
}

ties_against <- function(ties, expected, counts) {
  apart <- function(item, both) pmax(1 - both / counts[item], MIXTURE_TIES$leeway)
  ties$expected <- expected
  ties$apart_a <- apart(ties$a, ties$met)
  ties$apart_b <- apart(ties$b, ties$met)
  ties$odds <- pmax(ties$met / expected, MIXTURE_TIES$leeway) *
    apart(ties$a, expected) / ties$apart_a * apart(ties$b, expected) / ties$apart_b
  ties$is_far <- ties$odds > pmax(1, ties$met / MIXTURE_TIES$sparse)
  ties[which(ties$odds < MIXTURE_TIES$repelling | ties$odds > MIXTURE_TIES$attracting), ]
}

# The ties that a member's S must hold: those within a block that its components do not explain.
member_ties <- function(data, start, block) {
  ties <- data$ties[block[data$ties$a] > 0 & block[data$ties$a] == block[data$ties$b], ]
  chances <- start$counts / sqrt(start$totals + MIXTURE_PRIOR$pseudo_count)
  expected <- colSums(chances[, ties$a, drop = FALSE] * chances[, ties$b, drop = FALSE])
  is_left <- ties$odds > 1 | expected > MIXTURE_TIES$explained * ties$expected
  expected <- ifelse(ties$odds > 1, pmax(expected, ties$expected), ties$expected)
  ties_against(ties[is_left, ], expected[is_left], data$counts)
}

repulsion_weights <- function(weight, ties, n_items) {
  spared <- unlist(ties[ties$odds < 1, c("a", "b")])
  replace(rep(weight, n_items), spared, min(weight, MIXTURE_TIES$repulsion))
}

# An item's quality is its odds in the absence of its complement, of which the strongest counts.
complement_offsets <- function(ties, n_items) {
  ties <- ties[rev(which(ties$is_far)), ]
  replace(numeric(n_items), rbind(ties$a, ties$b), log(rbind(ties$apart_a, ties$apart_b)))
}

# U, with each of these substitutes at its odds ratio of 1 - S_ab^2. One that is not near it yet
# takes the column that its block uses least.
with_substitutes <- function(start, ties, block) {
  U <- matrix(start, length(block))
  for (tie in which(ties$odds < 1)) {
    pair <- c(ties$a[tie], ties$b[tie])
    similar <- sqrt(1 - ties$odds[tie])
    now <- stats::cov2cor(diag(2) + tcrossprod(U[pair, , drop = FALSE]))[1, 2]
    if (abs(now) > (1 - MIXTURE_TIES$leeway) * similar) next
    column <- which.min(colSums(U[block == block[pair[1]], , drop = FALSE]^2))
    U[pair, column] <- c(1, if (now < 0) -1 else 1) * sqrt(similar / (1 - similar))
  }
  U
}

# The free skew part, in which complements are spared. Those that are new to the start and far from
# it are put at their odds ratio of 1 + K_ab^2. Substitutes could meet by way of a third item,
# unless their rows of K are alike, so those rows are held near zero.
with_complements <- function(skew, ties, block) {
  place <- stats::ave(block, block, FUN = seq_along)
  before <- cumsum(c(0, choose(tabulate(block), 2)))
  entry <- function(a, b) {
    before[block[a]] + choose(pmax(place[a], place[b]) - 1, 2) + pmin(place[a], place[b])
  }
  skew$ridge <- rep_len(skew$ridge, length(skew$start))
  for (tie in which(ties$odds < 1)) for (item in c(ties$a[tie], ties$b[tie])) {
    row <- entry(item, setdiff(which(block == block[item]), item))
    detour <- MIXTURE_TIES$detour * MIXTURE_TIES$leeway / ties$odds[tie]
    skew$ridge[row] <- pmax(skew$ridge[row], detour)
  }
  ties <- ties[ties$odds > 1, ]
  at <- entry(ties$a, ties$b)
  skew$ridge[at] <- pmin(skew$ridge[at], MIXTURE_TIES$attraction / ties$odds)
  skew$curvature[at] <- 2 * (ties$met + 1) / ties$odds
  is_moved <- ties$is_new & ties$is_far
  new <- at[is_moved]
  skew$start[new] <- ifelse(skew$start[new] < 0, -1, 1) * sqrt(ties$odds[is_moved] - 1)
  skew
}
