#!/usr/bin/env bash
# Installs the package into build/library.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/common.sh

use_flags ""
install_package build/library
