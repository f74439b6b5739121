"""The example sites with their simulated plants, as opendnp3 sees them."""

from contextlib import ExitStack, closing

import pytest

from support.dnp3_master import COMM_LOST, ONLINE, Master
from support.unit import ROOT, VIGIE, run, with_settings
from support.waiting import wait_for

DOUBTFUL = 0  # not online, and no reason given

# The industrial plant
LINE_A_OPERATED, TELEPROTECTION_ABNORMAL, PLANT_ACQUISITION = 32, 46, 47
PHASE_PINS = (12, 13, 14)
CONTACTS = dict(zip([*range(15, 25), 27, 28, 29], range(33, 46), strict=True))

# The wind farm
FEEDER_1_POWER, PRODUCING, FARM_ACQUISITION = 4, 9, 74
TURBINES_POWER, SUBSTATION_POWER, FARM_POWER, AVAILABLE = 304, 307, 310, 313
LOW_WIND, HIGH_WIND = 316, 319
HV_BREAKER_PIN = 20
TURBINES = range(1, 101)
TURBINE_READINGS = ["power", "nacelle_direction", "temperature", "wind_speed", "wind_direction"]
MAST_READINGS = [
    *("wind_speed", "vertical_speed", "wind_direction"),
    *("temperature", "humidity", "pressure", "precipitation"),
]
SHORT_INTERVALS = with_settings("wind", interval_s=3, sample_ms=100)


@pytest.fixture
def connect():
    with ExitStack() as stack:
        yield lambda unit: stack.enter_context(closing(Master(unit.dnp3_port))).wait_for_start_up()


@pytest.fixture
def start_farm(make_unit, connect):
    """Starts the farm in a steady wind, and returns it with a master that has seen it run."""

    def start(wind, edits=None):
        farm = make_unit(edits, site="wind-farm")
        farm.start_sim()
        farm.simulate("wind", wind, "--from", 200)
        farm.start_host()
        master = connect(farm)
        master.wait_until_holds("analog", PRODUCING, 100 * 100)
        return farm, master

    return start


def held(objects, *groups):
    return {o.index: (o.value, o.flags) for o in objects if o.group in groups}


def wait_until_all_held(master, kind, values, flags=ONLINE):
    groups = (1, 2) if kind == "binary" else (30, 32)
    expected = {index: (value, flags) for index, value in values.items()}
    wait_for(lambda: expected.items() <= held(master.objects, *groups).items(), expected)


def turbine_statistics(number):
    return range(1000 + 20 * number, 1020 + 20 * number)


def steady(first, values, functions=4):
    """The mean, minimum, maximum and deviation of values that do not change, in hundredths."""
    statistics = [each for value in values for each in [value, value, value, 0][:functions]]
    return {index: 100 * value for index, value in enumerate(statistics, first)}


@pytest.mark.parametrize("name", ["industrial-plant", "wind-farm"])
def test_hq21_each_example_passes_the_check(name):
    result = run(VIGIE, "check", ROOT / "host" / "sites" / f"{name}.toml")
    assert (result.returncode, result.stderr) == (0, "")
    assert "is sound" in result.stdout


def test_hq15_hq17_hq21_the_plant_serves_its_whole_list(unit, connect):
    master = connect(unit)
    wait_until_all_held(master, "binary", {n: n in (43, 44, 45) for n in range(32, 48)})
    # It draws 40 MW and 10 Mvar, at 120 kV and 198 A.
    wait_until_all_held(master, "analog", {5: -4000, 6: -1000, 7: 12000, 8: 19800})
    assert {o.flags for o in master.poll(0)} == {ONLINE}

    levels = unit.status()["inputs"]
    for pin, index in CONTACTS.items():
        unit.set_input(pin, not levels[pin])
        master.wait_until_holds("binary", index, not levels[pin])


def test_hq19_any_phase_raises_the_group_and_one_that_chatters_makes_it_doubtful(
    make_unit, connect
):
    # A window that a loaded machine cannot outlast.
    chatter = '"{pin}", chatter = { changes = 10, window_ms = '
    unit = make_unit({f"{chatter}2000": f"{chatter}60000"}).start()
    master = connect(unit)

    def flip(pin):
        unit.set_input(pin, not unit.status()["inputs"][pin])
        unit.let_time_pass(0.02)

    for pin in PHASE_PINS:
        for level in (True, False):
            flip(pin)
            master.wait_until_holds("binary", LINE_A_OPERATED, level)
    for _ in range(12):
        flip(PHASE_PINS[1])
    wait_for(lambda: master.latest("binary", LINE_A_OPERATED)[1] == DOUBTFUL, "a doubtful group")


def test_hq20_the_plant_tells_each_fault_of_teleprotection_and_acquisition(unit, connect):
    master = connect(unit)
    for pin, fault in [(25, True), (26, True), (27, False)]:
        for present in (True, False):
            unit.set_input(pin, fault == present)
            master.wait_until_holds("binary", TELEPROTECTION_ABNORMAL, present)
    for current, failed in [(0, True), ("auto", False)]:
        unit.simulate("current", 6, current)
        master.wait_until_holds("binary", PLANT_ACQUISITION, failed)


