"""The periodic integrity poll of a DNP3 device."""

import opendnp3 as dnp3

from support.devices import Outstation
from support.dnp3_master import ONLINE


def test_a_change_that_makes_no_event_is_read_and_no_point_turns_bad(plant):
    def analog(value, index):
        return dnp3.Analog(value, dnp3.Flags(ONLINE)), index

    outstation = plant.keep(Outstation(analog(1, 0), analog(9, 1)))
    plant.tcp_device("relay", "dnp3", outstation.port, outstation=Outstation.ADDRESS, integrity_s=1)
    plant.remote_point("quiet", "dnp3", "relay", "analog", index=0)
    plant.remote_point("steady", "dnp3", "relay", "analog", index=1)
    plant.start()
    plant.expect(quiet=1, steady=9)
    since = plant.centre.mark()
    for value in (2, 3):
        outstation.report((*analog(value, 0), dnp3.EventMode.Suppress))
        plant.expect(quiet=value)
    assert not [each for each in plant.centre.find(since) if each.flags]
