"""ASDUs, encoded and decoded by hat-drivers."""

import socket
from datetime import UTC, datetime
from typing import NamedTuple

from hat.drivers.iec60870.encodings import iec104

from support.plan import ACTIVATE, REQUEST, STATION

_CODEC = iec104.Encoder()


class Trigger(NamedTuple):
    """What a load is armed for."""

    listener: str = "127.0.0.7"
    station: int = 0x0203
    ioa: int = 0x040506

    def elements(self):
        numbers = (number.to_bytes(4, "little") for number in (self.station, self.ioa))
        return (socket.inet_aton(self.listener), *numbers)


class Object(NamedTuple):
    """An information object with its ASDU's header. An arming's three elements are one object."""

    type: int
    cause: int
    negative: bool
    ioa: int
    value: object
    flags: frozenset
    time: object


def decode(octets):
    asdu, rest = _CODEC.decode_asdu(octets)
    assert not rest, f"{bytes(octets).hex()} is longer than its objects"
    header = (asdu.type.value, asdu.cause.type.value, asdu.cause.is_negative_confirm)
    for io in asdu.ios:
        if asdu.type == iec104.AsduType.C_BO_NA:
            elements = tuple(bytes(element.value.value) for element in io.elements)
            yield Object(*header, io.address, elements, frozenset(), None)
            continue
        for ioa, element in enumerate(io.elements, io.address):
            yield Object(*header, ioa, _value(element), _flags(element), io.time)


def _value(element):
    if isinstance(element, iec104.IoElement_M_EI_NA):
        return element.cause
    return element.value.value if hasattr(element, "value") else None


def _flags(element):
    quality = element.quality._asdict() if hasattr(element, "quality") else {}
    return frozenset(name for name, is_set in quality.items() if is_set is True)


def encode(type_id, ioa, *elements, cause=ACTIVATE, station=STATION, time=None):
    header = iec104.Cause(iec104.CauseType(cause), False, False, 0)
    objects = [iec104.IO(ioa, list(elements), time)]
    return _CODEC.encode_asdu(iec104.ASDU(iec104.AsduType(type_id), header, station, objects))


def now():
    return time_tag(datetime.now(UTC))


def time_tag(at):
    return iec104.Time(
        size=iec104.TimeSize.SEVEN,
        milliseconds=at.second * 1000 + at.microsecond // 1000,
        invalid=False,
        substituted=False,
        minutes=at.minute,
        summer_time=False,
        hours=at.hour,
        day_of_week=at.isoweekday(),
        day_of_month=at.day,
        months=at.month,
        years=at.year % 100,
    )


def single(ioa, on=True, select=False, **options):
    tagged = "time" in options
    type_id, kind = (58, iec104.IoElement_C_SC_TA) if tagged else (45, iec104.IoElement_C_SC_NA)
    return encode(type_id, ioa, kind(iec104.SingleValue(int(on)), select, 0), **options)


def double(ioa, on=True, select=False, **options):
    tagged = "time" in options
    type_id, kind = (59, iec104.IoElement_C_DC_TA) if tagged else (46, iec104.IoElement_C_DC_NA)
    return encode(type_id, ioa, kind(iec104.DoubleValue(1 + on), select, 0), **options)


def arming(ioa, elements, **options):
    bitstrings = (iec104.IoElement_C_BO_NA(iec104.BitstringValue(each)) for each in elements)
    return encode(51, ioa, *bitstrings, **options)


def interrogation(**options):
    return encode(100, 0, iec104.IoElement_C_IC_NA(20), **options)


def counter_interrogation():
    return encode(101, 0, iec104.IoElement_C_CI_NA(5, iec104.FreezeCode.READ))


def read(ioa):
    return encode(102, ioa, iec104.IoElement_C_RD_NA(), cause=REQUEST)


def clock():
    return encode(103, 0, iec104.IoElement_C_CS_NA(now()))


def reset(qualifier):
    return encode(105, 0, iec104.IoElement_C_RP_NA(qualifier))


def link_test():
    return encode(107, 0, iec104.IoElement_C_TS_TA(1), time=now())
