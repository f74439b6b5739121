"""Today's program opens what format version 1 stored. See tests/fixtures/README.md."""

import json
import shutil
from contextlib import closing

import pytest

from support.console import Client
from support.dnp3_master import Master
from support.fixtures import FIXTURES, assert_untouched
from support.plan import INTERROGATED
from support.unit import VIGIE, edited, run
from support.waiting import wait_for

V1 = FIXTURES / "v1"
DIGEST_OF_DIGESTS = "68e2ebfc77b9756cb6b1c4f6e22a6d6eae9f6e3cd8fac9b1791023977d020226"
TOKEN = "e1fc598eae2656f71a059f4ad9ec6f548f8ae6807025f7aad1f788356836ab02"
FIRST_FILE = "events-20261220T042404Z-0000000001.jsonl"

DOOR, SELECTOR, PROTECTION, FURNACE, MILL = 0x100, 0x102, 0x105, 0x0E0006, 0x0E000D
TRIGGER = tuple(map(bytes.fromhex, ["7f000007", "02010000", "05040300"]))
STALE = ("invalid", "not_topical")

# What `centre` has not confirmed: type, cause, address, value, time after 04:00 UTC, and flags.
# A time that ends in "?" is marked invalid.
BACKLOG = [
    (30, 3, DOOR, 1, "24:52318?"),
    (30, 3, DOOR, 0, "24:54416"),
    (30, 3, DOOR, 1, "24:56422"),
    (30, 3, DOOR, 0, "24:58008"),
    (30, 3, DOOR, 1, "25:1592"),
    (30, 3, DOOR, 0, "25:5458"),
    (30, 3, PROTECTION, 1, "25:5345"),
    (31, 3, SELECTOR, 1, "25:10154"),
    (31, 3, SELECTOR, 0, "25:11509"),
    (31, 3, SELECTOR, 2, "25:12229"),
    (31, 3, SELECTOR, 3, "25:13251"),
    (51, 10, FURNACE, TRIGGER, None),
    (70, 4, 0, 2, None),
    (30, 3, PROTECTION, 1, "25:26921?", *STALE),
    (30, 3, PROTECTION, 1, "25:31842"),
    (51, 10, FURNACE, TRIGGER, None),
    (30, 3, PROTECTION, 1, "25:39224?", *STALE),
    (30, 3, PROTECTION, 1, "25:54493"),
    (51, 10, FURNACE, TRIGGER, None),
    (30, 3, PROTECTION, 1, "25:58239?", *STALE),
    (30, 3, PROTECTION, 1, "25:59141"),
    (30, 3, PROTECTION, 1, "25:59461?", *STALE),
    (51, 10, FURNACE, TRIGGER, None),
    (30, 3, PROTECTION, 1, "25:59533"),
    (30, 3, PROTECTION, 1, "25:59743?", *STALE),
    (30, 3, PROTECTION, 1, "25:59965"),
    (30, 3, PROTECTION, 1, "26:3328?", *STALE),
    (30, 3, PROTECTION, 1, "26:4034?"),
    (30, 3, DOOR, 1, "26:5233"),
    (3, 11, 0x11, 2, None),
    (3, 11, 0x10, 1, None),
    (3, 11, 0x11, 1, None),
    (3, 3, 0x31, 2, None),
    (51, 10, MILL, TRIGGER, None),
    (3, 3, 0x30, 1, None),
    (3, 3, 0x10, 2, None),
]

HISTORY = [
    ("site file", "Found at the start", "confirmed"),
    ("admin", "Short timers", "rolled_back"),
    ("admin", "Short timers", "rolled_back"),
    ("admin", "Relais de rechange", "confirmed"),
    ("admin", "Relais réparé", "confirmed"),
]


def vigie(*words):
    result = run(VIGIE, *words)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def on_own_ports(unit, text):
    ports = {
        "127.0.0.1:2404": f"127.0.0.1:{unit.iec104_port}",
        "127.0.0.1:20000": f"127.0.0.1:{unit.dnp3_port}",
        "127.0.0.1:5020": f"127.0.0.1:{unit.modbus_port}",
        "127.0.0.1:8080": f"127.0.0.1:{unit.console_port}",
        "port = 2405": f"port = {unit.multicast_port}",
    }
    return edited(text, ports)


def brief(sent):
    tag = sent.time and f"{sent.time.minutes}:{sent.time.milliseconds}{'?' * sent.time.invalid}"
    return (sent.type, sent.cause, sent.ioa, sent.value, tag, *sorted(sent.flags))


def history(client):
    versions = reversed(client.get("config/versions"))
    return [(version["author"], version["note"], version["state"]) for version in versions]


@pytest.fixture
def old(make_unit):
    """A stopped unit with a copy of the stored state, as after an upgrade and a power cut."""
    unit = make_unit()
    shutil.copytree(V1 / "state", unit.state)
    unit.site.write_text(on_own_ports(unit, (V1 / "site.toml").read_text()))
    return unit


def test_no_fixture_has_been_edited_added_or_removed():
    assert_untouched(V1, DIGEST_OF_DIGESTS)


def test_the_site_with_every_key_is_sound_and_keeps_its_meaning(tmp_path):
    site = V1 / "every-key.toml"
    assert vigie("check", site)[-1].endswith("is sound: 31 points, 8 commands, 3 masters")
    vigie("points", "export", site, tmp_path / "list.csv")
    [power] = [row for row in (tmp_path / "list.csv").read_text().splitlines() if ",power," in row]
    assert ",MW,10,0.5,-30,30," in power
    rules = "\n".join(vigie("firewall", site))
    assert all(word in rules for word in ["eth0", "192.0.2.16/30", "198.51.100.21", "8443"])


