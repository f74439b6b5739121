#!/usr/bin/env bash
# Unpacks Debian's chronyd under target/ for the tests, and prints its path. Installing the
# package would start a service that steers this machine's clock.
set -euo pipefail

cd "$(dirname "$0")/.."
folder=$PWD/target/chrony
if [ ! -x "$folder/usr/sbin/chronyd" ]; then
    mkdir -p target
    scratch=$(mktemp -d "$folder.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    download() { (cd "$scratch" && apt-get -qq download chrony >&2); }
    download || { apt-get -qq update >&2 && download; }
    dpkg --extract "$scratch"/chrony_*.deb "$scratch/root"
    # Another run may have got there first.
    mv --no-target-directory "$scratch/root" "$folder" || [ -d "$folder" ]
fi
echo "$folder/usr/sbin/chronyd"
