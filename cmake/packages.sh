# shellcheck shell=bash
# need_packages NAME...: installs the missing Debian packages. Without apt, it says what to install.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    cat >&2 <<END
There is no apt here, so nothing is installed for you. You need a C++20 compiler (GCC 12 or later, or
Clang), CMake 3.21 or later, Eigen 3.4 or later, Boost's headers and CLI11; for the tests, Catch2 too.
  macOS   xcode-select --install; brew install cmake ninja eigen boost cli11 catch2
  Fedora  sudo dnf install gcc-c++ cmake ninja-build eigen3-devel boost-devel cli11-devel catch-devel
  Arch    sudo pacman -S gcc cmake ninja eigen boost cli11 catch2
  conda   conda install -c conda-forge cxx-compiler cmake ninja eigen libboost-headers cli11 catch2
On Debian, this step installs: $*
END
    command -v cmake >/dev/null || { echo "CMake was not found." >&2 && return 1; }
    return
  fi
  local missing=() package sudo=()
  for package; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
