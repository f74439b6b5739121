"""Who may connect to the DNP3 outstation, and over what."""

import os
import time

import pytest

from support import dnp3_site
from support.dnp3_lines import SerialLine
from support.dnp3_site import FIRST, SPARE, dial, spare_changes, start
from support.dnp3_wire import UNSOLICITED, Wire
from support.unit import VIGIE, run
from support.waiting import wait_for

FOUR = 'name = "centre", allow = ["127.0.0.1", "127.0.0.2", "127.0.0.3", "127.0.0.4"]'

connect = dnp3_site.connect


def is_served(unit, source):
    with dial(unit, source) as link:
        return link.recv(1) != b""


def read_to_the_end(link):
    while link.recv(4096):
        pass


def test_hq3_a_newcomer_replaces_the_live_connection_and_takes_over_its_queue(make_unit, connect):
    unit = start(make_unit, FOUR)
    with dial(unit) as first:
        assert first.recv(1)
        unit.set_input_and_wait(SPARE, 1)
        second = connect(unit.dnp3_port, "127.0.0.2")
        read_to_the_end(first)
    assert spare_changes(second) == [True]
    second.close()
    unit.set_input_and_wait(SPARE, 0)
    third = connect(unit.dnp3_port, "127.0.0.3")
    assert [event.value for event in third.events("binary", SPARE)] == [False]


def test_hq3_a_setting_refuses_the_newcomer_until_the_first_has_left(make_unit, connect):
    unit = start(make_unit, f'{FOUR}, newcomer = "refuse"')
    first = connect(unit.dnp3_port)
    assert not is_served(unit, "127.0.0.2")
    unit.set_input(SPARE, 1)
    first.wait_until_holds("binary", SPARE, True)
    assert unit.host.log.count("centre connected from") == 1
    first.close()
    wait_for(lambda: is_served(unit, "127.0.0.2"), "the second master's turn")


def test_hq4_a_master_is_known_by_subnet_or_by_name(make_unit):
    named = 'name = "named", allow = ["localhost"]'
    unit = start(make_unit, named, 'name = "subnet", allow = ["127.0.0.8/30"]')
    unit.host.wait_for_log("localhost stands for")
    served = [n for n in (1, 2, 7, 8, 11, 12) if is_served(unit, f"127.0.0.{n}")]
    assert served == [1, 8, 11]
    assert "named connected from 127.0.0.1:" in unit.host.log
    assert "subnet connected from 127.0.0.11:" in unit.host.log


def test_hq4_a_stalled_master_holds_up_no_other_and_loses_nothing(make_unit, connect):
    unit = start(make_unit, *(f'name = "m{n}", allow = ["127.0.0.{n}"]' for n in (1, 2, 3, 4)))
    levels = [True, False] * 3
    with Wire(unit, "127.0.0.4") as stalled:
        stalled.confirm_null()
        stalled.ask("c0 14 3c0206")
        masters = [connect(unit.dnp3_port, f"127.0.0.{n}") for n in (1, 2, 3)]
        for level in levels:
            unit.set_input_and_wait(SPARE, level)
        wait_for(lambda: all(spare_changes(m) == levels for m in masters), "the events")
        assert stalled.fragment()[1] == UNSOLICITED
    assert spare_changes(connect(unit.dnp3_port, "127.0.0.4")) == levels


def test_hq5_silence_releases_a_connection_and_a_live_master_keeps_its_own(make_unit, connect):
    unit = start(make_unit, FIRST, dnp3_site.WITNESS, dnp3="silence_s = 3")
    connect(unit.dnp3_port, "127.0.0.2")
    began = time.monotonic()
    with dial(unit) as mute:
        read_to_the_end(mute)
    assert time.monotonic() - began >= 3
    unit.host.wait_for_log("it sent nothing for 3 s")
    assert unit.host.log.count("is released") == 1


def test_hq6_a_serial_line_outlasts_noise_and_is_reopened(make_unit, connect, tmp_path):
    unit = start(make_unit, f'name = "line", serial.port = "{tmp_path}/unit"')
    unit.host.wait_for_log("cannot open")
    with SerialLine(tmp_path) as line:
        unit.host.wait_for_log("is served on")
        master = connect(tmp_path / "master")
        os.write(line.towards_unit, b"line noise")
        unit.set_input(SPARE, 1)
        master.wait_until_holds("binary", SPARE, True)
        master.poll(0)
        assert "has lost" not in unit.host.log
        master.close()
    unit.host.wait_for_log("has lost")
    unit.set_input_and_wait(SPARE, 0)
    with SerialLine(tmp_path):
        wait_for(lambda: unit.host.log.count("is served on") == 2, "the port to be reopened")
        master = connect(tmp_path / "master")
        assert [event.value for event in master.events("binary", SPARE)] == [False]


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        (f"dnp3 = {{ address = 1, master = [{{ {FIRST} }}] }}", "`listen` is missing"),
        (
            f'dnp3 = {{ address = 1, master = [{{ {FIRST}, serial.port = "line" }}] }}',
            "`allow` has no effect",
        ),
        (
            'iec104 = { listen = "127.0.0.1:2404", common_address = 1, master = '
            '[{ name = "centre", allow = ["localhost"] }] }',
            "only a DNP3 master",
        ),
    ],
)
def test_check_refuses_a_link_that_cannot_work(tmp_path, tables, complaint):
    site = tmp_path / "site.toml"
    site.write_text(f'version = 1\nname = "Test"\n{tables}')
    result = run(VIGIE, "check", site)
    assert result.returncode != 0
    assert complaint in result.stderr
