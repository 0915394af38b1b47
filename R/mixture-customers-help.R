#' Recommend to returning customers
#'
#' Give [dpp_mixture()] the columns that say who took each set and when, and it learns how a
#' customer's own history, their taste and what is selling change their next set. Nothing has to be
#' tuned. [dpp_recommend()], [predict()][predict.dpp_mixture] and [dpp_condition()] then take a
#' `customer`, [dpp_evaluate()] scores new sets in order of time, and [dpp_observe()] takes them in.
#'
#' **Such a fit holds the customers' ids and all their purchases.** Share or store it as you would
#' those, and its checkpoints and segments too. `dpp_condition(fit)` gives the mixture for a
#' stranger, which holds neither.
#'
#' @section The model:
#' A customer's next set is again a mixture of DPPs, with the same similarity, so every verb is
#' exact for it. Three things change the mixture.
#' * **What is selling.** Each item's quality follows its recent sales, as far as that predicted
#'   later sets better. This also holds for strangers.
#' * **Their taste.** The components' weights follow the customer's latest sets, and all qualities
#'   are lowered as far as customers keep to what they know.
#' * **Their own items.** A regression gives the chance that they take each one again. It knows how
#'   often and how lately they took it, how often others take it again, how it sells, and how much
#'   and how often they buy. The item's quality is scaled until it has that chance.
#'
#' Every set is predicted from strictly earlier times only, so sets of one time do not see each
#' other. Settings are chosen on the latest fifth of the sets, or on a fifth of the customers if
#' there is no time. If history does not predict those better, it is not used. The print says what
#' it was worth. The segments of such a fit are segments of customers; see [dpp_segments()].
#'
#' @section Customers and times:
#' Ids may be numbers or text. A set whose customer is missing or unknown is a stranger's, and a
#' message counts those. Without a `customer`, every verb answers for a stranger who comes now.
#'
#' Times may be dates, date-times, numbers, or dates as text. Text such as "03/04/2024" is an error
#' unless some date in the column shows whether the day or the month comes first. Without `time`,
#' each customer's sets are taken to be in the order of their rows, and nothing is learned about
#' what is selling. A verb's `time` is by default just after the latest set.
#' @section From a shop's ledger:
#' The CRAN package onlineretail has a row for each line of an invoice. Cancelled invoices have
#' negative quantities, which `threshold` and `empty` leave out.
#' ```r
#' baskets <- as_subsets(
#'   onlineretail::onlineretail, cols = c("InvoiceNo", "Description"),
#'   keep = c("CustomerID", "InvoiceDate"), threshold = 0, na = "?", empty = "skip"
#' )
#' fit <- dpp_mixture(baskets, customer = "CustomerID", time = "InvoiceDate")
#' dpp_recommend(fit, customer = 17850)
#' ```
#' @examples
#' # Simulated: 100 customers, each of whom comes weekly and has a favourite of their own.
#' baskets <- read_subsets(system.file("extdata", "shoppers.csv", package = "dppkit"))[1:800]
#' set.seed(1)
#' favourite <- rep(sample(item_names(baskets), 100, replace = TRUE), 8)
#' baskets <- as_subsets(Map(union, baskets, favourite))
#' set_data(baskets) <- data.frame(who = rep(1:100, 8), week = rep(1:8, each = 100))
#'
#' fit <- dpp_mixture(baskets[1:700], components = 4, customer = "who", time = "week")
#' fit
#' dpp_recommend(fit, customer = 1:2, n = 2)
#' dpp_recommend(fit, "pasta", customer = 1, n = 2, only_new = TRUE)
#' dpp_evaluate(fit, baskets[701:800])[c("loglik", "loglik_stranger", "recall", "recall_own")]
#' simulate(dpp_condition(fit, customer = 1), 3)
#' @name dpp-customers
NULL
