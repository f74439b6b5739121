#!/usr/bin/env bash
# Installs the named Debian packages, unless they are there. `base` is what every build needs.
set -euo pipefail

missing=()
for name in "$@"; do
    if [ "$name" = base ]; then
        command -v g++ >/dev/null || missing+=(g++)
        command -v perl >/dev/null || missing+=(perl)
        python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3 python3-venv)
        if ! command -v cargo >/dev/null; then
            echo "Vigie needs Rust 1.89 or later. Install it with rustup, then run make again." >&2
            exit 1
        fi
    elif ! command -v "$name" >/dev/null &&
        [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$name" 2>/dev/null)" != installed ]; then
        missing+=("$name")
    fi
done
[ ${#missing[@]} -gt 0 ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install these with your package manager, then run make again: ${missing[*]}" >&2
    exit 1
fi
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
[ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
echo "Installing ${missing[*]}"
"${apt[@]}" update
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null
