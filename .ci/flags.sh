# shellcheck shell=bash
# For the checks that call a compiler themselves.
flags=(-std=c++20 -pthread -Iinclude -isystem /usr/include/eigen3 -DOMPI_SKIP_MPICXX
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
if command -v mpicxx >/dev/null; then
  for folder in $(mpicxx --showme:incdirs); do flags+=(-isystem "$folder"); done
fi

# as_one_unit FILE...: prints a source that includes them all, each with a main of its own name.
as_one_unit() {
  local file name
  for file; do
    name=${file//[^a-zA-Z0-9]/_}
    printf '#define main main%s\n#define LLVMFuzzerTestOneInput fuzz%s\n' "$name" "$name"
    printf '#include "%s"\n#undef main\n#undef LLVMFuzzerTestOneInput\n' "$file"
  done
}
