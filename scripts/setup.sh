# shellcheck shell=bash disable=SC2034
# Sourced by the other scripts: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

library_packages=(liburcu-dev libhwloc-dev librandom123-dev libboost-context-dev)
build_packages=(gcc libc6-dev meson ninja-build pkg-config libjansson-dev libmd-dev libdw-dev
    "${library_packages[@]}")
peer_packages=(g++ libck-dev libgomp1)
test_packages=(libcriterion-dev python3-pytest libbenchmark-tools python3-scipy locales time
    python3-matplotlib jq openmpi-bin parallel valgrind g++ libatomic1 util-linux bsdutils mount
    python3-pytest-xdist relacy-dev sox cmark-gfm git)
# The build looks for these, and leaves something out where one is missing. It starts afresh when one
# comes, so all are among the tests' packages.
optional_packages=(g++ libck-dev valgrind libcriterion-dev relacy-dev)

say() {
    echo "$(basename "$0"): $*" >&2
}

fail() {
    say "$*"
    exit 1
}

enter_scratch_folder() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch" || exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        sudo "$@"
    fi
}

# Older sanitizer runtimes cannot cope with recent kernels' wider address randomization.
unrandomized() {
    if setarch -R true 2>/dev/null; then
        setarch -R "$@"
    else
        "$@"
    fi
}

is_installed() {
    dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

install_missing() {
    if ! command -v apt-get >/dev/null; then
        say "no apt-get here; assuming that you have the equivalents of: $*"
        return
    fi
    local package missing=()
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        say "no sudo here; as root, run: apt-get install ${missing[*]}"
        return 1
    fi
    say "installing$( ((EUID == 0)) || echo " with sudo"): ${missing[*]}"
    apt_get update || say "apt-get update failed; trying the lists at hand"
    apt_install "${missing[@]}"
}

# Left to itself, apt removes whatever conflicts with a new package.
apt_install() {
    apt_get install --no-remove --no-install-recommends "$@" && return
    say "could not install $*; nothing is ever removed to make room"
    return 1
}

apt_get() {
    quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq --yes \
        -o DPkg::Lock::Timeout=300 "$@" </dev/null
}

# LLVM's versions of it conflict with each other, and bench takes any.
has_llvm_openmp() {
    dpkg-query --show --showformat '${db:Status-Status}\n' 'libomp5*' 2>/dev/null |
        grep -x installed >/dev/null ||
        PATH=$PATH:/sbin ldconfig -p 2>/dev/null | grep -E '\blib(omp|iomp5)\.so' >/dev/null
}

install_for_building() {
    local peers=("${peer_packages[@]}") peer
    has_llvm_openmp || peers+=(libomp5)
    install_missing "${build_packages[@]}" "$@"
    install_missing "${peers[@]}" && return
    for peer in "${peers[@]}"; do
        install_missing "$peer" 2>/dev/null || say "going on without $peer's peer barriers"
    done
}

# Older releases keep the sanitizers' runtimes with clang, and have no package for them.
install_clang_with_sanitizers() {
    install_missing clang
    compgen -G "$(clang -print-resource-dir 2>/dev/null)/lib/*/libclang_rt.asan*" >/dev/null ||
        install_missing libclang-rt-dev
}

# Shows a command's output only if it fails. Standard output is kept for results.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}

optional_packages_at_hand() {
    local package
    for package in "${optional_packages[@]}"; do
        ! is_installed "$package" || echo "$package"
    done
}

# is_current FOLDER: it is configured, and no optional package has come or gone since.
is_current() {
    [[ -f $1/build.ninja && -f $1/configured-beside &&
        $(<"$1/configured-beside") == "$(optional_packages_at_hand)" ]]
}

# configure FOLDER [MESON OPTION...]: only when the folder, the options or the packages are new.
configure() {
    local folder=$1 again=()
    shift
    if is_current "$folder"; then
        [[ $(cat "$folder/configured-with" 2>/dev/null) != "$*" ]] || return 0
        again=(--reconfigure)
    elif [[ -f $folder/build.ninja ]]; then
        # meson remembers that a header was missing, and ninja keeps the objects that were compiled
        # without it. Wiping drops both, and keeps the folder's options.
        again=(--wipe)
    fi
    say "building in ${folder#"$root"/}"
    quietly meson setup "${again[@]}" "$folder" "$root" "$@"
    echo "$*" >"$folder/configured-with"
    optional_packages_at_hand >"$folder/configured-beside"
}

# build_target TARGET [PACKAGE...]: in build/, keeping whatever options that folder already has.
build_target() {
    install_for_building "${@:2}"
    is_current "$root/build" || configure "$root/build"
    quietly ninja -C "$root/build" "$1"
}

build_tests() {
    install_for_building "${test_packages[@]}"
    install_clang_with_sanitizers
    configure "$root/build" -Dtests=enabled
    quietly ninja -C "$root/build"
}
