# shellcheck shell=bash
# What the other scripts share: finding the checkout, installing what is missing, and building.
# Set-up talks on standard error and leaves standard input alone, so that `scripts/run` works in a pipe.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
missing=()
# shellcheck disable=SC2034 # The scripts that source this one use them.
if [ "${OS:-}" = Windows_NT ]; then python=python venv_bin=Scripts exe=.exe; else python=python3 venv_bin=bin exe=; fi

say() { printf 'geospanner set-up: %s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null; }

# want PACKAGE COMMAND...: notes a Debian package as missing unless the command succeeds.
want() {
    local package=$1
    shift
    "$@" </dev/null >/dev/null 2>&1 || missing+=("$package")
}

# The proj-sys crate compiles PROJ with these.
want_build_tools() {
    has cargo || fail "Rust is missing; see https://www.rust-lang.org/tools/install"
    want cmake has cmake
    want sqlite3 has sqlite3
    # On Windows, Visual Studio brings the compiler and the build tool.
    if [ "${OS:-}" != Windows_NT ]; then
        want make has make
        want g++ has c++
    fi
}

# GDAL reads back what geospanner writes, and real QGIS runs the plugin. Their Python is the system's own.
want_test_tools() {
    want gdal-bin has ogrinfo
    want python3-gdal /usr/bin/python3 -c 'import osgeo_utils'
    want qgis has qgis
    want python3-qgis /usr/bin/python3 -c 'import qgis.core'
    want python3-skimage /usr/bin/python3 -c 'import skimage.graph'
    want python3-scipy /usr/bin/python3 -c 'import scipy.sparse.csgraph'
    want xvfb has xvfb-run
    want xauth has xauth
    want python3-venv python3 -c 'import ensurepip'
}

install_missing() {
    [ ${#missing[@]} -gt 0 ] || return 0
    has apt-get || fail "please install what Debian calls: ${missing[*]}; then run this again"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
    if [ "$(id -u)" != 0 ]; then
        has sudo || fail "please run as root: apt-get install ${missing[*]}; then run this again"
        apt=(sudo "${apt[@]}")
    fi
    say "installing the missing packages with apt-get: ${missing[*]}"
    # One broken package source need not stop the installation from the others.
    "${apt[@]}" update </dev/null >&2 || say "apt-get update failed; trying the package lists as they are"
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2 ||
        fail "could not install ${missing[*]}"
    missing=()
}

# The plugin is also tested in a recent QGIS from conda-forge, which is kept outside the checkout.
recent_qgis_version=3.44
recent_qgis=${XDG_CACHE_HOME:-$HOME/.cache}/geospanner/qgis-$recent_qgis_version

has_recent_qgis() { has micromamba && [ -e "$recent_qgis/installed" ]; }

install_recent_qgis() {
    if has_recent_qgis || ! has micromamba; then return 0; fi
    say "installing QGIS $recent_qgis_version from conda-forge in $recent_qgis"
    # An installation that was cut short has left a folder without the mark.
    rm -rf "$recent_qgis"
    micromamba create --yes --quiet --prefix "$recent_qgis" --override-channels --channel conda-forge \
        "qgis=$recent_qgis_version" </dev/null >&2
    touch "$recent_qgis/installed"
}

# Cargo reads .cargo/config.toml, which makes PROJ compile several times faster, only from inside the checkout.
cargo_here() { (cd "$root" && cargo "$@" </dev/null); }

target_folder() {
    cargo_here metadata --format-version 1 --no-deps | sed -e 's/.*"target_directory":"\([^"]*\)".*/\1/' -e 's|\\\\|/|g'
}

# python_tools NAME: installs the packages of scripts/NAME.txt in a Python of their own.
# Sets $tools to its folder, and $tools_bin to that of its programs.
python_tools() {
    local list=$root/scripts/$1.txt
    tools=$(target_folder)/$1
    mkdir -p "$tools"
    # On Windows, this gives the form of a path that PATH takes.
    tools_bin=$(cd "$tools" && pwd)/$venv_bin
    if cmp -s "$list" "$tools/installed.txt" && "$tools_bin/pip" --version >/dev/null 2>&1; then return 0; fi
    say "installing the Python packages of scripts/$1.txt in $tools"
    $python -m venv --clear "$tools"
    "$tools_bin/pip" install --quiet --disable-pip-version-check -r "$list" </dev/null >&2
    cp "$list" "$tools/installed.txt"
}

# Builds the Python package, and installs it beside the packages of scripts/peers.txt.
install_python_package() {
    python_tools peers
    rm -rf "$tools/wheel"
    (cd "$root/plugins/python" && "$tools_bin/maturin" build --release --compatibility linux --auditwheel skip \
        --interpreter "$tools_bin/python" --out "$tools/wheel" </dev/null >&2)
    "$tools_bin/pip" install --quiet --disable-pip-version-check --force-reinstall --no-deps "$tools"/wheel/*.whl >&2
}

# Builds the binary and sets $binary. Every script uses the release profile, so PROJ is compiled once for all.
build() {
    binary=$(target_folder)/release/geospanner$exe
    if [ -e "$binary" ]; then
        cargo_here build --release --locked --quiet
    else
        say "the first build compiles PROJ, which takes some minutes"
        cargo_here build --release --locked
    fi
}
