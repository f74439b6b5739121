#!/usr/bin/env bash
# Prints where tests keep their files: in memory if there is room, since the journal counts a busy
# disk as a failed one.
set -euo pipefail

memory=/dev/shm
least_kb=1000000
if [ -w $memory ] && [ "$(df --output=avail $memory | tail -1)" -ge $least_kb ] &&
    ! findmnt --noheadings --output OPTIONS $memory | grep -q noexec; then
    echo $memory
else
    echo "${TMPDIR:-/tmp}"
fi
