# shellcheck shell=bash
# For the checks that call a compiler themselves.
flags=(-std=c++20 -pthread -Iinclude -isystem /usr/include/eigen3 -DOMPI_SKIP_MPICXX
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
if command -v mpicxx >/dev/null; then
  for folder in $(mpicxx --showme:incdirs); do flags+=(-isystem "$folder"); done
fi
