"""The examples' workbooks, read as section 3.2 of HQ-0230 has an acceptance engineer read them."""

import openpyxl
import pytest

from support.pointlist import MEASUREMENTS, SMALL_SITE, STATUS, SiteFile, records
from support.unit import example_site

OF_EVERY_POINT = [
    "Type de point",
    "Adresse DNP3",
    "Description",
    "Objet et variation, classes 1, 2, 3",
    "Objet et variation, classe 0",
    "Statuts de qualité DNP3",
    "Dispositif source",
]


def delivered(site):
    book = openpyxl.load_workbook(site.export("points.xlsx", "--dnp3-only"))
    return {row["Nom du point"]: row for it in [STATUS, MEASUREMENTS] for row in records(book[it])}


def limits(row):
    return row["Plage : minimum"], row["Plage : maximum"]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return delivered(SiteFile(tmp_path_factory.mktemp("farm"), example_site("wind-farm")))


def test_d1_every_transmitted_point_has_its_fields_and_no_other_is_listed(farm, tmp_path):
    plant = delivered(SiteFile(tmp_path, example_site("industrial-plant")))
    rows = [*farm.items(), *plant.items()]
    assert [(name, it) for name, row in rows for it in OF_EVERY_POINT if row[it] is None] == []
    assert [name for name, row in rows if row.get("Interprétation de l'état 1") == "ON"] == []
    assert "line_a.operated" in plant
    assert "line_a.phase_a" not in plant


def test_d1_annex_a_says_which_points_are_alarms_and_what_1_means(farm):
    for name in ["teleprotection_a1.sent", "protection_b.underfrequency"]:
        assert farm[name]["Type de point"] == "alarme"
    assert farm["control.voltage_mode"]["Interprétation de l'état 1"] == "voltage mode"
    assert farm["acquisition_failure"]["Interprétation de l'état 1"] == "en alarme"


def test_d1_the_farms_quantities_name_the_devices_that_they_come_from(farm):
    turbines = [f"t{n:03}" for n in range(1, 101)]
    assert farm["farm.producing"]["Dispositif source"].split(", ") == turbines
    substation = farm["farm.substation_available_power.mean"]
    assert substation["Dispositif source"] == "Vigie, controller"


def test_d1_a_statistic_has_the_range_of_its_samples(farm):
    assert limits(farm["hv.power.max"]) == (-250, 250)
    assert limits(farm["hv.power.std"]) == (0, 250)
    assert limits(farm["mast1.wind_direction.mean"]) == (0, 360)
    assert limits(farm["farm.available.min"]) == (0, 100)
    assert limits(farm["farm.farm_available_power.mean"]) == (0, 242)


def test_d1_a_range_ends_where_dnp3s_32_bits_do(tmp_path):
    site = SiteFile(tmp_path, SMALL_SITE.replace("at_20ma = 20", "at_20ma = 1e9"))
    assert limits(delivered(site)["power"]) == (0, 21474836.47)
