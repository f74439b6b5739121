"""Plant devices on independent stacks: pymodbus, lib60870 and opendnp3."""

import asyncio
import os
import select
import socket
import threading
import tty
from contextlib import suppress

import c104
import opendnp3 as dnp3
from hat.drivers import net
from hat.drivers.iec60870 import apci
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from support.free_ports import free_port
from support.waiting import DEADLINE_S, wait_for


def modbus_unit(number, holding, inputs=None, coils=(False,), discrete=(False,), action=None):
    """Registers are `{first address: words}`. Any other address is refused."""

    def bits(values):
        return [SimData(0, values=list(values), datatype=DataType.BITS)]

    def registers(runs):
        return [
            SimData(at, values=words, datatype=DataType.REGISTERS) for at, words in runs.items()
        ]

    tables = (bits(coils), bits(discrete), registers(holding), registers(inputs or {0: [0]}))
    return SimDevice(number, simdata=tables, action=action)


class _OnItsOwnLoop:
    def __init__(self):
        self.port = free_port()
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(DEADLINE_S)

    async def _cancel_the_rest(self):
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def close(self):
        self.stop()
        self._run(self._cancel_the_rest())
        self._loop.call_soon_threadsafe(self._loop.stop)


class ModbusServer(_OnItsOwnLoop):
    """Serves units on TCP, or on a serial port. A unit that it does not have stays silent."""

    def __init__(self, *units, serial=None, host="127.0.0.1", rtu=False):
        super().__init__()
        self._host, self._rtu = host, rtu or serial is not None
        self.requests = []
        self.connections = 0
        self._units, self._serial, self._server = list(units), serial, None
        self.start()

    def _note(self, sending, pdu):
        if not sending:
            self.requests.append((pdu.dev_id, pdu.function_code, pdu.address, pdu.count))
        return pdu

    def _count(self, connected):
        self.connections += connected

    def _mute_for_strangers(self, sending, frame):
        number = frame[0 if self._rtu else 6] if sending else None
        return b"" if sending and all(unit.id != number for unit in self._units) else frame

    async def _listen(self):
        options = {
            "framer": FramerType.RTU if self._rtu else FramerType.SOCKET,
            "trace_pdu": self._note,
            "trace_packet": self._mute_for_strangers,
            "trace_connect": self._count,
        }
        if self._serial:
            self._server = ModbusSerialServer(self._units, port=self._serial, **options)
        else:
            self._server = ModbusTcpServer(self._units, address=(self._host, self.port), **options)
        await self._server.serve_forever(background=True)

    def start(self):
        self._run(self._listen())

    def stop(self):
        self._run(self._server.shutdown())

    def write(self, unit, address, words):
        self._run(self._server.async_setValues(unit, 16, address, words))


class Cable:
    """Two pseudo-terminals, joined. `ends` are their device files.

    With `echo` the first end hears itself. What it is sent passes through `alter`.
    """

    def __init__(self, echo=False, alter=bytes):
        self._echo, self._alter = echo, alter
        self._pairs = [os.openpty(), os.openpty()]
        for _, end in self._pairs:
            tty.setraw(end)
        self.ends = [os.ttyname(end) for _, end in self._pairs]
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self):
        (one, _), (other, _) = self._pairs
        while not self._closing.is_set():
            for source in select.select([one, other], [], [], 0.05)[0]:
                data = os.read(source, 4096)
                if source == other:
                    os.write(one, self._alter(data))
                    continue
                if self._echo:
                    os.write(one, data)
                os.write(other, data)

    def close(self):
        self._closing.set()
        self._thread.join()
        for pair in self._pairs:
            for descriptor in pair:
                os.close(descriptor)


class Hose:
    """Relays one TCP connection at a time. While `pinched` it stays open and carries nothing."""

    def __init__(self, target):
        self.pinched = False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._serve, args=[target], daemon=True).start()

    def _serve(self, target):
        with self._listener, suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                with (
                    near,
                    suppress(OSError),
                    socket.create_connection(("127.0.0.1", target)) as far,
                ):
                    self._carry(near, far)

    def _carry(self, near, far):
        while True:
            for source in select.select([near, far], [], [])[0]:
                if not (data := source.recv(4096)):
                    return
                if not self.pinched:
                    (far if source is near else near).sendall(data)

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)


class Station:
    """An IEC 104 station. Its points are `{address: (type, information)}`."""

    ADDRESS = 7

    def __init__(self, points, host="127.0.0.1"):
        self.port = free_port()
        self._server = c104.Server(ip=host, port=self.port)
        self._station = self._server.add_station(common_address=self.ADDRESS)
        for ioa, (kind, information) in points.items():
            self._station.add_point(io_address=ioa, type=kind).info = information
        self.start()

    def set(self, ioa, information):
        """Changes a point, and tells nobody."""
        self._station.get_point(ioa).info = information

    def report(self, ioa, information):
        point = self._station.get_point(ioa)
        point.info = information
        assert point.transmit(cause=c104.Cot.SPONTANEOUS)

    def start(self):
        self._server.start()

    def stop(self):
        self._server.stop()

    close = stop


class ScriptedStation(_OnItsOwnLoop):
    """An IEC 104 link of hat-drivers, on which the test says each ASDU, in hexadecimal."""

    def __init__(self):
        super().__init__()
        self._links = []
        address = net.TcpAddress("127.0.0.1", self.port)
        self._server = self._run(apci.listen(self._links.append, address))

    def hear(self):
        link = wait_for(lambda: self._links, "a connection")[-1]
        return bytes(self._run(link.receive())).hex(" ")

    def hang_up(self):
        """Closes the connection, and forgets it, so that `hear` waits for the next."""
        self._run(self._links.pop().async_close())

    def say(self, asdu):
        """Returns once it is acknowledged."""
        self._run(self._links[-1].send(bytes.fromhex(asdu), wait_ack=True))

    def stop(self):
        self._run(self._server.async_close())


class Outstation:
    """A DNP3 outstation with two points of each type. The binding gives its events no time."""

    ADDRESS = 20

    def __init__(self, *measurements, host="127.0.0.1", controls=None, application=None):
        self._host, self.port = host, free_port()
        self._measurements = measurements
        self._handlers = (
            controls or dnp3.ICommandHandler(),
            application or dnp3.IOutstationApplication(),
        )
        self.start()

    def start(self):
        self._manager = dnp3.DNP3Manager(1)
        endpoint = dnp3.IPEndpoint(self._host, self.port)
        self._channel = self._manager.AddTCPServer(
            "link", dnp3.LogLevels.none(), dnp3.ServerAcceptMode.CloseExisting, endpoint, None
        )
        database = dnp3.DatabaseConfig(2)
        # The `dnp3` crate cannot read group 50 variation 4 in a response.
        database.time_and_interval = {}
        config = dnp3.OutstationStackConfig(database)
        config.outstation.eventBufferConfig = dnp3.EventBufferConfig.AllTypes(100)
        config.outstation.params.allowUnsolicited = True
        config.link.LocalAddr, config.link.RemoteAddr = self.ADDRESS, 1
        self._stack = self._channel.AddOutstation("outstation", *self._handlers, config)
        self.report(*self._measurements)
        self._stack.Enable()

    def report(self, *measurements):
        """Each is a measurement and its index, and perhaps an event mode."""
        builder = dnp3.UpdateBuilder()
        for each in measurements:
            builder.Update(*each)
        self._stack.Apply(builder.Build())

    def stop(self):
        self._manager.Shutdown()

    close = stop
