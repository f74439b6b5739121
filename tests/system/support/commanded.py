"""Devices that keep their own record of commands, and masters that command them through a unit."""

import ctypes
import select
import socket
import struct
import threading
from contextlib import suppress

import c104
import opendnp3 as dnp3

from support import lib60870
from support.devices import ModbusServer, Outstation, Station, modbus_unit
from support.dnp3_master import Master
from support.plan import CONFIRMED, STATION
from support.unit import edited

BREAKER, LIMIT = 700, 701


class ModbusDevice(ModbusServer):
    """`operated` has each write's function and values."""

    def __init__(self, **options):
        self.operated = []
        super().__init__(modbus_unit(1, {0: [0] * 20}, coils=[False] * 16), **options)

    def _note(self, sending, pdu):
        if not sending and pdu.function_code in (5, 6, 15, 16):
            values = (
                pdu.bits[: max(pdu.count, 1)] if pdu.function_code in (5, 15) else pdu.registers
            )
            self.operated.append((pdu.function_code, pdu.address, list(values)))
        return super()._note(sending, pdu)

    @staticmethod
    def describe(plant, port, timers=None, **keys):
        plant.tcp_device("ied", "modbus_tcp", port, timers)
        plant.modbus_point("alive", "ied", 0, "bit")
        add_commands(
            plant, "modbus", {"address": 3, "type": "bit"}, {"address": 4, "type": "f32"}, **keys
        )

    @staticmethod
    def record_of(value):
        if isinstance(value, bool):
            return 5, 3, [value]
        return 16, 4, list(struct.unpack(">2H", struct.pack(">f", value)))

    @staticmethod
    def is_command(frame):
        return frame[7] in (5, 16)


class Iec104Device(Station):
    """`operated` has each execute's address and value, and `selected` each select's address."""

    KINDS = (
        (10, c104.Type.C_DC_NA_1),
        (11, c104.Type.C_SE_NC_1),
        (12, c104.Type.C_RC_NA_1),
        (13, c104.Type.C_SE_NB_1),
        (14, c104.Type.C_SE_NA_1),
        (15, c104.Type.C_SC_TA_1),
    )

    def __init__(self, select=False):
        self.operated, self.selected, self.accepts = [], [], True
        super().__init__({1: (c104.Type.M_SP_NA_1, c104.SingleInfo(False))})
        mode = c104.CommandMode.SELECT_AND_EXECUTE if select else c104.CommandMode.DIRECT

        def obey(
            point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage
        ) -> c104.ResponseState:
            if not self.accepts:
                return c104.ResponseState.FAILURE
            self.operated.append((point.io_address, point.value))
            return c104.ResponseState.SUCCESS

        def note(server: c104.Server, data: bytes) -> None:
            if len(data) > 15 and 45 <= data[6] <= 50 and data[-1] & lib60870.SELECT:
                self.selected.append(data[12])

        self._server.on_receive_raw(note)
        for ioa, kind in self.KINDS:
            self._station.add_point(ioa, kind, command_mode=mode).on_receive(obey)

    @classmethod
    def describe(cls, plant, port, timers=None, **keys):
        plant.tcp_device("ied", "iec104", port, timers, common_address=cls.ADDRESS)
        plant.remote_point("alive", "iec104", "ied", "single", ioa=1)
        add_commands(
            plant, "iec104", {"kind": "double", "ioa": 10}, {"kind": "analog", "ioa": 11}, **keys
        )

    @staticmethod
    def record_of(value):
        if isinstance(value, bool):
            return 10, c104.Double.ON if value else c104.Double.OFF
        return 11, value

    @staticmethod
    def is_command(frame):
        return bytes([46, 1, 6]) in frame or bytes([46, 1, 7]) in frame


class _Controls(dnp3.ICommandHandler):
    def __init__(self):
        super().__init__()
        self.operated, self.selected, self.accepts = [], [], True

    def Begin(self):
        pass

    def End(self):
        pass

    def Select(self, command, index):
        self.selected.append(index)
        return dnp3.CommandStatus.SUCCESS

    def Operate(self, command, index, *_):
        if not self.accepts:
            return dnp3.CommandStatus.LOCAL
        is_block = isinstance(command, dnp3.ControlRelayOutputBlock)
        self.operated.append((index, command.tcc.name if is_block else command.value))
        return dnp3.CommandStatus.SUCCESS


