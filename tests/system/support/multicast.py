"""Listeners' frames, on loopback or straight onto the fabric's pins."""

import socket
import struct
import zlib

from support.link import i_frame
from support.plan import SPONTANEOUS
from support.unit import GROUP
from support.waiting import DEADLINE_S, wait_for

LOOPBACK = socket.inet_aton("127.0.0.1")


def signal(trigger, cause=SPONTANEOUS, type_id=1, originator=0, state=0x01, sent=0):
    header = struct.pack("<BBBBH", type_id, 1, cause, originator, trigger.station)
    return i_frame(header + trigger.ioa.to_bytes(3, "little") + bytes([state]), sent)


def multicast(unit, source, datagram):
    """Returns once the datagram has crossed the fabric's pins, so any trip has happened."""
    before = unit.status()["datagrams_played"]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.bind((source, 0))
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, LOOPBACK)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        sender.sendto(datagram, (GROUP, unit.multicast_port))
    wait_for(lambda: unit.status()["datagrams_played"] > before, "the datagram to be played")


def fire(unit, trigger, **options):
    multicast(unit, trigger.listener, signal(trigger, **options))


def member(port):
    """A socket that hears the group."""
    ear = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    ear.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    ear.bind((GROUP, port))
    ear.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(GROUP) + LOOPBACK)
    ear.settimeout(DEADLINE_S)
    return ear


def ethernet_frame(source, port, datagram):
    """The datagram as it is on the wire, from the destination address to the FCS."""
    addresses = socket.inet_aton(source) + socket.inet_aton(GROUP)
    udp = struct.pack("!HHHH", port, port, 8 + len(datagram), 0) + datagram
    before_sum = struct.pack("!BBHHHBB", 0x45, 0, 20 + len(udp), 0, 0, 1, socket.IPPROTO_UDP)
    checksum = -sum(struct.unpack("!9H", before_sum + addresses)) % 0xFFFF
    packet = before_sum + struct.pack("!H", checksum) + addresses + udp
    frame = (bytes.fromhex("01005e00e001 020000000007 0800") + packet).ljust(60, b"\0")
    return frame + struct.pack("<I", zlib.crc32(frame))
