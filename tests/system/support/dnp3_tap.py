"""Watches one DNP3 connection, to show the order of what each side says."""

import select
import socket
import threading
from contextlib import suppress
from typing import NamedTuple

from support.waiting import DEADLINE_S

LINK_HEADER = 10
BLOCK = 16
CRC = 2
FIRST_SEGMENT = 0x40


class Fragment(NamedTuple):
    """The start of an application fragment, as far as the first block of its frame goes."""

    control: int
    function: int
    rest: bytes


def take_fragments(stream):
    """Removes the whole link frames from a bytearray, and yields the fragments that they begin."""
    while len(stream) >= LINK_HEADER:
        data = stream[2] - 5
        size = LINK_HEADER + data + CRC * -(-data // BLOCK)
        if len(stream) < size:
            return
        block = bytes(stream[LINK_HEADER : LINK_HEADER + min(data, BLOCK)])
        del stream[:size]
        if block and block[0] & FIRST_SEGMENT:
            yield Fragment(block[1], block[2], block[3:])


class Tap:
    """Passes one connection on to a port. It ends when either side closes."""

    def __init__(self, port):
        self.fragments = []
        listener = socket.create_server(("127.0.0.1", 0))
        listener.settimeout(DEADLINE_S)
        self.port = listener.getsockname()[1]
        threading.Thread(target=self._run, args=(listener, port), daemon=True).start()

    def _run(self, listener, port):
        with (
            suppress(OSError),
            listener,
            listener.accept()[0] as master,
            socket.create_connection(("127.0.0.1", port)) as unit,
        ):
            streams = {master: bytearray(), unit: bytearray()}
            while True:
                for side in select.select(streams, [], [])[0]:
                    if not (data := side.recv(4096)):
                        return
                    streams[side] += data
                    self.fragments.extend(take_fragments(streams[side]))
                    (unit if side is master else master).sendall(data)
