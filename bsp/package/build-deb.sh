#!/usr/bin/env bash
# Packs programs that are already built into one .deb, and prints its path.
#
#   build-deb.sh board|pc BINARIES OUT
#
# `pc` adds the simulator and the example sites. `board` adds what changes a machine by being
# there: udev rules, sysctls and chrony's settings. The architecture is that of BINARIES/vigie.
#
#   DNP3=no    The program was built without the dnp3 crate
#   REVISION   The package's revision, 1 by default
#   NATIVE     A vigie that runs on this machine, for the manual page, if BINARIES/vigie does not
#   PACKING    dpkg-deb's compressor, xz by default
set -euo pipefail
umask 022

fail() {
    echo "build-deb.sh: $*" >&2
    exit 1
}

[[ $# = 3 && $1 =~ ^(board|pc)$ ]] || fail "usage: build-deb.sh board|pc BINARIES OUT"
kind=$1 binaries=$(realpath "$2") out=$(realpath --canonicalize-missing "$3")
native=$(realpath "${NATIVE:-$binaries/vigie}")
cd "$(dirname "$0")/../.."

version=$("$native" --version | cut -d' ' -f2)
features=()
case ${DNP3:=yes} in
yes) ;;
no)
    ! grep -qaE '/dnp3-[0-9.]+/src/' "$binaries/vigie" || fail "$binaries/vigie holds the dnp3 crate"
    version+=+nodnp3 features=(--no-default-features)
    ;;
*) fail "DNP3 must be yes or no" ;;
esac
version+=-${REVISION:-1}

case $(LC_ALL=C readelf --file-header "$binaries/vigie") in
*Machine:*X86-64*) architecture=amd64 gnu=x86_64-linux-gnu triple=x86_64-unknown-linux-gnu ;;
*Machine:*ARM*) architecture=armhf gnu=arm-linux-gnueabihf triple=armv7-unknown-linux-gnueabihf ;;
*) fail "$binaries/vigie is for neither amd64 nor armhf" ;;
esac

programs=(vigie)
[ "$kind" = board ] || programs+=(vigie-sim)
maintainer="Vigie maintainers <maintainers@vigie.invalid>"
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/vigie
docs=usr/share/doc/vigie

# put FILE PATH, and put_in FOLDER FILE...
put() { install -D -m 0644 "$1" "$root/$2"; }
put_in() { install -D -m 0644 -t "$root/$1" "${@:2}"; }
put_gzipped() { gzip -9n | put /dev/stdin "$1.gz"; }

add_programs() {
    for program in "${programs[@]}"; do
        install -D --strip --strip-program="$gnu-strip" "$binaries/$program" "$root/usr/bin/$program"
    done
    "$native" man | put_gzipped usr/share/man/man1/vigie.1
    "$native" completions bash | put /dev/stdin usr/share/bash-completion/completions/vigie
    "$native" completions zsh | put /dev/stdin usr/share/zsh/vendor-completions/_vigie
    "$native" completions fish | put /dev/stdin usr/share/fish/vendor_completions.d/vigie.fish
}

add_documents() {
    put_in $docs README.md
    find docs -type f | while read -r page; do put "$page" "$docs/$page"; done
    {
        cat bsp/package/copyright
        [ "$DNP3" = no ] || { echo && cat bsp/package/dnp3-notice.txt; }
    } | put /dev/stdin $docs/copyright
    cargo tree --quiet --locked "${programs[@]/#/--package=}" "${features[@]}" --target "$triple" \
        --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p}: {l}' |
        grep -v '^vigie' | sort -u | put_gzipped $docs/crates.txt
    printf 'vigie (%s) unstable; urgency=medium\n\n  * Built from source.\n\n -- %s  %s\n' \
        "$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" |
        put_gzipped $docs/changelog.Debian
}

add_service() {
    put_in lib/systemd/system bsp/system/vigie.service bsp/system/network/vigie-firewall.{service,path}
    put bsp/system/vigie.preset lib/systemd/system-preset/70-vigie.preset
    put bsp/system/vigie.sysusers usr/lib/sysusers.d/vigie.conf
    # Only examples: in force, they would rename and readdress the port that the user came in by.
    put_in usr/share/vigie/network bsp/system/network/*.{link,network}
}

add_board() {
    put bsp/system/vigie.rules usr/lib/udev/rules.d/70-vigie.rules
    put_in usr/lib/sysctl.d bsp/system/network/*.sysctl.conf
    put bsp/system/chrony-socket.conf lib/systemd/system/chrony.service.d/vigie.conf
    put bsp/system/chrony.conf etc/chrony/conf.d/vigie.conf
    echo /etc/chrony/conf.d/vigie.conf | put /dev/stdin DEBIAN/conffiles
    put_in usr/lib/vigie/board target/board/{vigie.dtbo,boot.scr}
}

add_pc() {
    put_in usr/share/vigie/sites host/sites/*.toml
}

# The cross-compiler's libraries have other package names than the board's own.
libraries() (
    cd "$work"
    touch debian/control
    DEB_HOST_ARCH=$architecture dpkg-shlibdeps -O -l"/usr/$gnu/lib" "$root"/usr/bin/* |
        sed "s/^shlibs:Depends=//; s/:$architecture//g; s/-$architecture-cross//g"
)

describe() {
    echo "telecontrol appliance for a Zynq-7000 board"
    {
        echo "Vigie gathers a plant's data, serves it to control centres, sheds load on a"
        echo "trip signal, and gives operators alarm lists in a web console."
        [ "$kind" = board ] || printf '.\nThis package also has the simulator and the example sites.\n'
        echo .
        if [ "$DNP3" = no ]; then echo "It is built without DNP3."; else cat bsp/package/dnp3-notice.txt; fi
    } | sed 's/^/ /'
}

add_control() {
    local depends
    install -D -t "$root/DEBIAN" bsp/package/{postinst,prerm,postrm}
    depends="$(libraries), tzdata"
    case $kind in
    board) depends+=", chrony, nftables, systemd (>= 252), udev" ;;
    pc) depends+=", systemd | systemd-standalone-sysusers" ;;
    esac
    (cd "$root" && find lib usr -type f -print0 | sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"
    cat >"$root/DEBIAN/control" <<CONTROL
Package: vigie
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --apparent-size "$root" | cut -f1)
Depends: $depends
Section: non-free/net
Priority: optional
Description: $(describe)
CONTROL
}

add_programs
add_documents
add_service
"add_$kind"
add_control
mkdir -p "$out"
package=$out/vigie_${version}_$architecture.deb
dpkg-deb --root-owner-group -Z"${PACKING:-xz}" --build "$root" "$package" >/dev/null
echo "$package"
