# Every target installs what it needs first. docs/development.md describes them.

DPPKIT_SHARED ?= $(CURDIR)/../shared
DPPKIT_PEERS ?= $(CURDIR)/../peers
override DPPKIT_SHARED := $(shell cd "$(DPPKIT_SHARED)" 2>/dev/null && pwd || echo "$(DPPKIT_SHARED)")
export DPPKIT_SHARED DPPKIT_PEERS FILE CUSTOMER TIME FILTER ONLY STRICT

# The package goes into build/library, and packages built from CRAN into build/packages.
export R_LIBS := $(CURDIR)/build/library:$(CURDIR)/build/packages$(if $(R_LIBS),:$(R_LIBS))

.PHONY: help demo test lint check sanitize coverage bench portability site generate clean
.NOTPARALLEL:

help:
	@echo 'make demo [FILE=baskets.csv]   fit a DPP, recommend items and draw a plot'
	@echo '  [CUSTOMER=name TIME=name]    also use the columns that say who bought, and when'
	@echo 'make test [FILTER=subsets]     run the tests'
	@echo 'make lint                      run the linters and the checks on the source tree'
	@echo 'make check                     run R CMD check --as-cran'
	@echo 'make sanitize [FILTER=...]     run the tests under ASan and UBSan'
	@echo 'make coverage                  measure line coverage of R and C++'
	@echo 'make bench [ONLY=name]         run the benchmarks and write docs/benchmarks.md'
	@echo 'make portability               check the core for Windows, clang with libc++, and ARM'
	@echo 'make site                      build the manual as a website in build/site'
	@echo 'make generate                  rewrite NAMESPACE, man/, the Rcpp glue and the build lists'
	@echo 'make clean                     remove build/'

demo test bench site:
	@bash tools/setup.sh $@
	@bash tools/install.sh
	@Rscript tools/$@.R

lint check sanitize portability:
	@bash tools/setup.sh $@
	@bash tools/$@.sh

coverage generate:
	@bash tools/setup.sh $@
	@Rscript tools/$@.R

clean:
	rm -rf build
