test_that("a customer beside dates or receipts is ambiguous until `cols` settles it", {
  visits <- paste(
    "Member_number,Date,itemDescription/7,21-07-2015,tea/8,05-01-2015,jam",
    "7,22-07-2015,jam/7,21-07-2015,milk", sep = "/"
  )
  expect_refused(visits, "ambiguous", "\"Member_number\", \"Date\", \"itemDescription\"")
  expect_read(visits, "milk+tea/jam/jam", cols = 1:3)
  expect_read(visits, "jam+milk+tea/jam", cols = c(1, 3))
  expect_error(as_subsets(read.csv(text = gsub("/", "\n", visits))), "cols", class = "dppkit_error")

  receipts <- "1,7,tea/1,7,jam/2,8,tea/2,8,milk/3,7,jam"
  expect_refused(paste0("Bon,customer,product/", receipts), "ambiguous", "\"Bon\"")
  expect_read(paste0("SalesOrderID,customer,product/", receipts), "jam+tea/milk+tea/jam")
  expect_refused("id,Bon,item/11,1,tea/12,1,jam/13,2,tea/14,2,jam/15,3,jam", "ambiguous", "Bon")
  # A date that belongs to the customer offers no second reading.
  expect_read("user,joined,item/7,2015-07-21,tea/8,2015-01-05,jam/7,2015-07-21,jam", "jam+tea/jam")
})

test_that("other columns beside numbered items are not items", {
  expect_read("OrderID,Date,Item1,Item2/1,2020-01-02,tea,jam/2,2020-01-02,jam,", "jam+tea/jam")
  expect_read("Item(s),Item 1,Item 2/2,tea,jam/1,jam/1,tea", "jam+tea/jam/tea")
  expect_read("Name,Product 1,Product 2/Ann,tea,jam/Bob,jam,", "jam+tea/jam")
  expect_read("item1,item2,item3/tea,jam/milk", "jam+tea/milk")
  expect_read("id,item1,item2/A,1,0/B,1,1", "item1/item1+item2")
})

test_that("the report names ignored columns and a missing header", {
  expect_message(
    read_subsets(file_with(c("order,item,price", "1,tea,2.5", "1,jam,3.5"))), "ignoring \"price\""
  )
  expect_message(read_subsets(file_with(c("first,second", "tea,jam", "milk"))), "no header")
})

test_that("fillers, brackets, repeated names and absent items draw warnings", {
  for (filler in c("NULL", "nan", "-", "0")) {
    expect_doubted(gsub("_", filler, "tea,jam,milk/jam,_,_/milk,tea,_"), "label", "filler")
  }
  expect_doubted("```csv/tea,jam/jam/```", "label", "comment")
  expect_doubted("[tea,jam]/[jam]/[milk,tea,jam]", "label", "bracket")
  expect_doubted("tea,jam,milk/,jam,/tea,,milk/,,milk", "header", "only its label")
  expect_doubted("order,item,value/1,tea,1/1,jam,0/2,tea,0/2,jam,1", "amount", "2 lines.*line 3")
  expect_read("0,5,7/0,2/5", "0+5+7/0+2/5")
})

test_that("marks may be in scientific notation", {
  expect_read("tea,jam/1.00E+00,0.00E+00/1.0e+00,1e0", "tea/jam+tea")
})
