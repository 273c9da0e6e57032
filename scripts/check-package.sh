#!/usr/bin/env bash
# Installs the packed tarball, and the repository by its git URL, outside the checkout, and uses
# each as a user would. Then checks the prebuild, and runs the quick tests against it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

install_into() {
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true }' >package.json
  npm install --no-audit --no-fund --loglevel error "$2"
}

use_package() {
  local check='if (Math.abs(eigh([[2, 1], [1, 2]]).values[1] - 3) > 1e-14) process.exit(1);'
  node --input-type=module -e "import { eigh } from 'resolvent'; $check"
  node -e "const { eigh } = require('resolvent'); $check"
  if node --no-experimental-require-module -e 0 2>/dev/null; then
    node --no-experimental-require-module -e "const { eigh } = require('resolvent'); $check"
  fi
  node -e "for (const entry of Object.keys(require('resolvent/package.json').exports)) require('resolvent' + entry.slice(1));"
  printf '2,1\n1,2\n' >a.csv
  npx --no resolvent eigs a.csv -k 1 | grep ' 3\.0000'
  test -f node_modules/resolvent/dist/index.d.ts
}

tool() { "$root/node_modules/.bin/$1" "${@:2}"; }

# Without Node's own types, and without skipLibCheck.
check_types() {
  for ending in ts mts cts; do cp "$root/test/package/consumer.ts" "consumer.$ending"; done
  tool tsc --strict --noEmit --module node16 consumer.mts consumer.cts
  tool tsc --strict --noEmit --module preserve consumer.ts
  tool tsc --strict --noEmit --module commonjs --moduleResolution node10 --ignoreDeprecations 6.0 consumer.ts
  tool publint run --strict "$tarball"
  tool attw "$tarball"
}

check_hosts() {
  cp "$root"/test/host/programs/*.mjs "$root/test/package/jest.check.cjs" .
  cp -r node_modules/resolvent node_modules/other
  for program in *.mjs; do RESOLVENT_THREADS=2 node "$program" "$PWD/node_modules/other"; done
  tool jest --testMatch '**/jest.check.cjs'
  echo "import { eigh } from 'resolvent/async'; eigh([[3]]).then(({ values }) => console.log(values[0]));" |
    tool esbuild --bundle --platform=node --external:resolvent --log-level=error --outfile=out/main.cjs
  test "$(node out/main.cjs)" = 3
}

# The newest version of a system library, such as GLIBC, that the prebuild asks for.
newest() {
  objdump -T "$prebuild"/resolvent.node "$prebuild"/lib/* | grep -F '*UND*' |
    grep -o "\b$1_[0-9.]*" | sort -V | tail -1 || true
}

require_at_most() {
  local needed
  needed=$(newest "${1%_*}")
  if [ "$(printf '%s\n' "$needed" "$1" | sort -V | tail -1)" != "$1" ]; then
    echo "The prebuild needs $needed, but the docs promise $1." >&2
    exit 1
  fi
}

check_prebuild() {
  node "$root/scripts/check-prebuild.js" "$prebuild"
  test -f "$prebuild/licenses/GPL-2.txt"
  grep -F "needs $(newest GLIBC)" "$work/pack.log"
  require_at_most GLIBC_2.34
  if ! command -v micromamba >/dev/null || [ "$(uname -m)" != x86_64 ]; then return; fi
  # What CentOS 7 has.
  for version in GLIBC_2.17 GLIBCXX_3.4.19 CXXABI_1.3.7 GCC_4.8.0; do require_at_most $version; done
  # CentOS 7's own dynamic linker finds every library and every version.
  local portable="$root/deps/prefix-portable"
  local system="$portable/x86_64-conda-linux-gnu/sysroot/lib64"
  "$system/ld-linux-x86-64.so.2" --library-path "$system:$portable/lib" --list "$prebuild/resolvent.node" >/dev/null
  c++ -std=c++17 -fsyntax-only -I "$root/src-native" -idirafter "$portable/include" "$root/scripts/check-signatures.cpp"
}

cd "$root"
npm pack --loglevel error --pack-destination "$work" >/dev/null 2>"$work/pack.log" || { cat "$work/pack.log" >&2; exit 1; }
tarball=$(echo "$work"/resolvent-*.tgz)
# With these compilers, any attempt to build fails.
CC=false CXX=false install_into tarball "$tarball"
prebuild=$(echo "$PWD"/node_modules/resolvent/prebuilds/linux-*)
use_package
check_types
check_hosts
check_prebuild
(cd "$root" && RESOLVENT_ADDON="$prebuild/resolvent.node" tool vitest run --project quick)

install_into git "git+file://$root"
use_package
echo 'The package installs and runs, from the tarball and from git.'
