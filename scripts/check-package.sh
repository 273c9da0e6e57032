#!/usr/bin/env bash
# Installs the packed tarball, and the repository by its git URL, outside the checkout, and uses
# each by import, require and npx.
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
  test -f node_modules/resolvent/dist/types/index.d.ts
}

cd "$root"
npm pack --loglevel error --pack-destination "$work" >/dev/null
# With these compilers, any attempt to build fails.
CC=false CXX=false install_into tarball "$(echo "$work"/resolvent-*.tgz)"
use_package
prebuild=$(echo node_modules/resolvent/prebuilds/linux-*)
test -f "$prebuild/licenses/GPL-2.txt"
node -e "
  require('resolvent').info();
  const loaded = fs.readFileSync('/proc/self/maps', 'utf8').match(/\S*lib(open)?(blas|lapack|arpack|umfpack|cholmod|fftw|gfortran)\S*/g);
  assert(loaded.every((path) => path.includes('/prebuilds/')), 'a library came from the system');"
glibc=$(objdump -T "$prebuild"/resolvent.node "$prebuild"/lib/* | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -1)
if [ "$(printf '%s\n' "$glibc" GLIBC_2.34 | sort -V | tail -1)" != GLIBC_2.34 ]; then
  echo "The prebuild needs $glibc, but the docs promise 2.34. Build it on an older system." >&2
  exit 1
fi

install_into git "git+file://$root"
use_package
echo 'The package installs and runs, from the tarball and from git.'
