#!/usr/bin/env bash
# Usage: tools/setup.sh TARGET...
# Installs what the make targets need and the machine lacks: apt's binaries where there is apt,
# and other R packages from CRAN into build/packages.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p build/library build/packages
export R_LIBS="$PWD/build/packages${R_LIBS:+:$R_LIBS}"

has() { command -v "$1" >/dev/null; }
has_deb() { dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep 'ok installed' >/dev/null; }
is_root() { [ "$(id -u)" = 0 ]; }
can_use_apt() { has apt-get && { is_root || has sudo; }; }
uses_debian_r() { has R && [ "$(R RHOME)" = /usr/lib/R ]; }

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@")
  if is_root; then "${command[@]}"; else sudo "${command[@]}"; fi
}

updated=
apt_update() {
  # One broken source need not stop the install, which fails by itself if it must.
  [ -n "$updated" ] || apt_get update || true
  updated=yes
}

apt_install() {
  [ $# -gt 0 ] || return 0
  echo "Installing with apt: $*"
  apt_update
  apt_get install -y --no-install-recommends "$@" >/dev/null
}

# Programs, as command:package.
programs=(R:r-base-dev make:make)
for target in "$@"; do
  case $target in
    lint) programs+=(clang-format:clang-format clang-tidy:clang-tidy) ;;
    check) programs+=(pandoc:pandoc qpdf:qpdf) ;;
    sanitize) programs+=(g++:g++) ;;
    coverage) programs+=(gcov:gcc) ;;
  esac
done

debs=()
for program in "${programs[@]}"; do
  if has "${program%%:*}"; then continue; fi
  if ! can_use_apt; then
    echo "${program%%:*} is missing and apt cannot be used. Install it, then run this again." >&2
    exit 1
  fi
  debs+=("${program#*:}")
done
if can_use_apt && [ "$*" != generate ]; then
  has ccache || debs+=(ccache)
  if uses_debian_r && ! has_deb r-base-dev; then debs+=(r-base-dev); fi
  if uses_debian_r || ! has R; then has_deb 'libopenblas0*' || debs+=(libopenblas0-pthread); fi
fi
apt_install ${debs[@]+"${debs[@]}"}

missing=$(Rscript tools/packages.R list "$@")
if [ -n "$missing" ] && can_use_apt && uses_debian_r; then
  apt_update
  debs=()
  for package in $missing; do
    deb=r-cran-$(echo "$package" | tr '[:upper:]' '[:lower:]')
    if apt-cache show "$deb" 2>/dev/null | grep '^Filename:' >/dev/null; then debs+=("$deb"); fi
  done
  apt_install ${debs[@]+"${debs[@]}"}
fi
if [ -n "$missing" ]; then Rscript tools/packages.R install "$@"; fi
