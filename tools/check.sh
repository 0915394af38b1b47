#!/usr/bin/env bash
# Builds the tarball and runs R CMD check --as-cran on it, in build/check.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/common.sh

use_flags ""
root=$PWD
rm -rf build/check
mkdir -p build/check/dppkit
# R CMD build would copy all of build/ before it ignores it.
tar -cf - --exclude=./build --exclude=./.git . | tar -xf - -C build/check/dppkit
cd build/check

# The tests run as they do on CRAN, and the checks that need the network are off.
unset DPPKIT_SHARED NOT_CRAN
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_ORPHANED_=false
# These flags come from tools/common.sh and from Debian's R, not from the package.
export R_CHECK_ENVIRON="$PWD/check.Renviron"
echo "_R_CHECK_COMPILATION_FLAGS_KNOWN_='-Werror -Wno-cast-function-type -Wformat" \
  "-Werror=format-security -Wdate-time'" >"$R_CHECK_ENVIRON"

R CMD build dppkit
R CMD check --as-cran --no-manual dppkit_*.tar.gz || true
Rscript "$root/tools/check-log.R" dppkit.Rcheck/00check.log
