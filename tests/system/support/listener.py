"""A unit in the listener's role, heard from the multicast group."""

from support.link import is_i_frame
from support.unit import GROUP
from support.waiting import wait_for

SOURCE = "127.0.0.7"


def listener_settings(unit, point, max_age_ms=10_000):
    where = {"group": GROUP, "port": unit.multicast_port, "interface": SOURCE}
    return where | {"signals": [point], "period_s": 1, "max_age_ms": max_age_ms}


def hear(ear):
    datagram, (source, _) = ear.recvfrom(2048)
    assert source == SOURCE
    return datagram


def hear_signal(ear):
    return wait_for(lambda: is_i_frame(datagram := hear(ear)) and datagram, "a signal")
