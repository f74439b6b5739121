"""The simulator over its socket, which costs far less than a process for each command."""

import json
import socket
import struct
import threading

from support.waiting import DEADLINE_S

READ, CONTROL, ANSWER = 1, 5, 0x80


class Simulator:
    """One connection, which threads may share."""

    def __init__(self, path):
        self._lock = threading.Lock()
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(DEADLINE_S)
        self._socket.connect(str(path))
        self._stream = self._socket.makefile("rb")
        self._socket.sendall(self._stream.read(len(b"VIGIESIM") + 1))

    def close(self):
        self._stream.close()
        self._socket.close()

    def _exchange(self, kind, body):
        with self._lock:
            self._socket.sendall(struct.pack("<BI", kind, len(body)) + body)
            kind, length = struct.unpack("<BI", self._stream.read(5))
            answer = self._stream.read(length)
        assert kind == ANSWER, answer
        return answer

    def command(self, command):
        """Takes a `Command` of tests/sim/src/control.rs."""
        return json.loads(self._exchange(CONTROL, json.dumps(command).encode()))

    def register(self, offset):
        return int.from_bytes(self._exchange(READ, struct.pack("<II", offset, 1)), "little")

    def status(self):
        return self.command("Status")

    def now(self):
        return self.status()["time_s"]

    def set_input(self, pin, level):
        self.command({"Input": {"input": pin, "high": bool(level)}})
