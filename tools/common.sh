# What the build scripts share. Sourced from the project's root.

jobs=$(getconf _NPROCESSORS_ONLN)

package_files() {
  find DESCRIPTION NAMESPACE LICENSE R src inst man -type f ! -name '*.o' ! -name '*.so' |
    LC_ALL=C sort
}

# copy_package FOLDER: a clean copy, so that no object file lands in the source tree.
copy_package() {
  rm -rf "$1"
  mkdir -p "$1"
  package_files | tar -cf - -T - | tar -xf - -C "$1"
}

# Dependencies count as system headers, whose warnings are not ours to fix.
system_includes() {
  Rscript -e 'headers <- sapply(c("Rcpp", "RcppEigen"), function(p) system.file("include", package = p))' \
    -e 'cat(paste("-isystem", shQuote(c(R.home("include"), headers))))'
}

# use_flags FLAGS: makes R compile in parallel, through ccache if there is one, with FLAGS added.
# STRICT=1 turns warnings into errors.
use_flags() {
  local flags=$1
  mkdir -p build
  export R_MAKEVARS_USER="$PWD/build/Makevars"
  : >"$R_MAKEVARS_USER"
  if [ -n "${STRICT:-}" ]; then flags="$flags -Wall -Wextra -Werror $(system_includes)"; fi
  {
    echo "CXX17FLAGS += $flags"
    # R's table of routines casts function pointers.
    if [ -n "${STRICT:-}" ]; then echo 'RcppExports.o: CXX17FLAGS += -Wno-cast-function-type'; fi
    if command -v ccache >/dev/null; then echo 'CXX17 := ccache $(CXX17)'; fi
  } >>"$R_MAKEVARS_USER"
  export CCACHE_DIR="${CCACHE_DIR:-$PWD/build/ccache}" CCACHE_NOHASHDIR=1
  export CCACHE_SLOPPINESS=locale MAKEFLAGS="-j$jobs"
}

# install_package LIBRARY [OPTION...]: does nothing if the sources and the flags are unchanged.
install_package() {
  local library=$1 stamp
  shift
  stamp=$({ package_files | xargs cksum; cat "$R_MAKEVARS_USER"; R --version; } | cksum)
  if [ "$stamp" = "$(cat "$library/dppkit/stamp" 2>/dev/null)" ]; then return; fi
  echo "Installing dppkit into $library. The first time takes a few minutes."
  mkdir -p "$library"
  copy_package build/source/dppkit
  if ! R CMD INSTALL --library="$library" "$@" build/source/dppkit >build/install.log 2>&1; then
    grep -v -e ' -c .* -o ' build/install.log | tail -n 60 >&2
    return 1
  fi
  echo "$stamp" >"$library/dppkit/stamp"
}
