# shellcheck shell=bash
# Builds the demo's images. `base` may name the image to start from.

# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/setup.sh"

base=""
build_options=()

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) && return 0
  echo "$output" >&2
  return 1
}

# Makes the image $1 of Debian release $2, from this machine's apt sources and proxy settings.
bootstrap_base() (
  echo "Making a base image from Debian's packages"
  install_for docker
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  {
    apt-config dump | grep -E '^Acquire::(https?::|Check-)' || true
    echo 'Acquire::Languages "none";'
  } >"$scratch/apt.conf"
  printf '%s\n' force-unsafe-io 'path-exclude=/usr/share/'{doc,info,locale,man}'/*' \
    'path-include=/usr/share/doc/*/copyright' >"$scratch/dpkg.conf"
  mapfile -t sources < <(grep -lsE "^(deb|Suites:).* ($2|stable|oldstable)( |\$)" \
    /etc/apt/sources.list /etc/apt/sources.list.d/debian*.{list,sources})
  ((${#sources[@]} > 0)) || fail "found no apt source for $2; name an image with --base"
  # Without root, mmdebstrap reads these as another user.
  chmod -R a+rX "$scratch"
  # The hook saves the 50 MB of Perl that merging /usr would otherwise need.
  options=(--variant=apt --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr
    --aptopt="$scratch/apt.conf" --dpkgopt="$scratch/dpkg.conf")
  if grep -q '^[^#]*https:' "${sources[@]}"; then options+=(--include=ca-certificates); fi
  quietly mmdebstrap "${options[@]}" "$2" "$scratch/base.tar" "${sources[@]}"
  docker import "$scratch/base.tar" "$1" >/dev/null
)

# On Debian the base is made here. That needs no registry, and suits a binary built on this machine.
choose_base() {
  local release
  if [[ -z $base ]] && grep -qsx ID=debian /etc/os-release; then
    release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    base=structcache-base:$release
    docker image inspect "$base" >/dev/null 2>&1 || bootstrap_base "$base" "$release"
    # apt then reaches its sources just as it does on the host.
    build_options+=(--network host --build-arg http_proxy --build-arg https_proxy --build-arg no_proxy)
  fi
  [[ -z $base ]] || build_options+=(--build-arg "BASE=$base")
}

# build_image TAG ARGUMENTS...
build_image() {
  quietly docker build --force-rm ${build_options[@]+"${build_options[@]}"} --tag "$@"
}

# All that needs no binary. The lock lets a run wait for one that was started earlier.
prepare_images() {
  mkdir -p "$root/build"
  exec 9>"$root/build/images.lock"
  if command -v flock >/dev/null; then flock 9; fi
  choose_base

  echo "Building the images of the origin and of the proxy's libraries"
  build_image structcache-workload "$root/docker/workload" &
  local workload=$! status=0
  build_image structcache-runtime --target runtime --file "$root/docker/Dockerfile" "$root" || status=1
  wait "$workload" || status=1
  exec 9>&-
  return "$status"
}

build_proxy_from_source() {
  echo "Compiling the proxy in its image, which takes some minutes"
  build_image structcache --file "$root/docker/Dockerfile" "$root"
}

# Stands in for the last stage of the Dockerfile.
build_proxy_from_binary() (
  context=$(mktemp -d)
  trap 'rm -rf "$context"' EXIT
  install -m755 "$1" "$context/structcache"
  printf '%s\n' 'FROM structcache-runtime' 'COPY structcache /usr/local/bin/' \
    'RUN structcache --version' >"$context/Dockerfile"
  quietly docker build --force-rm --tag structcache "$context"
)
