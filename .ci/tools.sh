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

# Sets TAGWISE_BINARY to a fresh release build, unless it names a binary already.
need_binary() {
    [ -n "${TAGWISE_BINARY:-}" ] && return
    cargo build --manifest-path "$repository/Cargo.toml" --release --locked
    export TAGWISE_BINARY=$repository/target/release/tagwise
}
