"""Through random sites, device failures and restarts, no master is left with a wrong good value."""

import random

import pytest

from support import soak
from support.centre import Centre
from support.config import Engineer
from support.devices import ModbusServer, modbus_unit
from support.dnp3_master import ONLINE
from support.free_ports import free_port
from support.two_masters import TwoMasters
from support.waiting import wait_for

DEVICES = REGISTERS = range(3)
NUMBERS, STATES = ([f"{kind}{number}" for number in range(5)] for kind in ("number", "state"))
FORMULAS = {
    "sum": sum,
    "max": max,
    "or": lambda states: int(any(states)),
    "and": lambda states: int(all(states)),
}
LIMIT = 50


class World:
    """Devices, the site that reads them, and what each point must therefore be."""

    def __init__(self, plant, seed):
        self.plant, self.random = plant, random.Random(seed)
        self.registers = [[self.random.randrange(100) for _ in REGISTERS] for _ in DEVICES]
        units = (modbus_unit(1, {0: list(words)}) for words in self.registers)
        self.servers = [plant.keep(ModbusServer(unit)) for unit in units]
        self.stopped, self.nowhere = set(), free_port()
        self.draw_site(plant)
        plant.start()
        self.engineer = Engineer(plant.unit)

    def draw_site(self, plant):
        """The addresses stay, so that masters stay connected and keep what they hold."""
        pick = self.random
        self.misaddressed = {device for device in DEVICES if pick.random() < 0.25}
        self.sources = {}
        plant.table("console", listen=f"127.0.0.1:{plant.unit.console_port}")
        for device in DEVICES:
            port = self.nowhere if device in self.misaddressed else self.servers[device].port
            plant.tcp_device(f"d{device}", "modbus_tcp", port, {"poll_ms": 50})
        for names, formulas in [(NUMBERS, ["sum", "max"]), (STATES, ["or", "and"])]:
            for place, name in enumerate(names):
                if place >= 2 and pick.random() < 0.6:
                    formula, inputs = pick.choice(formulas), pick.sample(names[:place], 2)
                    self.sources[name] = (formula, inputs)
                    plant.point(name, {formula: inputs}, names is NUMBERS)
                elif names is STATES and pick.random() < 0.3:
                    self.sources[name] = ("threshold", [of := pick.choice(NUMBERS)])
                    plant.point(name, {"threshold": {"of": of, "above": LIMIT}})
                else:
                    device, register = pick.choice(DEVICES), pick.choice(REGISTERS)
                    self.sources[name] = ("read", (device, register))
                    encoding = "u16" if names is NUMBERS else "bit"
                    plant.modbus_point(name, f"d{device}", register, encoding)

    def truth(self, name):
        """A point's value, or None if its source cannot give one."""
        kind, inputs = self.sources[name]
        if kind == "read":
            device, register = inputs
            value = self.registers[device][register]
            is_read = device not in self.stopped | self.misaddressed
            return (value if name in NUMBERS else value % 2) if is_read else None
        values = [self.truth(each) for each in inputs]
        if None in values:
            return None
        return int(values[0] > LIMIT) if kind == "threshold" else FORMULAS[kind](values)

    def apply(self):
        draft = TwoMasters(self.plant.unit, None)
        self.draw_site(draft)
        self.engineer.apply({self.engineer.get("config")["text"]: draft.text})
        self.engineer.post("config/confirm")

    def stop_or_start_a_device(self):
        device = self.random.choice(DEVICES)
        (self.servers[device].start if device in self.stopped else self.servers[device].stop)()
        self.stopped ^= {device}
        self.change_a_value()

    def change_a_value(self):
        device = self.random.choice(DEVICES)
        self.registers[device][self.random.choice(REGISTERS)] = self.random.randrange(100)
        for each in set(DEVICES) - self.stopped:
            self.servers[each].write(1, 0, self.registers[each])

    def restart(self):
        self.plant.unit.host.kill()
        self.change_a_value()
        self.plant.unit.start_host()
        self.plant.centre = self.plant.keep(Centre(self.plant.unit.iec104_port))
        self.plant.centre.interrogate()

    def disagreements(self):
        """What each master holds as good, where that is not the truth."""

        def held(name):
            (value, flags), (dnp3_value, dnp3_flags) = (
                self.plant.holds(name),
                self.plant.dnp3_holds(name),
            )
            return None if flags else value, dnp3_value if dnp3_flags == ONLINE else None

        found = {name: (self.truth(name), held(name)) for name in self.sources}
        return {name: it for name, it in found.items() if it[1] != (it[0], it[0])}


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(soak.size(2, 50)))
def test_a_master_holds_as_good_just_what_its_source_says(two_masters, seed):
    world = World(two_masters, seed)
    steps = [world.apply] * 3 + [world.stop_or_start_a_device] * 2 + [world.restart]
    for step in [world.change_a_value, *world.random.sample(steps * 2, len(steps) * 2)]:
        step()
        try:
            wait_for(lambda: not world.disagreements(), "the masters")
        except AssertionError:
            pytest.fail(f"after {step.__name__}, as (truth, held): {world.disagreements()}")
