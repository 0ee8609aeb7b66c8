# shellcheck shell=bash
# What the scripts in this folder share.

step() {
    printf '\n==> [%d s] %s\n' "$SECONDS" "$*"
    "$@"
}

apt_install() {
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    step "${as_root[@]}" apt-get update --quiet
    step "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "$@"
}
