# shellcheck shell=bash
# For the checks that call a compiler themselves.
flags=(-std=c++20 -pthread -Iinclude -isystem /usr/include/eigen3 -DOMPI_SKIP_MPICXX
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
if command -v mpicxx >/dev/null; then
  for folder in $(mpicxx --showme:incdirs); do flags+=(-isystem "$folder"); done
fi

# as_one_unit FILE...: prints a source that includes them all, each with a main of its own name.
as_one_unit() {
  local count=0 file
  for file; do
    count=$((count + 1))
    printf '#define main main_%s\n#define LLVMFuzzerTestOneInput fuzz_%s\n' $count $count
    printf '#include "%s"\n#undef main\n#undef LLVMFuzzerTestOneInput\n' "$file"
  done
}
