#!/usr/bin/env bash
# Runs clang-format with the given flags on every C and C++ file.
set -euo pipefail
find src-native scripts test examples bench \( -name '*.cpp' -o -name '*.h' -o -name '*.c' \) -print0 |
  xargs -0 clang-format "$@"
