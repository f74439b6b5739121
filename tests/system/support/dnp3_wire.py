"""A bare DNP3 connection, for requests that a well-behaved master cannot be made to send."""

import struct
from contextlib import AbstractContextManager

from support.dnp3_site import dial
from support.dnp3_tap import BLOCK, CRC, LINK_HEADER

RESPONSE, UNSOLICITED = 129, 130


def _checked(block):
    crc = 0
    for octet in block:
        crc ^= octet
        for _ in range(8):
            crc = crc >> 1 ^ (0xA6BC if crc & 1 else 0)
    return block + struct.pack("<H", crc ^ 0xFFFF)


def framed(fragment, to=10):
    """The frame of a fragment, given in hexadecimal, from address 0."""
    data = b"\xc0" + bytes.fromhex(fragment)
    header = struct.pack("<BBBBHH", 0x05, 0x64, 5 + len(data), 0xC4, to, 0)
    blocks = [data[at : at + BLOCK] for at in range(0, len(data), BLOCK)]
    return b"".join(map(_checked, [header, *blocks]))


class Wire(AbstractContextManager):
    """Every fragment must fit in one frame."""

    def __init__(self, unit, source="127.0.0.1"):
        self.socket = dial(unit, source)
        self._stream = self.socket.makefile("rb")

    def __exit__(self, *_):
        self._stream.close()
        self.socket.close()

    def send(self, fragment, to=10):
        self.socket.sendall(framed(fragment, to))

    def reset_link(self):
        self.socket.sendall(_checked(bytes.fromhex("0564 05 c0 0a00 0000")))

    def frame(self):
        header = self._stream.read(LINK_HEADER)
        assert header, "the unit closed the connection"
        size = header[2] - 5
        return header + self._stream.read(size + CRC * -(-size // BLOCK))

    def response_frame(self):
        function = slice(LINK_HEADER + 2, LINK_HEADER + 3)
        while (frame := self.frame())[function] != bytes([RESPONSE]):
            pass
        return frame

    def fragment(self):
        while not (body := self.frame()[LINK_HEADER:]):
            pass
        step = BLOCK + CRC
        return b"".join(body[at : at + step][:-CRC] for at in range(0, len(body), step))[1:]

    def ask(self, fragment):
        self.send(fragment)
        while (answer := self.fragment())[1] != RESPONSE:
            pass
        return answer

    def confirm_null(self):
        null = self.fragment()
        assert null[1] == UNSOLICITED
        self.send(f"d{null[0] & 0x0F:x} 00")