def test_hq19_hq20_hq21_the_farm_serves_annex_a_and_groups_its_alarms(start_farm):
    farm, master = start_farm(15)
    switches = {n for n in range(24) if n % 4 != 3} - {22} | {23}
    on = switches | set(range(50, 72, 4)) | {72, 73}
    at_rest = {n: n in on for n in [*range(28), *range(31, 75)]}
    wait_until_all_held(master, "binary", at_rest)
    assert held(master.poll(0), 1).keys() == at_rest.keys()

    # At full output, of which 2 % is lost on the way to the grid.
    high_voltage, feeders = [23716, -1186, 23000, 59607], [-6000, -6000, -3000, -4600, -4600]
    setpoints = [23000, 400, 10000, 25000]
    wait_until_all_held(
        master, "analog", dict(enumerate([*high_voltage, *feeders, 10000, *setpoints]))
    )
    statuses = [100] * 40 + [2] * 20 + [0] * 40
    wait_until_all_held(master, "analog", dict(enumerate(statuses, 101)))

    farm.simulate("set", "protection_b", "phase_c", 1)
    farm.simulate("set", "protection_a", "overfrequency", 1)
    farm.simulate("set", "teleprotection_a2", "link_failed", 1)
    farm.simulate("set", "teleprotection_c1", "on", 0)
    changed = {34: True, 46: True, 55: True, 66: False, 67: True}
    wait_until_all_held(master, "binary", at_rest | changed)
    farm.simulate("silence", "protection_b")
    master.wait_until_holds("binary", 34, True, DOUBTFUL)


def test_w4_w13_hq21_the_whole_class_3_block_agrees_with_the_simulator(start_farm):
    farm, master = start_farm(9, SHORT_INTERVALS)
    expected = steady(300, [farm.readings("meter")["power"]])
    expected |= steady(TURBINES_POWER, [242, 242, 242, 100, 0, 0, 0, 0, 0], functions=3)
    for number in (1, 2):
        mast = farm.readings(f"mast{number}")
        expected |= steady(300 + 100 * number, map(mast.get, MAST_READINGS))
    for number in TURBINES:
        turbine = farm.readings(f"t{number:03}")
        expected |= steady(turbine_statistics(number).start, map(turbine.get, TURBINE_READINGS))

    master.set_unsolicited(False)
    block = {}

    def is_whole_and_good():
        block.update(held(master.poll(3), 32))
        return len(block) >= len(expected) and {flags for _, flags in block.values()} == {ONLINE}

    # The second block comes although nothing has changed.
    for _ in range(2):
        block.clear()
        wait_for(is_whole_and_good, "a good block")
    assert {index: value for index, (value, _) in block.items()} == pytest.approx(expected, abs=0.6)

    def shows_a_wandering_wind():
        block.update(held(master.poll(3), 32))
        winds = [[block[first + n][0] for n in range(4)] for first in (400, 1032)]
        return all(low < mean < high and 0 < std < high - low for mean, low, high, std in winds)

    farm.simulate("wind", "auto")
    wait_for(shows_a_wandering_wind, "the statistics of a changing wind")


def test_w11_w12_an_open_feeder_lowers_the_available_power_and_a_storm_stops_the_rest(start_farm):
    farm, master = start_farm(15, SHORT_INTERVALS)
    wait_until_all_held(master, "analog", {SUBSTATION_POWER: 24200, FARM_POWER: 24200})
    farm.set_input(0, 0)
    without_feeder_1 = {TURBINES_POWER: 18200, SUBSTATION_POWER: 18200, FARM_POWER: 18200}
    counts = {FEEDER_1_POWER: 0, PRODUCING: 8000, AVAILABLE: 8000}
    wait_until_all_held(master, "analog", without_feeder_1 | counts)

    farm.simulate("set", "controller", "power_limit", 100)
    farm.simulate("wind", 30)
    limited = {TURBINES_POWER: 18200, SUBSTATION_POWER: 10000, FARM_POWER: 10000}
    wait_until_all_held(master, "analog", limited | {PRODUCING: 0, HIGH_WIND: 8000, LOW_WIND: 0})


def test_w3_w11_without_a_clock_an_open_high_voltage_breaker_gives_a_valid_zero(start_farm):
    farm, master = start_farm(15, SHORT_INTERVALS | {'irig = "B004"': "ntp = false"})
    wait_until_all_held(master, "analog", steady(SUBSTATION_POWER, [242, 242], functions=3))
    farm.set_input(HV_BREAKER_PIN, 0)
    wait_until_all_held(master, "analog", steady(SUBSTATION_POWER, [0, 0], functions=3))


def test_hq18_w10_w11_a_silenced_turbine_is_unavailable_and_the_totals_stay_valid(start_farm):
    farm, master = start_farm(15, SHORT_INTERVALS)

    def troubled():
        points = held(master.objects, 30, 32).items()
        return {n for n, (_, flags) in points if flags != ONLINE}

    wait_for(lambda: not troubled(), "good statistics")
    farm.simulate("silence", "t007")
    master.wait_until_holds("analog", 107, 100, COMM_LOST)
    master.wait_until_holds("binary", FARM_ACQUISITION, True)
    its_points = {107, *turbine_statistics(7), PRODUCING}
    wait_for(lambda: troubled() == its_points, "exactly its points to be bad")

    for number in range(11, 21):
        farm.simulate("set", f"t{number:03}", "status", 700)
    wait_until_all_held(master, "analog", steady(TURBINES_POWER, [209, 242, 209, 89], functions=3))

    farm.simulate("restore", "t007")
    master.wait_until_holds("binary", FARM_ACQUISITION, False)
    master.wait_until_holds("analog", PRODUCING, 90 * 100)
