"""Faults that users of other DNP3 outstations have met."""

import opendnp3 as dnp3

from support import dnp3_site
from support.dnp3_lines import TcpLine
from support.dnp3_site import FIRST, SPARE, spare_changes, start
from support.dnp3_wire import RESPONSE, UNSOLICITED, Wire
from support.waiting import wait_for

# Each change of the spare contact makes a thousand more.
ECHOES = """
    [[template]]
    each = [{ first = 1000, last = 1999 }]
    point = [{ name = "echo{n}", source.not = "spare_contact", dnp3.index = "{n}" }]
    """
EVENTS_IN_A_FRAGMENT = 2048 // 3

connect = dnp3_site.connect


def test_events_unconfirmed_when_the_link_dies_are_sent_again(make_unit, connect):
    unit = start(make_unit, FIRST)
    with TcpLine(unit.dnp3_port, 1_000_000) as line:
        master = connect(line.port)
        master.poll(1, 2, 3)
        line.dead = True
        for level in (1, 0):
            unit.set_input_and_wait(SPARE, level)
        wait_for(lambda: line.lost, "the response to be lost")
        master.close()
    assert spare_changes(master) == []
    assert spare_changes(connect(unit.dnp3_port)) == [True, False]


def test_an_event_that_disable_unsolicited_cuts_short_keeps_its_class_bit(make_unit):
    unit = start(make_unit, FIRST, dnp3="confirm_timeout_ms = 60000")
    unit.set_input_and_wait(SPARE, 1)
    with Wire(unit) as wire:
        wire.confirm_null()
        wire.ask("c1 14 3c0206")
        unconfirmed = wire.fragment()
        assert wire.ask("c2 15 3c0206")[2] & wire.ask("c3 17")[2] & 0x02
        assert wire.ask("c4 01 3c0206")[4:] == unconfirmed[4:]
        wire.send("c4 00")
        assert not wire.ask("c5 17")[2] & 0x02


def test_a_read_is_answered_after_the_awaited_confirmation(make_unit):
    unit = start(make_unit, FIRST, dnp3="confirm_timeout_ms = 60000")
    with Wire(unit) as wire:
        null = wire.fragment()
        assert null[1] == UNSOLICITED
        wire.send("c5 01 3c0106")
        wire.send(f"d{null[0] & 0x0F:x} 00")
        assert wire.fragment()[:2] == bytes([0xC5, RESPONSE])


def test_a_read_is_answered_when_the_confirmation_never_comes(make_unit):
    unit = start(make_unit, FIRST, dnp3="confirm_timeout_ms = 300")
    with Wire(unit) as wire:
        assert wire.fragment()[1] == UNSOLICITED
        answer = wire.ask("c5 01 3c0106")
        assert (answer[0], answer[4:6]) == (0xC5, bytes([1, 2]))


def test_the_class_bit_tells_of_a_backlog_on_disk(make_unit, connect):
    unit = start(make_unit, FIRST, dnp3="timed_events = true", tables=ECHOES)
    for level in (1, 0) * 5:
        unit.set_input_and_wait(SPARE, level)
    master = connect(unit.dnp3_port)
    wait_for(lambda: len(spare_changes(master)) == 10, "the backlog")
    master.poll(1)
    places = [place for place, o in enumerate(master.objects) if o.group == 2]
    assert len(places) > 10_000
    early = [iin for iin, place in master.indications if place < places[-EVENTS_IN_A_FRAGMENT]]
    assert len(early) > 10
    assert all(iin.IsSet(dnp3.IINBit.CLASS1_EVENTS) for iin in early)
    assert not master.indications[-1][0].IsSet(dnp3.IINBit.CLASS1_EVENTS)


def overflow_bits(master):
    master.poll(1)
    return [iin.IsSet(dnp3.IINBit.EVENT_BUFFER_OVERFLOW) for iin, _ in master.indications]


def test_hq14_no_untimed_event_follows_a_newer_static_value(make_unit, connect):
    unit = start(make_unit, FIRST, tables=ECHOES)
    for level in (1, 0, 1, 0, 1):
        unit.set_input_and_wait(SPARE, level)
    master = connect(unit.dnp3_port)
    bits = overflow_bits(master)
    assert (bits[0], bits[-1]) == (True, False)
    groups = [o.group for o in master.objects if o.group in (1, 2)]
    assert (groups.index(1), groups.count(2)) == (4096, 4096)
    stored = len(unit.journal("spare_contact")) + 1000 * len(unit.journal("echo1000"))
    [lost] = [o.value for o in master.objects if o.group == 23]
    assert 5005 <= lost + 4096 <= stored
    assert master.latest("binary", SPARE)[0] is True


def test_an_overflow_of_the_journal_is_told_by_a_point_and_by_the_overflow_bit(make_unit, connect):
    lost = '[[point]]\nname = "lost"\nsource.diagnostic = "events_lost"\ndnp3.index = 0'
    unit = start(make_unit, FIRST, tables=f"{ECHOES}\n{lost}\n[journal]\nmax_events = 1000")
    for level in (1, 0, 1):
        unit.set_input(SPARE, level)
        unit.let_time_pass(0.1)
    unit.host.wait_for_log("the journal is full")
    master = connect(unit.dnp3_port)
    master.wait_until_holds("binary", 0, True)
    master.wait_until_holds("binary", 1999, False)
    bits = overflow_bits(master)
    assert (bits[0], bits[-1]) == (True, False)


def test_hq10_application_confirms_are_asked_where_needed_and_link_confirms_never(make_unit):
    asks_confirm, unconfirmed_user_data = 0x20, 4
    unit = start(make_unit, FIRST, dnp3="confirm_timeout_ms = 300")
    with Wire(unit) as wire:
        null = wire.fragment()
        assert null[0] & asks_confirm
        assert wire.fragment()[1] == UNSOLICITED, "unconfirmed, it comes again"
        wire.send("c5 01 3c0106")
        assert wire.response_frame()[3] & 0x0F == unconfirmed_user_data
        assert not wire.ask("c6 01 3c0106")[0] & asks_confirm
