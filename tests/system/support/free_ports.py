"""Ports for a test's servers, which no other pytest process on the machine is given."""

import socket
from contextlib import suppress
from functools import cache
from itertools import cycle, islice

# Below the kernel's own range, so that no outgoing connection takes the port of a stopped host.
FIRST, END, BLOCK = 21000, 32000, 500


@cache
def _own_block():
    """An abstract socket holds the block, since the kernel frees it however the process ends."""
    claim = socket.socket(socket.AF_UNIX)
    for first in range(FIRST, END, BLOCK):
        with suppress(OSError):
            claim.bind(f"\0vigie-test-ports-{first}")
            return cycle(range(first, first + BLOCK)), claim
    raise AssertionError("other pytest processes hold every block of ports")


def free_port(kind=socket.SOCK_STREAM):
    """A port that is free now. It is given again only after all the others of the block."""
    ports, _ = _own_block()
    for port in islice(ports, BLOCK):
        with socket.socket(socket.AF_INET, kind) as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("no port is free")
