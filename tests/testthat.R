library(testthat)
library(dppkit)

test_check("dppkit")
