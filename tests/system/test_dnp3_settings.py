"""The settings for masters other than Hydro-Québec's."""

import time

from support import dnp3_site
from support.dnp3_master import ONLINE
from support.dnp3_site import FIRST, SPARE, start
from support.dnp3_wire import RESPONSE, UNSOLICITED, Wire
from support.waiting import wait_for

RESTART = 0x80

connect = dnp3_site.connect


def test_a_master_that_only_polls_is_answered_at_once(make_unit):
    unit = start(make_unit, FIRST, dnp3="unsolicited = false\nconfirm_timeout_ms = 60000")
    with Wire(unit) as wire:
        unit.set_input_and_wait(SPARE, 1)
        wire.send("c1 01 3c0206")
        first = wire.fragment()
        assert (first[1], first[-3:]) == (RESPONSE, bytes([SPARE, 0, 0x80 | ONLINE]))
        assert wire.ask("c2 14 3c0206")[3] == 0x01

        def last_power(sequence):
            return int.from_bytes(wire.ask(f"c{sequence} 01 2001 06")[-4:], "little")

        # Neither read is confirmed.
        for sequence, milliamps in [(3, 5), (4, 9)]:
            unit.simulate("current", 0, milliamps)
            hundredths = (milliamps - 4) * 100
            wait_for(
                lambda n=hundredths: wire.ask("c9 01 1e01 06")[-4:] == n.to_bytes(4, "little"),
                "the static value",
            )
            assert last_power(sequence) == hundredths


def test_an_unsolicited_response_is_repeated_up_to_the_limit(make_unit):
    unit = start(make_unit, FIRST, dnp3="unsolicited_retries = 2\nconfirm_timeout_ms = 100")
    unit.set_input_and_wait(SPARE, 1)
    with Wire(unit) as wire:
        wire.send("c1 14 3c0206")
        while (first := wire.fragment())[1] != UNSOLICITED or not first[4:]:
            if first[1] == UNSOLICITED:
                wire.send(f"d{first[0] & 0x0F:x} 00")
        assert [wire.fragment(), wire.fragment()] == [first, first]
        began = time.monotonic()
        afresh = wire.fragment()
        assert time.monotonic() - began > 1
        assert (afresh[0] != first[0], afresh[4:]) == (True, first[4:])


def test_a_reconnection_can_keep_the_restart_bit_and_the_enabled_classes(make_unit, connect):
    unit = start(make_unit, FIRST, dnp3="restart_on_connect = false")
    master = connect(unit.dnp3_port)
    master.poll(1, 2, 3)
    master.poll(0)
    master.close()
    unit.host.wait_for_log("is released")
    unit.set_input_and_wait(SPARE, 1)
    closing = bytes([SPARE, 0, 0x80 | ONLINE])
    for _ in range(2):
        with Wire(unit) as wire:
            wire.send("c1 17")
            while (event := wire.fragment())[1] != UNSOLICITED:
                pass
            assert (event[2] & RESTART, event[4:]) == (0, bytes.fromhex("0201 28 0100") + closing)
    with Wire(unit) as wire:
        assert not wire.ask("c1 0d")[2] & RESTART
        assert wire.fragment()[2] & RESTART
