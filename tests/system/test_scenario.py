"""The narrated scenario of `make run`."""

from support.waiting import wait_for


def test_the_scenario_sheds_one_load_and_leaves_the_plant_as_it_found_it(make_unit):
    unit = make_unit()
    unit.start_sim("--scenario", "--iec104", f"127.0.0.1:{unit.iec104_port}")
    before = unit.status()
    unit.start_host()
    wait_for(lambda: "scenario" in unit.sim.log, "the scenario's end", deadline_s=90)

    story = iter(unit.sim.log.splitlines())
    for beat in ["input change", "armed load 1", "closed relay 0", "breaker open", "is over"]:
        assert any(beat in line for line in story), beat
    after = unit.status()
    assert unit.closings() == {0: 1}
    assert (after["inputs"], after["relays"]) == (before["inputs"], before["relays"])
