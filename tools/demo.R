# Fits a DPP to the baskets in FILE, or to the simulated groceries, and shows what it learned.

library(dppkit)
options(warn = 1)

file <- Sys.getenv("FILE")
if (!nzchar(file)) {
  cat("Using simulated groceries. For your own data: make demo FILE=baskets.csv\n\n")
  file <- system.file("extdata", "groceries.csv", package = "dppkit")
}
baskets <- read_subsets(file)
print(baskets)

n_items <- length(item_names(baskets))
cat("\n")
fit <- dpp_fit(baskets)
print(fit)

favourite <- item_names(baskets)[which.max(summary(baskets)$frequency)]
if (n_items > 1 && any(lengths(baskets) > 1)) {
  cat("\nThe likeliest next items for a basket that holds ", encodeString(format(favourite)), ":\n",
      sep = "")
  print(dpp_recommend(fit, favourite, n = min(5, n_items - 1)))
}

picture <- file.path("build", "demo.png")
grDevices::png(picture, width = 1200, height = 1100, res = 140)
plot(fit)
invisible(grDevices::dev.off())
cat("\nThe plot of the fit is in ", picture, "\n", sep = "")
