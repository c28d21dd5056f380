# shellcheck shell=bash disable=SC2034
# Sourced by the other scripts: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(gcc libc6-dev meson ninja-build pkg-config liburcu-dev libhwloc-dev
    librandom123-dev libjansson-dev)
peer_packages=(g++ libck-dev libgomp1 libomp5)
test_packages=(libcriterion-dev python3-pytest libbenchmark-tools python3-scipy)

say() {
    echo "$(basename "$0"): $*" >&2
}

is_installed() {
    dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

install_missing() {
    if ! command -v apt-get >/dev/null; then
        say "no apt-get here; assuming that you have the equivalents of: $*"
        return
    fi
    local package missing=() as_root=()
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            say "no sudo here; as root, run: apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    say "installing${as_root:+ with sudo}: ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o DPkg::Lock::Timeout=300)
    quietly "${apt[@]}" update </dev/null || say "apt-get update failed; trying the lists at hand"
    quietly "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" </dev/null
}

install_for_building() {
    install_missing "${build_packages[@]}" "$@"
    install_missing "${peer_packages[@]}" || say "going on without some of the peer barriers"
}

# Shows a command's output only if it fails. Standard output is kept for results.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}

# configure FOLDER [MESON OPTION...]: only when the folder is new or the options have changed.
configure() {
    local folder=$1 again=()
    shift
    if [[ -f $folder/build.ninja ]]; then
        [[ $(cat "$folder/configured-with" 2>/dev/null) != "$*" ]] || return 0
        again=(--reconfigure)
    fi
    say "building in ${folder#"$root"/}"
    quietly meson setup "${again[@]}" "$folder" "$root" "$@"
    echo "$*" >"$folder/configured-with"
}
