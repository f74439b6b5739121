#!/usr/bin/env bash
# Runs an example site on the simulator, with its scenario if it has one, until Ctrl-C or until either ends.
set -euo pipefail
cd "$(dirname "$0")/.."

name=$1
site=host/sites/$name.toml
bin=${VIGIE_BINARIES:-target/release}
folder=target/run/$name
socket=$folder/fabric.sock
if [ ! -f "$site" ]; then
    echo "There is no example site $name. There are: $(basename --suffix=.toml host/sites/*.toml | xargs)" >&2
    exit 2
fi
mkdir -p "$folder"

started=()
# The appliance goes first, so that it does not see its fabric vanish.
stop() {
    trap '' INT TERM
    for pid in "${started[@]}"; do
        kill "$pid" 2>/dev/null || true
        wait "$pid" || true
    done
}
trap stop EXIT
trap 'echo "Stopping."; exit 0' INT TERM

# Starts a server, waits for the line that says that it is ready, and passes its output on.
start() {
    local output line
    exec {output}< <(exec "$@")
    started=("$!" "${started[@]}")
    read -r -u "$output" line || return 1
    echo "$line"
    # The console's one-time password follows at once, and belongs above the hints.
    while read -r -t 0.2 -u "$output" line; do echo "$line"; done
    cat <&"$output" &
}

sim="$bin/vigie-sim"
options=()
case $name in
industrial-plant)
    options=(--scenario)
    hints="  $bin/vigie centre interrogate 127.0.0.1
  $bin/vigie centre watch 127.0.0.1"
    ;;
wind-farm)
    hints="  (any DNP3 master, as address 0, to outstation 10 on 127.0.0.1:20000)
  $sim wind 30 --socket $socket       # a storm; \`wind auto\` ends it
  $sim input 0 0 --socket $socket     # opens feeder 1
  $sim silence t007 --socket $socket  # \`restore t007\` brings it back
  $sim device meter --socket $socket"
    ;;
substation)
    options=(--scenario)
    hints="  $bin/vigie centre watch 127.0.0.1
  $sim set feeder1 trip 1 --socket $socket"
    ;;
*) hints= ;;
esac

start "$sim" serve "$name" --socket "$socket" "${options[@]}"
start "$bin/vigie" run "$site" --fabric "sim:$socket" --state "$folder/state" 2>"$folder/vigie.log" ||
    { cat "$folder/vigie.log" >&2; exit 1; }

cat <<TEXT

The site file is $site, and the log is $folder/vigie.log. In another terminal, try:

$hints
  $sim input 31 1 --socket $socket
  $sim status --socket $socket
  $bin/vigie reset-password --state $folder/state  # if the console's password is lost

TEXT

while kill -0 "${started[0]}" 2>/dev/null && kill -0 "${started[1]}" 2>/dev/null; do
    sleep 0.5 &
    wait $!
done
tail -n 5 "$folder/vigie.log" >&2
false
