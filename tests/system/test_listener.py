"""The listener role, heard from the multicast group."""

import time

import pytest

from support import asdus, plan
from support.asdus import Trigger
from support.link import TESTFR_ACT
from support.listener import SOURCE, hear, hear_signal
from support.multicast import member, signal
from support.unit import GROUP, with_tables

EDGE = Trigger(SOURCE, plan.STATION, plan.SPARE_CONTACT)


def listener_role(max_age_ms=10_000):
    return with_tables(f"""
        [listener]
        group = "{GROUP}"
        port = 2405
        interface = "{EDGE.listener}"
        signals = ["spare_contact"]
        period_s = 1
        max_age_ms = {max_age_ms}
    """)


@pytest.fixture
def listener(make_unit):
    """A listener that is not yet started."""
    return make_unit(listener_role())


def test_l6_an_edge_is_multicast_and_repeated_with_a_running_counter(listener):
    causes = [plan.SPONTANEOUS] + [plan.BACKGROUND] * 3
    with member(listener.multicast_port) as ear:
        listener.start()
        for first in (0, 4):
            raised = time.monotonic()
            listener.set_input_and_wait(plan.SPARE_PIN, 1)
            heard = [hear_signal(ear) for _ in causes]
            assert heard == [signal(EDGE, cause, sent=n) for n, cause in enumerate(causes, first)]
            assert time.monotonic() - raised >= 3 * 0.030
            listener.set_input_and_wait(plan.SPARE_PIN, 0)
        assert hear(ear) == TESTFR_ACT, "neither a fourth repeat nor the falling edge is sent"


def test_l6_an_idle_listener_sends_test_frames(listener):
    with member(listener.multicast_port) as ear:
        started = time.monotonic()
        listener.start()
        assert [hear(ear) for _ in range(3)] == [TESTFR_ACT] * 3
        assert time.monotonic() - started >= 2


def test_l6_a_restarted_listener_reports_an_old_edge_and_does_not_signal_it(make_unit, make_centre):
    listener = make_unit(listener_role(max_age_ms=1000)).start()
    listener.host.kill()
    listener.set_input(plan.SPARE_PIN, 1)
    listener.let_time_pass(1.1)
    with member(listener.multicast_port) as ear:
        listener.start_host()
        assert make_centre(listener).changes(plan.SPARE_CONTACT) == [1]
        assert [hear(ear), hear(ear)] == [TESTFR_ACT] * 2


def test_l6_a_listener_sheds_a_load_of_another_unit(listener, make_unit, make_centre):
    shedder = make_unit(multicast_port=listener.multicast_port).start()
    centre = make_centre(shedder)
    centre.arm(plan.LOAD3, EDGE)
    listener.start().set_input(plan.SPARE_PIN, 1)
    centre.expect_disarming(plan.LOAD3, EDGE)
    assert (shedder.closings(), listener.closings()) == ({plan.LOAD3.relay: 1}, {})


def test_l6_a_listener_out_of_service_falls_silent(listener, make_centre):
    centre = make_centre(listener.start())
    centre.order(asdus.reset(129))
    with member(listener.multicast_port) as ear:
        listener.set_input_and_wait(plan.SPARE_PIN, 1)
        ear.settimeout(1.2)
        with pytest.raises(TimeoutError):
            hear(ear)
    with member(listener.multicast_port) as ear:
        centre.order(asdus.reset(130))
        assert hear(ear) == TESTFR_ACT
