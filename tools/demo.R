# Fits a mixture to the baskets in FILE, or to the simulated shoppers, and shows what it learned.
# CUSTOMER and TIME name the columns of FILE that say who bought each basket, and when.

library(dppkit)
options(warn = 1)
set.seed(1)

file <- Sys.getenv("FILE")
if (!nzchar(file)) {
  cat("Using simulated shoppers. For your own data: make demo FILE=baskets.csv\n\n")
  file <- system.file("extdata", "shoppers.csv", package = "dppkit")
}
column <- function(variable) if (nzchar(Sys.getenv(variable))) Sys.getenv(variable)
customer <- column("CUSTOMER")
time <- column("TIME")
baskets <- read_subsets(file, keep = c(customer, time))
print(baskets)

cat("\n")
fit <- dpp_mixture(baskets, customer = customer, time = time)
print(fit)

favourite <- item_names(baskets)[which.max(summary(baskets)$frequency)]
if (length(item_names(baskets)) > 1 && any(lengths(baskets) > 1)) {
  cat("\nWhat goes with ", encodeString(format(favourite)), ":\n", sep = "")
  print(dpp_recommend(fit, favourite, by = "lift", min_probability = 0.01), digits = 2)
}

ids <- if (!is.null(customer)) stats::na.omit(set_data(baskets)[[customer]])
if (anyDuplicated(ids) > 0) {
  id <- ids[anyDuplicated(ids)]
  cat(
    "\nWhat customer ", encodeString(format(id, scientific = FALSE)), " may buy next, after ",
    sum(ids == id), " baskets:\n", sep = ""
  )
  print(dpp_recommend(fit, customer = id), digits = 2)
}

picture <- file.path("build", "demo.png")
grDevices::png(picture, width = 1200, height = 1100, res = 140)
plot(fit)
invisible(grDevices::dev.off())
cat("\nThe plot of the segments is in ", picture, "\n", sep = "")
