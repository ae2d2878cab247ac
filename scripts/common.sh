# shellcheck shell=bash
# What the scripts share. They source it from the top of the checkout.

heading() { printf '\n== %s\n' "$*"; }

# configure FOLDER [CMAKE OPTION...]. A folder that is configured already keeps its generator.
configure() {
    local folder=$1
    shift
    if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then set -- -G Ninja "$@"; fi
    cmake -S . -B "$folder" --log-level=WARNING "$@"
}

cores() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# Debian's Python modules are installed for Debian's interpreter, which need not be the first on PATH.
run_python() {
    local interpreter=/usr/bin/python3
    [[ -x $interpreter && -e /etc/debian_version ]] || interpreter=python3
    "${PYTHON:-$interpreter}" -B "$@"
}