class Dnp3Device(Outstation):
    """`operated` has each operate's index and its code or value."""

    def __init__(self):
        self._controls = _Controls()
        self.operated, self.selected = self._controls.operated, self._controls.selected
        super().__init__((dnp3.Binary(False, dnp3.Flags(1)), 0), controls=self._controls)

    accepts = property(fset=lambda self, value: setattr(self._controls, "accepts", value))

    @classmethod
    def describe(cls, plant, port, timers=None, **keys):
        plant.tcp_device("ied", "dnp3", port, timers, outstation=cls.ADDRESS)
        plant.remote_point("alive", "dnp3", "ied", "single", index=0)
        add_commands(
            plant, "dnp3", {"kind": "double", "index": 1}, {"kind": "analog", "index": 0}, **keys
        )

    @staticmethod
    def record_of(value):
        if isinstance(value, bool):
            return 1, "CLOSE" if value else "TRIP"
        return 0, value

    @staticmethod
    def is_command(frame):
        return bytes([12, 1, 0x28]) in frame


DEVICES = {"modbus": ModbusDevice, "iec104": Iec104Device, "dnp3": Dnp3Device}


def add_commands(plant, protocol, breaker, limit, **keys):
    """A breaker and a set point of the device `ied`, for masters of both protocols."""
    plant.text = edited(plant.text, {'"dispatch",': '"dispatch", may_command = true,'})
    for name, ioa, action, more in [
        ("breaker", BREAKER, breaker, {}),
        ("limit", LIMIT, limit, {"range": [-10, 100]}),
    ]:
        served = {"iec104": {"ioa": ioa}, "dnp3": {"index": 0}}
        plant.command(name, {protocol: {"device": "ied"} | action}, **served | more | keys)


class Lib60870Master:
    def __init__(self, unit, select):
        self._client, self._connection = lib60870.muted_client(unit.iec104_port)
        station = self._connection.add_station(STATION)
        mode = c104.CommandMode.SELECT_AND_EXECUTE if select else c104.CommandMode.DIRECT
        self._breaker = station.add_point(BREAKER, c104.Type.C_SC_NA_1, command_mode=mode)
        self._limit = station.add_point(LIMIT, c104.Type.C_SE_NC_1, command_mode=mode)
        lib60870.start(self._client, self._connection)

    def order(self, value):
        point = self._breaker if isinstance(value, bool) else self._limit
        point.value = value
        lib60870.operate(self._connection, point)

    def close(self):
        self._client.stop()


class Opendnp3Master(Master):
    def __init__(self, unit, select):
        super().__init__(unit.dnp3_port)
        self._select = select
        self.wait_for_start_up()

    def status_of(self, value):
        if isinstance(value, bool):
            return self.command(0, "PULSE_ON", "CLOSE" if value else "TRIP", self._select)
        return self.set_point(0, dnp3.AnalogOutputFloat32(value), self._select)

    def order(self, value):
        assert self.status_of(value) == "SUCCESS"


def set_point(ioa, value, type_id=50, select=False):
    """Types 48 and 49 take the number as it is on the wire."""
    head = struct.pack("<BBHH", type_id, 1, 6, STATION) + ioa.to_bytes(3, "little")
    return head + struct.pack("<fB" if type_id == 50 else "<hB", value, select << 7)


def is_positive(answer):
    assert answer.cause == CONFIRMED
    return not answer.negative


class Link:
    """Carries a device's connections, and can hold or cut them."""

    _ATTACH_FILTER, _DETACH_FILTER, _RETURN = 26, 27, 6

    def __init__(self, target):
        self.hold = lambda from_unit, frame: False
        self.held = threading.Event()
        self._near = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._serve, args=[target], daemon=True).start()

    def _serve(self, target):
        with self._listener, suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                self._near.append(near)
                threading.Thread(target=self._carry, args=[near, target], daemon=True).start()

    def _carry(self, near, target):
        """From a frame that is held, nothing more passes that way on that connection."""
        with (
            near,
            suppress(OSError, ValueError),
            socket.create_connection(("127.0.0.1", target)) as far,
        ):
            stopped = set()
            while True:
                for source in select.select([near, far], [], [])[0]:
                    if not (frame := source.recv(4096)):
                        return
                    if self.hold(source is near, frame):
                        self.hold = lambda from_unit, frame: False
                        stopped.add(source)
                        self.held.set()
                    if source not in stopped:
                        (far if source is near else near).sendall(frame)

    def hang_up(self):
        for near in self._near:
            with suppress(OSError):
                near.shutdown(socket.SHUT_RDWR)

    def cut(self):
        """The unit's packets are dropped unacknowledged, so its kernel goes on sending them."""
        drop_all = ctypes.create_string_buffer(struct.pack("HBBI", self._RETURN, 0, 0, 0))
        program = struct.pack("HP", 1, ctypes.addressof(drop_all))
        self._set_option([self._listener, *self._near], self._ATTACH_FILTER, program)

    def mend_connections(self):
        self._set_option(self._near, self._DETACH_FILTER, 0)

    def take_new_connections(self):
        self._set_option([self._listener], self._DETACH_FILTER, 0)

    @staticmethod
    def _set_option(sockets, option, value):
        for each in sockets:
            if each.fileno() >= 0:
                each.setsockopt(socket.SOL_SOCKET, option, value)

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self.hang_up()
