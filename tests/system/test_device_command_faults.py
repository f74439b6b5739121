"""A fault at each step of a command. By the device's own record, none runs twice or late."""

import signal
import time

import pytest

from support import asdus
from support.centre import Centre
from support.commanded import BREAKER, DEVICES, Link
from support.stall import stalled_engine
from support.waiting import wait_for

# Polls are rare, so that a command does not wait behind one on a link that has just been cut.
TIMERS = {"poll_ms": 2000, "timeout_ms": 1500}


class Bench:
    def __init__(self, plant, protocol):
        self.plant, self.unit = plant, plant.unit
        self.device = plant.keep(DEVICES[protocol]())
        self.link = plant.keep(Link(self.device.port))
        self.device.describe(plant, self.link.port, TIMERS)
        plant.start()
        plant.expect(alive=0)

    def close_breaker(self):
        self.since = self.plant.centre.mark()
        self.plant.centre.send(asdus.single(BREAKER))

    def expect_refusal(self):
        assert self.plant.centre.expect(self.since, type=45).negative

    def restart(self):
        self.unit.host.kill()
        self.unit.start_host()
        self.plant.centre = self.plant.keep(Centre(self.unit.iec104_port))

    def doubts(self):
        closings = (it for it in self.unit.journal() if it.get("request") == "execute breaker ON")
        return [each["doubt"] for each in closings if each.get("doubt")]

    def closings(self):
        """How often the device has closed, by when it has obeyed a later command."""

        def opens():
            return not self.plant.centre.is_refused(asdus.single(BREAKER, False)) or time.sleep(0.2)

        wait_for(opens, "the device to take commands again")
        count = self.device.operated.count(self.device.record_of(True))
        self.device.operated.clear()
        return count


@pytest.fixture(params=DEVICES)
def bench(plant, request):
    return Bench(plant, request.param)


@pytest.mark.parametrize("fault", ["kill", "hang up", "stall"])
def test_a_command_that_goes_unanswered_is_not_sent_again_and_is_journaled_as_unknown(bench, fault):
    for doubts, arrives in enumerate([False, True], 1):
        bench.link.held.clear()
        bench.link.hold = lambda from_unit, frame, arrives=arrives: (
            from_unit != arrives and bench.device.is_command(frame)
        )
        bench.close_breaker()
        wait_for(bench.link.held.is_set, "the frame to be held")
        if fault == "kill":
            bench.restart()
        else:
            if fault == "hang up":
                bench.link.hang_up()
            bench.expect_refusal()
        assert bench.closings() == arrives
        assert len(bench.doubts()) == doubts


def test_a_command_that_is_late_at_the_gate_never_reaches_the_device(bench):
    with stalled_engine(bench.unit):
        bench.close_breaker()
        bench.expect_refusal()
    assert bench.closings() == 0

    bench.unit.host.popen.send_signal(signal.SIGSTOP)
    bench.close_breaker()
    time.sleep(2.5)
    bench.unit.host.popen.send_signal(signal.SIGCONT)
    bench.expect_refusal()
    assert (bench.closings(), bench.doubts()) == (0, [])


def test_nothing_waits_for_a_cut_link_to_come_back(plant, bench):
    bench.link.cut()
    bench.close_breaker()
    bench.expect_refusal()
    plant.expect_bad("alive")
    assert plant.centre.is_refused(asdus.single(BREAKER))
    # The old connection comes back first, since a device would give it up for a new one.
    bench.link.mend_connections()
    # Longer than the kernel's pause between two attempts, by now.
    time.sleep(5)
    bench.link.take_new_connections()
    assert bench.closings() == 0
