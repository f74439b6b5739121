"""Trials, the history, backups and crashes."""

import http.client
import json
import random
import re
import socket
import ssl
import threading
import time
from contextlib import suppress

import pytest

from support.config import RENAMED, Engineer
from support.console import Client, staff, with_console
from support.free_ports import free_port
from support.unit import edited, run


@pytest.fixture
def engineer(unit):
    return Engineer(unit)


def restart(unit):
    unit.host.kill()
    unit.start_host()


def moved(old_port, new_port):
    return {f':{old_port}"': f':{new_port}"'}


def test_only_a_confirmation_writes_the_site_file_keeping_its_link_and_mode(unit, engineer):
    real = unit.site.rename(unit.folder / "real.toml")
    unit.site.symlink_to(real)
    real.chmod(0o640)
    assert engineer.apply(RENAMED, note="New owner") == {"version": 2, "remaining_s": 120}
    assert engineer.get("session")["site"] == "Renamed plant"
    assert real.read_text() == engineer.first
    assert "version 2 is on trial" in engineer.refusal({})
    assert engineer.call("POST", "config/confirm", {"version": 1}).status == 409

    engineer.post("config/confirm")
    assert real.read_text() == edited(engineer.first, RENAMED)
    assert (unit.site.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o640)
    newest = engineer.get("config/versions")[0]
    assert (newest["author"], newest["note"]) == ("engineer", "New owner")
    for step in ("applied → trial", "trial → confirmed"):
        engineer.wait_for_event("Setting configuration 2", f"{step}, by engineer on 127.0.0.1")
    assert "version 2 now runs" in engineer.refusal({}, base=1)


