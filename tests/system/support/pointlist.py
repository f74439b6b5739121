"""Runs `vigie points` on a site file of the test's own."""

import json
import resource
import subprocess

from support.unit import VIGIE

MEMORY_CAP_BYTES = 400 << 20
STATUS, MEASUREMENTS = "Liste points de signalisation", "Liste des points de mesure"

SMALL_SITE = """\
# A bay
version = 1
name = "Poste Été"

[dnp3]
listen = "127.0.0.1:20000"
address = 10
master = [{ name = "dispatch", allow = ["127.0.0.1"] }]

[iec104]
listen = "127.0.0.1:2404"
common_address = 1
master = [{ name = "centre", allow = ["127.0.0.1"] }]

# The breaker
[[point]]
name = "breaker"
description = "=1+1"
source.input.pin = 0 # terminal X1
dnp3.index = 0 # agreed with the utility
iec104 = { ioa = 0x000010 }

[[point]]
name = "door"
description = "007"
source.input.pin = 1
dnp3 = { index = 1 }

[[point]]
name = "power"
source.transducer = { channel = 0, at_4ma = 0, at_20ma = 20 }
unit = "MW"
dnp3 = { index = 0 }

[[template]]
each = [{ first = 1, last = 2 }]
point = [{ name = "fan{n}", source.input.pin = "{n + 9}", dnp3.index = "{n + 9}" }]
"""


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def cell(sheet, name, header):
    row = next(row for row in sheet.iter_rows() if row[2].value == name)
    return row[[it.value for it in sheet[1]].index(header)]


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))


class SiteFile:
    def __init__(self, folder, text=SMALL_SITE):
        self.folder, self.path = folder, folder / "site.toml"
        self.path.write_text(text)

    @property
    def text(self):
        return self.path.read_text()

    def run(self, *arguments):
        command = [VIGIE, "points", *arguments]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=120, preexec_fn=cap_memory, check=False
        )

    def export(self, name, *options):
        done = self.run("export", self.path, self.folder / name, *options)
        assert done.returncode == 0, done.stderr
        return self.folder / name

    def save(self, content):
        """Stores a list that is given as text, as bytes or as a workbook."""
        path = self.folder / "list"
        if hasattr(content, "save"):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def take(self, content, *options):
        """Imports a list, and returns the report."""
        done = self.run("import", self.save(content), "--into", self.path, "--json", *options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def refusal(self, content):
        """Why a list is refused, which must leave the site as it was."""
        before = self.path.read_bytes()
        done = self.run("import", self.save(content), "--into", self.path)
        assert done.returncode == 1, done.stdout + done.stderr
        assert self.path.read_bytes() == before
        return done.stderr
