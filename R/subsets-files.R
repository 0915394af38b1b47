#' How files and tables are read
#'
#' The layouts, file formats and rules by which [read_subsets()] and [as_subsets()] find sets in a
#' table. A file with two readings is an error that gives a call for each, and a read that looks
#' doubtful draws a warning. Data frames follow the same rules, with their names as the header.
#'
#' @section Layouts:
#' ```
#' basket      joined basket     long          incidence     attributes
#' milk,tea    order,items       order,item    id,milk,tea   age,income
#' jam         1,"milk, tea"     1,milk        A,1,1         low,high
#'             2,jam             2,jam         B,0,3         high,high
#'                               1,tea
#' ```
#' * **Basket**: a set in each row. Rows may be ragged or padded and may start with a unique id.
#'   Beside columns named like `Item 1`, `Item 2`, other named columns are the id or are ignored.
#'   `NA` is padding only where it fills the tails of rows that all have the same number of cells.
#'   Elsewhere it is an item, with a warning unless it is quoted.
#' * **Joined basket**: one column holds each set, as `tea, jam`, `Drama|War`, `R;C`, `{tea,jam}` or
#'   `['tea', 'jam']`. A separator within quotes or brackets is text. Cells are split if they are
#'   in brackets, if the column has a name such as `items`, or if their parts recombine from row to
#'   row, which those of `milk, whole` do not. `cols` and `split` settle it.
#' * **Long**: a basket id and one item in each row, in any order of rows. Sets are sorted by id if
#'   the ids are whole numbers, and else keep the file's order. Where a basket is one customer on
#'   one day, name both: `cols = c("member", "date", "item")`. Other columns are ignored, unless
#'   `keep` or `threshold` asks for them. A missing id is an error. The columns `set`, `item`,
#'   `weight` of [write_subsets()] give weights.
#' * **Incidence**: a column for each item. Cells are marks (0/1, TRUE/FALSE, T/F, yes/no, y/n, or
#'   x or t and blank), or counts, ratings or abundances, which mean present above `threshold`.
#'   Blanks, `NA` and fillers such as `?` mean absent; among marks with explicit zeros that needs
#'   `threshold = 0`. One column may hold ids, and columns of remarks are ignored.
#' * **Attributes**: each cell becomes an item `column=value`, as in the arules package. A logical
#'   column is one item, present where it is true. Blanks, `NA` and `?` give no item. Numbers are
#'   not grouped, so use [cut()] first. This layout is never assumed, except in ARFF.
#'
#' An item that a set repeats counts once, and is reported. Blank lines, rows of only separators and
#' ids without an item are skipped with a message. If they are real observations, such as silences
#' between chords, use `empty = "keep"`: empty sets change a fit. A row of zeros in a file is always
#' an empty set. [as_subsets()] keeps every empty set unless it is given `empty = "skip"`.
#'
#' A shop's ledger lists returns and cancelled invoices with negative quantities. `threshold = 0`
#' leaves those rows out, and `empty = "skip"` the invoices that then hold nothing. The purchase
#' that was returned stays. A set whose kept column is blank, such as a sale to an unknown customer,
#' has `NA` there.
#'
#' @section Delimited text:
#' | What | Accepted |
#' | --- | --- |
#' | Encoding | UTF-8 and UTF-16 with or without a byte-order mark, and UTF-32 with one |
#' | Separator | Comma, semicolon, tab, bar, spaces, `::` and the like, Excel's `sep=;` line |
#' | Line end | LF, CR LF, CR and CR CR LF, also mixed |
#' | Quotes | Double quotes, doubled or after a backslash inside; apostrophes are text |
#' | Above the data | A header, title rows, `#` comments; copies of the header further down |
#' | Row names | Those of `write.csv()`, `write.table()` and pandas |
#'
#' Spaces around a cell are dropped. Labels are integers when all are plain whole numbers in R's
#' range, and else text, so `007` and ids of 18 digits stay whole.
#'
#' Text in no Unicode encoding is taken for Windows-1252, and the report calls that a guess. If it
#' is unlikely as that, it is read in the likeliest Cyrillic, Chinese, Japanese or Korean code page,
#' with a warning that names the others. For any other script, set `encoding`.
#'
#' @section Other formats:
#' * **Excel** workbooks (xlsx and xls) need readxl; see `sheet`.
#' * **JSON** and **JSON Lines** need jsonlite. Sets may be arrays, a field of each record, or the
#'   values of an object; records without an array are a table in one of the layouts. A field of
#'   nested records has a name such as `items.sku` in `cols`.
#' * **ARFF** needs foreign. Nominal attributes give `column=value`, and those of type `{t}` items.
#' * **SPMF**: `@ITEM` lines name the items, and utilities are ignored.
#' * **Orange** baskets: `tea=2` is two teas. Without the extension `.basket` that is assumed only
#'   if `tea` also stands alone; `threshold = 0` settles it, also for `tea:2` and `2x tea`.
#'
#' Parquet, Feather, SQLite, SPSS, Stata, saved R objects, XML, Matrix Market, sparse ARFF, SPMF's
#' sequences and some others are refused by name, with a way to load them.
#'
#' @section When a table is unclear:
#' These are errors:
#'
#' | Table | Settled by |
#' | --- | --- |
#' | `1,5` / `1,7` / `2,5`: pairs, or id and item | `format` |
#' | Several columns that could be the id, the item or the joined basket | `cols` |
#' | A customer beside dates or receipt numbers: a set per customer, or per visit | `cols` |
#' | A basket id that spans dates, customers or shops | `cols` |
#' | A kept column that changes within a set, other than a time within one visit | `cols`, `keep` |
#' | Row numbers, ids, dates or sizes before the items of a row | `cols` |
#' | Numbers that may be items or amounts; zeros that may be padding | `format`, `na` |
#' | A column such as an age or a total among counts | `cols`, `keep` |
#' | Columns that share values such as `high` | `format` |
#' | `whole milk` / `bread`: one item or two; two separators used about equally | `sep`, `split` |
#' | UTF-8 mixed with other bytes | `encoding` |
#' | An unclosed quote, or a truncated archive | mending the file |
#'
#' These are warnings:
#'
#' | Table | Settled by |
#' | --- | --- |
#' | A first row whose words occur nowhere else | `header`, `skip` |
#' | A first column whose labels occur nowhere else | `cols` |
#' | A filler such as `NULL` or `nan`, in any letter case, or a repeated `0` | `na` |
#' | A quantity that is zero or negative in the long layout | `threshold` |
#' | A label that looks like a whole basket; sets that all have one item | `split` |
#' | Labels that differ only in case, spacing, the encoding of accents or `.0` | mending the file |
#' | A footer such as `Total`; an id rounded to `1.23457E+17` | mending the file |
#'
#' Detection looks at the first 1,000 rows and 200 columns, and is a judgement. A header of ordinary
#' words above a few baskets of words cannot be told from data, and the report then says "no
#' header". Nor can a table whose rows are the items and whose columns are the sets: transpose it
#' first. In a script, pass `format`, `sep` and `header`.
#'
#' @section Limits:
#' A file is held in memory. Reading is planned at 10 bytes for each byte of text, so the default
#' `options(dppkit.max_bytes)` admits 400 MB, and no setting admits 2 GB. JSON and ARFF take more
#' time and memory than delimited text. Split a larger file and join the parts with `c()`.
#'
#' @seealso [read_subsets()], [write_subsets()], [trim_subsets()]
#' @name subsets-files
NULL