def test_what_the_unit_cannot_take_changes_nothing(unit, engineer, centre):
    faulty = engineer.try_apply({"address = 10": "adress = 10"})
    assert (faulty.status, faulty.json["sound"]) == (422, False)
    assert "+adress = 10" in faulty.json["diff"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        clash = moved(unit.iec104_port, taken.getsockname()[1])
        assert "already in use" in engineer.refusal(clash)
    unit.site.chmod(0o444)
    assert "cannot write the site file" in engineer.refusal(RENAMED)
    assert centre.interrogate()
    assert engineer.states() == ["confirmed"]


def test_a_trial_rolls_back_by_itself_even_if_the_console_moved_or_ended(unit, engineer):
    console = f'[console]\nlisten = "127.0.0.1:{unit.console_port}"\n'
    for edits in (RENAMED, moved(unit.console_port, free_port()), {console: ""}):
        number = engineer.apply(edits, confirm_within_s=1)["version"]
        late = "trial → rolled back, not confirmed in time"
        unit.host.wait_for_log(f"configuration {number}: {late}")
        assert engineer.get("config") == {"text": engineer.first, "version": 1, "trial": None}
        engineer.wait_for_event(f"Setting configuration {number}", late)
    assert engineer.states() == ["confirmed"] + ["rolled_back"] * 3


def test_an_edit_by_hand_is_never_overwritten_and_becomes_a_version(unit, engineer):
    by_hand = engineer.first + "# By hand\n"
    engineer.apply(RENAMED)
    unit.site.write_text(by_hand)
    assert "edited by hand" in engineer.call("POST", "config/confirm").json["error"]
    engineer.post("config/rollback")
    assert "edited by hand" in engineer.refusal(RENAMED)
    restart(unit)
    third = engineer.get("config/versions/3")
    assert (third["text"], third["note"]) == (by_hand, "Edited by hand")


def test_a_damaged_history_stops_nothing(unit, engineer, make_centre):
    damaged = unit.state / "config" / "000001.json"
    damaged.write_text("{")
    restart(unit)
    make_centre(unit)
    assert engineer.apply(RENAMED)["version"] == 3
    assert damaged.read_text() == "{"


def test_the_command_line_applies_follows_the_console_and_goes_back(unit, engineer):
    port = free_port()
    draft = engineer.draft(moved(unit.console_port, port))
    assert f'+listen = "127.0.0.1:{port}"' in engineer.command("diff", draft).stdout
    declined = engineer.command("apply", draft, answer="n\n")
    assert (declined.returncode, engineer.states()) == (1, ["confirmed"])
    assert f"The console moves to 127.0.0.1:{port}" in declined.stderr
    applied = engineer.command("apply", draft, "--note", "New port", answer="y\n")
    assert applied.stdout == "Version 2 runs, and is confirmed.\n", applied.stderr
    assert unit.site.read_text() == draft.read_text()

    back = ["apply", "--from-version", 1, "--yes", "--no-confirm", "--json"]
    assert json.loads(engineer.command(*back, at=f"http://127.0.0.1:{port}").stdout)["version"] == 3
    assert engineer.command("confirm").returncode == 0
    assert engineer.command("show").stdout == unit.site.read_text() == engineer.first
    assert re.search(r"2 .*Z +confirmed +engineer +New port", engineer.command("history").stdout)
    assert "no version is on trial" in engineer.command("rollback").stderr
    faulty = engineer.command("check", engineer.draft({"address = 10": "adress = 10"}))
    assert (faulty.returncode, "Fault on line" in faulty.stdout) == (1, True)


def test_over_https_the_command_line_trusts_only_the_given_certificate(make_unit, tmp_path):
    pem = {name: str(tmp_path / name) for name in ("certificate", "key")}
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=unit -addext"
    outputs = ["-out", pem["certificate"], "-keyout", pem["key"]]
    run(*request.split(), "subjectAltName=IP:127.0.0.1", *outputs, check=True)
    unit = make_unit(with_console(**pem)).start()
    engineer = Engineer(unit, ssl.create_default_context(cafile=pem["certificate"]))

    def show(*trust):
        return engineer.command("show", *trust, at=f"https://127.0.0.1:{unit.console_port}")

    fingerprint = re.search(r"fingerprint (\S+)", unit.host.log)[1]
    assert show("--fingerprint", fingerprint).stdout == engineer.first
    assert show("--certificate", pem["certificate"]).stdout == engineer.first
    assert "another certificate" in show("--fingerprint", "0" * 64).stderr
    assert "needs --certificate or --fingerprint" in show().stderr


def test_a_backup_takes_the_site_and_its_history_to_a_spare(unit, engineer, make_unit, make_centre):
    engineer.apply(RENAMED, note="New owner")
    engineer.post("config/confirm")
    backup = unit.folder / "backup.json"
    assert "2 kept, 0 left out" in engineer.command("backup", backup).stdout
    unit.host.kill()

    spare = make_unit(multicast_port=unit.multicast_port).start()
    fitter, content = Engineer(spare), backup.read_text()
    for spoilt in (content[:-9], content.replace('"vigie_backup":1', '"vigie_backup":2')):
        assert fitter.send("POST", "/api/restore", spoilt.encode()).status == 400
    restored = fitter.command("restore", backup, "--yes")
    assert restored.returncode == 0, restored.stderr
    assert spare.site.read_text() == unit.site.read_text()
    restart(spare)
    make_centre(unit)
    fitter.port = unit.console_port
    notes = [version["note"] for version in fitter.get("config/versions")]
    assert notes == ["Restored from a backup", "New owner"] + ["Found at the start"] * 2
    assert fitter.get("config/versions/2")["text"] == engineer.first


def test_a_kill_at_each_step_leaves_the_old_site_or_the_new(unit, engineer):
    new = edited(engineer.first, RENAMED)

    def after_a_kill():
        restart(unit)
        running = engineer.get("config")
        assert (running["text"], running["trial"]) == (unit.site.read_text(), None)
        return running["text"], engineer.states()[-1]

    engineer.apply(RENAMED)
    assert after_a_kill() == (engineer.first, "rolled_back")

    # The two moments inside a confirmation are too short to hit, so their files are laid out.
    engineer.apply(RENAMED)
    (unit.folder / ".site.toml.draft").write_text(new[:100])
    assert after_a_kill() == (engineer.first, "rolled_back")
    engineer.apply(RENAMED)
    unit.site.write_text(new)
    assert after_a_kill() == (new, "confirmed")

    engineer.apply({new: engineer.first})
    engineer.post("config/confirm")
    assert after_a_kill() == (engineer.first, "confirmed")
    assert len(engineer.states()) == 5


def test_a_kill_at_any_moment_leaves_the_old_site_or_the_new(unit, engineer):
    def change(edits, confirmed):
        with suppress(OSError, http.client.HTTPException):
            engineer.apply(edits)
            engineer.post("config/confirm")
            confirmed.set()

    began = time.monotonic()
    change(RENAMED, threading.Event())
    span, chance = time.monotonic() - began, random.Random(7)
    for turn in range(10):
        old, confirmed = unit.site.read_text(), threading.Event()
        edits = {"version = 1\n": f"version = 1\n# Turn {turn}\n"}
        worker = threading.Thread(target=change, args=(edits, confirmed))
        worker.start()
        confirmed.wait(chance.uniform(0, 1.2 * span))
        unit.host.kill()
        worker.join()
        unit.start_host()
        running, new = engineer.get("config"), edited(old, edits)
        assert running["text"] == unit.site.read_text()
        assert running["text"] in ([new] if confirmed.is_set() else [old, new])
        version = engineer.get(f"config/versions/{running['version']}")
        assert (version["state"], version["author"]) == ("confirmed", "engineer")
        assert "trial" not in engineer.states()


def test_only_an_administrator_uploads_and_an_excess_is_refused_before_it_is_sent(unit):
    people, excess = staff(unit), {"Content-Length": str((16 << 20) + 1)}
    for route in ("config/apply", "restore", "pointlist/import"):
        clients = (Client(unit), people.operator, people.administrator)
        assert [it.call("POST", route, headers=excess).status for it in clients] == [401, 403, 413]
    for route in ("config", "config/versions", "backup"):
        assert people.operator.call("GET", route).status == 403
    large = unit.site.read_text() + "#" * (3 << 20)
    assert people.administrator.post("config/check", {"text": large})["sound"]
