#!/usr/bin/env bash
# Builds the addon with cmake-js, as a cluster site would, and runs the tests that exercise native
# code, and the fuzzers, under the address and undefined-behaviour sanitizers, with caps on the
# memory of each process and on the time.
set -euo pipefail
cd "$(dirname "$0")/.."

options=(--CDRESOLVENT_WERROR=ON --CDRESOLVENT_SANITIZE=ON --CDBLA_VENDOR=OpenBLAS)
if [ -d build/Release/lib ]; then
  # The local prefix stands in for a site's own libraries.
  prefix="$PWD/deps/prefix/usr"
  options+=("--CDCMAKE_PREFIX_PATH=$prefix" "--CDCMAKE_LIBRARY_PATH=$(echo "$prefix"/lib/*/openblas-pthread)")
  # CMake's trial link of OpenBLAS needs the Fortran runtime, which the system may lack.
  options+=("--CDCMAKE_EXE_LINKER_FLAGS=-Wl,-rpath-link,$(echo "$prefix"/lib/*-linux-gnu)")
fi
npx cmake-js compile --out build-cmake --parallel 2 --log-level warn "${options[@]}"
npm run --silent build:js

RESOLVENT_ADDON="$PWD/build-cmake/Release/resolvent.node" \
  LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:handle_segv=2:hard_rss_limit_mb=4096 \
  timeout 20m npx vitest run --project quick test/native test/linalg test/spectral \
  test/nonlinear test/waves test/equations test/io test/jobs/fuzz