def test_each_master_is_sent_exactly_its_backlog(old, make_centre):
    old.start()
    centre, standby = make_centre(old), make_centre(old, source="127.0.0.2")

    def events(master):
        return [
            brief(sent)
            for sent in master.objects
            if sent.type in (3, 30, 31, 51, 70) and sent.cause != INTERROGATED
        ]

    # The standby had confirmed everything, so it is sent only what this start has brought.
    assert (70, 4, 0, 0, None) in events(standby)
    assert events(centre)[: len(BACKLOG)] == BACKLOG
    wait_for(lambda: events(centre) == BACKLOG + events(standby), "both to hold the same news")
    first = centre.expect(type=30).time
    assert (first.years, first.months, first.day_of_month, first.hours) == (26, 12, 20, 4)
    with closing(Master(old.dnp3_port).wait_for_start_up()) as dispatch:
        # The door was left open after 153 changes, and is now found closed.
        wait_for(lambda: len(dispatch.events("binary", 0)) >= 154, "the door's events")
        assert [event.value for event in dispatch.events("binary", 0)] == [True, False] * 77
        assert dispatch.latest("counter", 0)[0] == 3


def test_the_block_and_the_reduction_are_restored_and_nothing_is_taken_for_damaged(old):
    old.start()
    wait_for(lambda: old.closings() == {1: 1, 5: 1}, "the relays of the mill and the reduction")
    script = Client(old, TOKEN)
    points = {point["name"]: point["value"] for point in script.get("points")}
    assert (points["mill.blocked"], points["furnace.blocked"]) == (True, False)
    assert (points["events_lost"], points["storage_failure"]) == (False, False)
    assert [master["lost"] for master in script.get("overview")["masters"]] == [0, 0, 0]
    assert not list(old.state.glob("*damaged*"))
    assert "ERROR" not in old.host.log


def test_the_console_has_its_accounts_alarms_checklist_and_history(old):
    old.start()
    admin, olga, victor = (Client(old).log_in(name) for name in ["admin", "olga", "victor"])
    roles = [client.get("session")["role"] for client in (admin, olga, victor)]
    assert roles == ["administrator", "operator", "viewer"]
    [view] = olga.get("filters")
    assert (view["name"], view["filter"][0]["value"]) == ("majors", "major")

    alarms = {row["point"]: (row["priority"], row["phase"]) for row in olga.get("alarms")["rows"]}
    assert alarms["mill.blocked"] == ("major", "new")
    assert alarms["furnace.blocked"] == ("major", "cleared")
    # The site file says "alarm", and an administrator raised it.
    assert alarms["protection"] == ("major", "new")
    assert victor.get(f"files/{FIRST_FILE}")["total"] == 10

    checklist = victor.get("checklist")
    judged = {row["item"]: row["result"] for row in checklist["rows"] if row["result"]}
    assert checklist["title"] == "Essais de réception"
    assert {item: (it["passed"], it["note"]) for item, it in judged.items()} == {
        "door": (True, "Vu au centre"),
        "Site test: power cycle": (False, "To repeat"),
    }
    assert history(admin) == [*HISTORY, ("site file", "Edited by hand", "confirmed")]
    assert '"furnace", relay = 9' in admin.get("config/versions/4")["text"]


def test_the_backup_is_restored_to_a_spare_unit(old):
    shutil.rmtree(old.state / "config")
    old.site.write_text(edited(old.site.read_text(), {"Poste de l'Érable": "Spare"}))
    script = Client(old.start(), TOKEN)
    backup = json.loads((V1 / "backup.json").read_text())
    backup["text"] = on_own_ports(old, backup["text"])
    script.post("restore", backup)
    script.post("config/confirm", {})
    assert old.site.read_text() == on_own_ports(old, (V1 / "site.toml").read_text())
    assert history(script)[1:] == [*HISTORY, ("script", "Restored from a backup", "confirmed")]


def test_the_lists_and_the_offline_archive_give_their_rows(old):
    def rows(*source):
        return vigie("events", *source, "--csv", "--oldest-first")[1:]

    filed = rows("--file", old.state / "archive" / FIRST_FILE)
    archived = rows("--state", old.state, "--list", "archive")
    recent = rows("--state", old.state)
    assert (len(filed), len(archived), len(recent)) == (10, 103, 100)
    site, day = "Poste de l'Érable", "19/12/2026"
    assert [*filed[:2], archived[0], *recent[-3:]] == [
        f"{day},23-24-04.168,{site},Unit initialised,power on,event,S,valid,unsynchronised",
        f"{day},23-24-04.178,{site},Protection,reset,alarm,IG,valid,unsynchronised",
        rf"{day},23-24-15.712,Érable\Bâtiment,Porte,ouverte,warning,S,valid,unsynchronised",
        f"{day},23-26-06.018,{site},mill disarmed for 127.0.0.7/258/0x030405,tripped,"
        "event,S,valid,synchronised",
        rf"{day},23-26-06.078,Érable\25kV\mill,Position,open,event,S,valid,synchronised",
        rf"{day},23-26-06.467,Érable\25kV\furnace,Position,closed,event,S,valid,synchronised",
    ]


def test_the_masts_samples_are_exported(old):
    header, *rows = vigie("wind", "export", "--state", old.state)
    assert (header, len(rows)) == ("time,synchronised,speed", 100)
    assert (rows[0], rows[-1]) == ("2026-12-20T04:24:04Z,false,12", "2026-12-20T04:26:09Z,true,12")
