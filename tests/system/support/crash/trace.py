"""What the shim saw the host do: the disk that a power cut would leave, and what it owed."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from support import asdus
from support.crash import bench
from support.link import acknowledged_by, is_i_frame

SECTOR = 512
MARKS = ("stalls", "returns", "stored")


class Call(NamedTuple):
    kind: str
    number: int
    name: str
    data: bytes


def mark(path, kind):
    """Adds a line of the test's own: the disk `stalls`, it `returns`, or the host has `stored`."""
    with path.open("a") as trace:
        trace.write(f"{kind} 0 0 disk\n")


def read_calls(path):
    with path.open("rb") as trace:
        while line := trace.readline():
            kind, number, length, name = line.decode().rstrip("\n").split(" ", 3)
            yield Call(kind, int(number), name, trace.read(int(length)))


class _File:
    def __init__(self):
        self.synced, self.waiting = bytearray(), []

    def sync(self):
        self.synced, self.waiting = self.after_cut(lambda: True), []

    def after_cut(self, survives):
        octets = bytearray(self.synced)
        for offset, data in self.waiting:
            if survives():
                octets += bytes(max(offset - len(octets), 0))
                octets[offset : offset + len(data) if data else None] = data
        return octets

    def write(self, offset, data):
        """Each sector reaches the disk, or not, by itself."""
        while data:
            room = SECTOR - offset % SECTOR
            self.waiting.append((offset, data[:room]))
            offset, data = offset + room, data[room:]

    def truncate(self, length):
        self.waiting.append((length, b""))


class _Folder:
    def __init__(self):
        self.entries, self.synced, self.waiting = {}, {}, []

    def sync(self):
        self.synced, self.waiting = dict(self.entries), []

    def after_cut(self, survives):
        return self.synced | {name: node for name, node in self.waiting if survives()}

    def link(self, name, node):
        self.entries[name] = node
        self.waiting.append((name, node))


class Disk:
    """The folders under `root`, and the journal's files. It keeps no more than POSIX promises."""

    def __init__(self, root, heeds_syncs=True):
        self._root, self._top, self._heeds_syncs = root, _Folder(), heeds_syncs

    def _find(self, path):
        if not path.is_relative_to(self._root):
            return None
        node = self._top
        for name in path.relative_to(self._root).parts:
            node = node and node.entries.get(name)
        return node

    def take(self, call):
        path = Path(call.name)
        node, folder = self._find(path), self._find(path.parent)
        match call.kind:
            case "mkdir" if folder:
                folder.link(path.name, _Folder())
            case "create" if not node and path.name.startswith("journal.sqlite"):
                folder.link(path.name, _File())
            case "unlink" if node:
                folder.link(path.name, None)
            case "write" if node:
                node.write(call.number, call.data)
            case "truncate" if node:
                node.truncate(call.number)
            case "sync" if node and self._heeds_syncs:
                node.sync()

    def cut(self, into, survives):
        """Writes what is left. `survives()` decides for each thing that was not synced."""

        def restore(path, node):
            if isinstance(node, _File):
                path.write_bytes(node.after_cut(survives))
            elif node:
                path.mkdir()
                for name, child in node.after_cut(survives).items():
                    restore(path / name, child)

        restore(into, self._top)


class Debts:
    """What the host has told masters and the fabric so far, which no power cut may take back.

    `journal` is the whole journal at the end. Events are found in it by their order and time.
    """

    def __init__(self, journal):
        self._places = defaultdict(list)
        for row in journal:
            self._places[row.event, row.hour_ms].append(row.seq)
        self._unread = defaultdict(bytes)
        self._frames = defaultdict(list)
        self.sent = self.operations = self.released = 0
        self.confirmed = dict.fromkeys(bench.SOURCES, 0)
        self._before_stall = None

    def due(self):
        """The entries and the operations that the disk must hold. Those of a long stall are due
        only once the host says that it has stored them. Released records are always due."""
        return self._before_stall or (self.sent, self.operations)

    def take(self, call):
        if call.kind in ("stalls", "stored"):
            self._before_stall = self.due() if call.kind == "stalls" else None
        elif call.kind == "register" and call.number == bench.RING_RELEASE:
            self.released = int.from_bytes(call.data, "little")
        elif call.kind == "register" and call.number == bench.RELAY_EXECUTE:
            self.operations += 1
        elif call.kind == "send":
            for frame in filter(is_i_frame, self._whole_frames(call)):
                self.sent = max(self.sent, last := self._last_event(call.name, frame))
                self._frames[call.name].append(last)
        elif call.kind == "receive":
            (master,) = (name for name, ip in bench.SOURCES.items() if f"{ip}:" in call.name)
            for frame in self._whole_frames(call):
                places = self._frames[call.name][: acknowledged_by(frame)]
                self.confirmed[master] = max([self.confirmed[master], *places])

    def _whole_frames(self, call):
        octets, frames = self._unread[call.kind, call.name] + call.data, []
        while len(octets) > 1 and len(octets) >= (length := 2 + octets[1]):
            frames.append(octets[:length])
            octets = octets[length:]
        self._unread[call.kind, call.name] = octets
        return frames

    def _last_event(self, connection, frame):
        """The place in the journal that a connection has reached with this frame."""
        place = next(reversed(self._frames[connection]), 0)
        for each in asdus.decode(frame[6:]):
            if event := bench.event_of(each):
                hour_ms = each.time and each.time.minutes * 60_000 + each.time.milliseconds
                place = next(seq for seq in self._places[event, hour_ms] if seq > place)
        return place
