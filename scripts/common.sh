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

# Builds with sanitizers use clang, which has libFuzzer, and which this also holds to no warnings.
CHECKED_BUILD=(-DCMAKE_C_COMPILER=clang -DHECATE_WERROR=ON -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG=-O1)
# shellcheck disable=SC2034
SANITIZED_BUILD=("${CHECKED_BUILD[@]}" "-DHECATE_SANITIZE=fuzzer-no-link,address,undefined" -DHECATE_FUZZ=ON)

cores() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# Debian's Python modules are installed for Debian's interpreter, which need not be the first on PATH.
run_python() {
    local interpreter=/usr/bin/python3
    [[ -x $interpreter && -e /etc/debian_version ]] || interpreter=python3
    "${PYTHON:-$interpreter}" -B "$@"
}
