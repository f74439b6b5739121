"""A bare IEC 104 connection, for tests that decide each frame or keep its bytes."""

import socket
import struct

from support.waiting import DEADLINE_S, wait_for

STARTDT_ACT, STARTDT_CON = bytes.fromhex("680407000000"), bytes.fromhex("68040b000000")
STOPDT_ACT, STOPDT_CON = bytes.fromhex("680413000000"), bytes.fromhex("680423000000")
TESTFR_ACT, TESTFR_CON = bytes.fromhex("680443000000"), bytes.fromhex("680483000000")


def i_frame(asdu, sent=0, received=0):
    return struct.pack("<BBHH", 0x68, 4 + len(asdu), sent << 1, received << 1) + asdu


def s_frame(received):
    return struct.pack("<BBHH", 0x68, 4, 1, received << 1)


def is_i_frame(frame):
    return not frame[2] & 1


def acknowledged_by(frame):
    return int.from_bytes(frame[4:6], "little") >> 1


class Link:
    """It starts the transfer, and then sends only what it is told to."""

    def __init__(self, port, source="127.0.0.1"):
        self.record = []
        self.sent = self.received = self.acknowledged = 0
        self._socket = socket.create_connection(("127.0.0.1", port), DEADLINE_S, (source, 0))
        self._stream = self._socket.makefile("rb")
        self.write(STARTDT_ACT)
        assert self.read() == STARTDT_CON

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stream.close()
        self._socket.close()

    def write(self, frame):
        self.record.append(("centre", frame))
        self._socket.sendall(frame)

    def send(self, asdu):
        self.write(i_frame(asdu, self.sent, self.acknowledged))
        self.sent += 1

    def acknowledge(self):
        self.acknowledged = self.received
        self.write(s_frame(self.received))

    def read(self):
        """The next frame, or nothing once the unit has closed the connection."""
        if frame := self._stream.read(2):
            frame += self._stream.read(frame[1])
            self.received += is_i_frame(frame)
            self.record.append(("unit", frame))
        return frame

    def has_frame(self):
        """Whether a read would not wait."""
        self._socket.settimeout(0)
        try:
            return bool(self._stream.peek(1))
        finally:
            self._socket.settimeout(DEADLINE_S)

    def read_until(self, type_id):
        """Acknowledges every ASDU up to one of this type, and returns its frame."""

        def next_if_wanted():
            frame = self.read()
            assert frame, "the unit closed the connection"
            self.acknowledge()
            return is_i_frame(frame) and frame[6] == type_id and frame

        return wait_for(next_if_wanted, f"type {type_id}")

    def read_to_the_end(self):
        return list(iter(self.read, b""))
