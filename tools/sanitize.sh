#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer. Needs Linux and GCC.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/common.sh

STRICT='' use_flags "-O1 -g1 -UNDEBUG -U_FORTIFY_SOURCE -D_GLIBCXX_ASSERTIONS -fno-omit-frame-pointer"
sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
echo "CXX17 += $sanitizers" >>"$R_MAKEVARS_USER" # in CXX17, so that the linker gets them too
install_package build/sanitize --no-test-load

# R is not built with ASan, so its runtime is loaded first; R never frees some of its memory.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
  R_LIBS="$PWD/build/sanitize:${R_LIBS:-}" Rscript tools/test.R
