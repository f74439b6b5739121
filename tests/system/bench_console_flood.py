"""Whether the alarm list stays usable under 1,000 new alarms a second. `make bench` runs it."""

import json
import socketserver
import struct
import threading
import time
from contextlib import closing

import pytest
from playwright.sync_api import expect

from support.browser import Console, chromium
from support.console import staff
from support.free_ports import free_port
from support.unit import ROOT

POINTS = 2000
ROUNDS = 5
LIMIT_S = 1


class Alarms(socketserver.BaseRequestHandler):
    """A Modbus device whose inputs each rise every two seconds, spread evenly in time."""

    def handle(self):
        while request := self.request.recv(12):
            number, _, _, unit, function, first, count = struct.unpack(">HHHBBHH", request)
            now = time.monotonic()
            levels = (int(now + 2 * (first + bit) / POINTS) % 2 for bit in range(count))
            bits = sum(level << bit for bit, level in enumerate(levels))
            data = bits.to_bytes((count + 7) // 8, "little")
            head = struct.pack(">HHHBBB", number, 0, len(data) + 3, unit, function, len(data))
            self.request.sendall(head + data)


@pytest.fixture
def device_port():
    with socketserver.ThreadingTCPServer(("127.0.0.1", free_port()), Alarms) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1]
        server.shutdown()


def site(console_port, device_port):
    return f"""
        version = 1
        name = "Flood"
        console.listen = "127.0.0.1:{console_port}"
        [[device]]
        name = "plant"
        link.modbus_tcp.address = "127.0.0.1:{device_port}"
        poll_ms = 100
        [[template]]
        each = [{{ first = 0, last = {POINTS - 1} }}]
        [[template.point]]
        name = "signal {{n}}"
        source.modbus = {{ device = "plant", table = "discrete", address = "{{n}}", type = "bit" }}
        alarm.priority = "alarm"
    """


@pytest.mark.real_disk
def test_the_page_answers_during_a_flood(make_unit, device_port):
    unit = make_unit()
    unit.slow_clock = False
    unit.site.write_text(site(unit.console_port, device_port))
    api = staff(unit.start()).administrator
    with chromium() as browser, closing(Console(browser, unit)) as desk:
        desk.log_in("operator").open("/alarms")
        expect(desk.status).to_contain_text(f"of {POINTS:,}")

        def select():
            desk.click(desk.rows.nth(3))
            expect(desk.selected).to_have_count(1)
            desk.press("Select none")

        def sort():
            desk.press("Signal")
            expect(desk.status).to_contain_text("Sort")

        def reset():
            desk.press("Reset view")
            expect(desk.status).not_to_contain_text("Sort")

        def newest():
            return max(row["id"] for row in api.get("events")["rows"])

        slowest = dict.fromkeys(["select", "sort", "reset"], 0)
        began, first = time.monotonic(), newest()
        for action in [select, sort, reset] * ROUNDS:
            time.sleep(0.5)
            start = time.monotonic()
            action()
            slowest[action.__name__] = max(slowest[action.__name__], time.monotonic() - start)
        rate = (newest() - first) / (time.monotonic() - began)
        errors = desk.errors

    report = {"events_per_s": round(rate), "slowest_s": slowest}
    print(f"\nThe alarm list in a flood: {report}")
    (ROOT / "target" / "bench").mkdir(exist_ok=True)
    (ROOT / "target" / "bench" / "console-flood.json").write_text(json.dumps(report, indent=2))
    assert rate > 1900, "each alarm comes and goes, so the flood is 2,000 events a second"
    assert max(slowest.values()) < LIMIT_S
    assert errors == []
