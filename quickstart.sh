#!/usr/bin/env bash
# ./quickstart.sh        builds the emubayes program and calibrates a small simulator
# ./quickstart.sh test   builds and runs the tests
# Arguments after "test" go to CMake.
set -euo pipefail
cd "$(dirname "$0")"
source cmake/packages.sh

packages=(g++ cmake ninja-build ccache libeigen3-dev libboost-dev libcli11-dev)
case ${1-} in
  "") tests=OFF ;;
  test) tests=ON && packages+=(catch2 pkgconf libcpp-httplib-dev nlohmann-json3-dev) && shift ;;
  *) echo "usage: $0 [test [CMake arguments]]" >&2 && exit 2 ;;
esac
need_packages "${packages[@]}"

cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
if [[ ! -e build/CMakeCache.txt ]] && command -v ninja >/dev/null; then export CMAKE_GENERATOR=Ninja; fi
cmake -S . -B build -DEMUBAYES_ARCH=native -DEMUBAYES_BUILD_TESTS=$tests "$@"

if [[ $tests == ON ]]; then
  cmake --build build --parallel "$cores" --target tests
  ctest --test-dir build --parallel "$cores" --output-on-failure --no-tests=error
  exit
fi

echo "Compiling. The first time takes a minute or two." >&2
cmake --build build --parallel "$cores" --target emubayes_cli emubayes-make-tables
tables=build/quickstart
[[ -e $tables/runs.csv ]] || build/bin/emubayes-make-tables $tables
build/bin/emubayes run --priors $tables/priors.csv --observations $tables/observations.csv \
  --out $tables/study --budget 30 -- build/bin/emubayes-make-tables --simulate
echo "Open $tables/study/report.html, then see docs/tutorial.md." >&2
