# shellcheck shell=bash
# Shared by the other scripts: installs Debian packages, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The packages that scripts/packages lists under these headings.
packages_for() {
  local purpose
  for purpose in "$@"; do
    sed -n "/^\[$purpose\]/,/^\$/{/^[[#]/!p}" "$root/scripts/packages"
  done | xargs -n1
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

# Elsewhere than on Debian and its kin, CMake names the libraries that are missing.
install_for() {
  if ! command -v apt-get >/dev/null; then
    command -v cmake >/dev/null && command -v ninja >/dev/null && return
    echo "Install the equivalents of these Debian packages: $(packages_for "$@" | xargs)" >&2
    return 1
  fi

  local package missing=() as_root=()
  for package in $(packages_for "$@"); do
    # Releases after Debian 12 have a new enough Boost under its plain name.
    if [[ $package == libboost1.81-dev ]] && ! grep -qs '^VERSION_ID="12"' /etc/os-release; then
      package=libboost-dev
    fi
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null </dev/null
}

# Gives the folder of a CMake preset.
folder_of() {
  case $1 in
    release | test) echo "$root/build" ;;
    *) echo "$root/build/$1" ;;
  esac
}

configure() {
  cmake -S "$root" --preset "$1" --log-level=WARNING >/dev/null
}

# build PRESET [TARGET]
build() {
  configure "$1"
  cmake --build "$(folder_of "$1")" --parallel "$(nproc)" --target "${2:-all}" >&2
}
