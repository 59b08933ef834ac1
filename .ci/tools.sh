# Sourced by the test scripts: installs tools under target/tools, once, and puts them on PATH.
# Needs python3, micromamba and, for missing system packages, Debian's apt as root.

repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=${TAGWISE_TOOLS:-$repository/target/tools}
mkdir -p "$tools"

# need_system COMMAND PACKAGE
need_system() {
    command -v "$1" >/dev/null && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$2" >/dev/null
}

# need_python REQUIREMENT...
need_python() {
    [ -x "$tools/python/bin/pip" ] || python3 -m venv "$tools/python"
    "$tools/python/bin/pip" install -q "$@"
    export PATH=$tools/python/bin:$PATH
}

# need_conda NAME VERSION
need_conda() {
    local prefix=$tools/$1-$2
    if [ ! -e "$prefix/installed" ]; then
        command -v micromamba >/dev/null || { echo "install micromamba, which gets $1 $2 from conda-forge" >&2; return 1; }
        rm -rf "$prefix"
        micromamba create -q -y -r "$tools/conda" -p "$prefix" --override-channels -c conda-forge "$1=$2" >/dev/null
        touch "$prefix/installed"
    fi
    export PATH=$prefix/bin:$PATH
}

# need_node FOLDER PACKAGE@VERSION...
need_node() {
    local prefix=$tools/$1
    shift
    # code-server and vsce need a newer Node.js than many systems have.
    need_conda nodejs 24.16.0
    if [ "$(cat "$prefix/installed" 2>/dev/null)" != "$*" ]; then
        npm install --prefix "$prefix" --ignore-scripts --no-audit --no-fund --loglevel=error -E "$@"
        echo "$*" >"$prefix/installed"
    fi
    export PATH=$prefix/node_modules/.bin:$PATH
}

# cargo_for TARGET COMMAND ARGUMENT...
# Where rustup has not added the target, its standard library is built from the sources.
cargo_for() (
    local target=$1 command=$2 version
    shift 2
    if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
        version=$(rustc --version | cut -d' ' -f2)
        need_conda rust-src "$version"
        export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
        # Cargo has no other way to name sources outside the toolchain.
        export __CARGO_TESTS_ONLY_SRC_ROOT=$tools/rust-src-$version/lib/rustlib/src/rust/library
    fi
    cargo "$command" --locked --target "$target" "$@"
)

# Sets TAGWISE_BINARY to a fresh release build, unless it names a binary already.
need_binary() {
    [ -n "${TAGWISE_BINARY:-}" ] && return
    cargo build --manifest-path "$repository/Cargo.toml" --release --locked
    export TAGWISE_BINARY=$repository/target/release/tagwise
}
