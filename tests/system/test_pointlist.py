"""Point lists out and back in, with openpyxl as the independent reader and writer."""

import csv
import io
import tomllib

import openpyxl
import pytest

from support.console import staff, with_console
from support.pointlist import MEASUREMENTS, SMALL_SITE, STATUS, SiteFile, cell, records
from support.unit import example_site

TYPES = ["état", "alarme", "mesure", "mesure statistique", "compteur d'énergie"]
EXAMPLES = ["industrial-plant", "wind-farm", "substation"]


@pytest.fixture
def site(tmp_path):
    return SiteFile(tmp_path)


@pytest.fixture
def book(site):
    return openpyxl.load_workbook(site.export("points.xlsx"))


@pytest.mark.parametrize("example", EXAMPLES)
def test_d1_export_import_and_export_again_gives_the_same_sorted_list(tmp_path, example):
    site = SiteFile(tmp_path, example_site(example))
    first = site.export("first.xlsx")
    english = site.export("english.xlsx", "--language", "en")
    for path in [first, english, site.export("first.csv")]:
        report = site.take(path.read_bytes())
        assert report == {"changes": [], "missing": [], "notes": [], "written": False}
    assert site.text == example_site(example)

    one, other = (openpyxl.load_workbook(path) for path in [first, site.export("second.xlsx")])
    assert one.sheetnames == ["En-tête", STATUS, MEASUREMENTS]
    assert [list(sheet.values) for sheet in one] == [list(sheet.values) for sheet in other]
    rows = records(one[STATUS]) + records(one[MEASUREMENTS])
    served = [row for row in rows if row["Adresse DNP3"] is not None]
    order = [(TYPES.index(row["Type de point"]), row["Adresse DNP3"]) for row in served]
    assert order == sorted(order)
    assert all(row["Description"] for row in rows if row["Type de point"] == "mesure statistique")


def test_d1_a_list_rebuilds_its_points_in_a_site_that_has_none(site, tmp_path):
    listed = site.export("first.csv").read_bytes()
    empty = SiteFile(tmp_path, SMALL_SITE.split("# The breaker")[0])
    empty.take(listed)
    assert empty.export("second.csv").read_bytes() == listed


def test_d1_a_measurement_has_every_field(book):
    assert records(book[MEASUREMENTS]) == [
        {
            "Type de point": "mesure",
            "Adresse DNP3": 0,
            "Nom du point": "power",
            "Nom du point (HQ)": None,
            "Description": None,
            "Unité": "MW",
            "Facteur d'échelle": 100,
            "Bande morte (%)": 1,
            "Plage : minimum": 0,
            "Plage : maximum": 20,
            "Objet et variation, classes 1, 2, 3": "g32v1",
            "Objet et variation, classe 0": "g30v1",
            "Statuts de qualité DNP3": (
                "ONLINE, RESTART, COMM_LOST, REMOTE_FORCED, LOCAL_FORCED, OVER_RANGE, REFERENCE_ERR"
            ),
            "Dispositif source": "Vigie",
            "Code d'alarme N-510 (HQ)": None,
            "Description d'alarme BDD-510 (HQ)": None,
            "Commentaire": None,
            "Classe DNP3": 2,
            "Pleine échelle": 20,
            "Adresse IEC 104": None,
            "Source (Vigie)": "transducer = { channel = 0, at_4ma = 0, at_20ma = 20 }",
        }
    ]


def test_d1_the_header_sheet_has_the_addresses_and_the_newest_change_first(site):
    history = ["--history", "2026-01-05;AB;First issue", "--history", "2026-03-01;CD;Door; fans"]
    path = site.export("points.xlsx", "--list-version", "1.10", *history)
    rows = list(openpyxl.load_workbook(path)["En-tête"].values)
    facts = {row[0]: row[1] for row in rows}
    assert facts["Nom de l'installation"] == "Poste Été"
    assert facts["Version de la liste de points (BDD)"] == "1.10"
    assert (facts["Adresse DNP3 du maître"], facts["Adresse DNP3 de l'esclave"]) == ("0", "10")
    assert rows[13:15] == [("2026-03-01", "CD", "Door; fans"), ("2026-01-05", "AB", "First issue")]


def test_text_is_neither_a_formula_nor_a_number(site, book):
    cells = [cell(book[STATUS], name, "Description") for name in ["breaker", "door"]]
    assert [(it.value, it.data_type) for it in cells] == [("=1+1", "s"), ("007", "s")]
    rows = csv.DictReader(site.export("points.csv").read_text().splitlines())
    assert [row["Description"] for row in rows][:2] == ["'=1+1", "'007"]


def test_edits_arrive_and_the_rest_of_the_file_stays(site, book):
    cell(book[STATUS], "breaker", "Description").value = "Disjoncteur"
    cell(book[STATUS], "breaker", "Adresse DNP3").value = 1
    cell(book[STATUS], "breaker", "Adresse IEC 104").value = 255
    cell(book[STATUS], "door", "Adresse DNP3").value = "0"
    cell(book[MEASUREMENTS], "power", "Facteur d'échelle").value = "2,5"
    book[STATUS].title, book[MEASUREMENTS].title = "SIGNALISATION", "liste points mesure"

    assert len(site.take(book, "--dry-run")["changes"]) == 5
    assert site.text == SMALL_SITE
    assert site.take(book)["written"]
    assert site.text == (
        SMALL_SITE.replace("=1+1", "Disjoncteur")
        .replace("dnp3.index = 0", "dnp3.index = 1")
        .replace("0x000010", "0x0000FF")
        .replace("{ index = 0 }", "{ index = 0, scale = 2.5 }")
        .replace("{ index = 1 }", "{ index = 0 }")
    )


@pytest.mark.parametrize(("value", "shown"), [(0.07, "0%"), (0.07, "0.0 %"), (7, '0" %"')])
def test_a_deadband_is_read_as_its_cell_shows_it(site, book, value, shown):
    deadband = cell(book[MEASUREMENTS], "power", "Bande morte (%)")
    deadband.value, deadband.number_format = value, shown
    site.take(book)
    points = {point["name"]: point for point in tomllib.loads(site.text)["point"]}
    assert points["power"]["deadband_percent"] == 7


def test_comments_outlive_the_keys_that_they_stood_by(site):
    site.take("Nom;Adresse DNP3;Source\nbreaker;;input = { pin = 5, invert = true }\n")
    breaker = tomllib.loads(site.text)["point"][0]
    assert (breaker["source"], "dnp3" in breaker) == ({"input": {"pin": 5, "invert": True}}, False)
    assert "# terminal X1" in site.text
    assert "# agreed with the utility" in site.text


def test_a_row_is_matched_by_address_and_absent_points_are_kept(site):
    report = site.take("Type;Adresse DNP3;Nom;Description\nmesure;0;;Puissance\nétat;1;gate;007\n")
    points = tomllib.loads(site.text)["point"]
    assert [point["name"] for point in points] == ["breaker", "gate", "power"]
    assert points[2]["description"] == "Puissance"
    assert report["missing"] == ["breaker", "fan1", "fan2"]


def test_cells_that_the_site_cannot_hold_are_reported(site, book):
    cell(book[STATUS], "door", "Dispositif source").value = "relay"
    cell(book[MEASUREMENTS], "power", "Plage : maximum").value = 30
    first, second = site.take(book)["notes"]
    assert "row 2, column J" in first
    assert "row 3, column J" in second


@pytest.mark.parametrize(
    "table",
    [
        "Ponto;Grupo:Ordem\nany;7:0\nbreaker;7:1\ndoor;7:2\nother;8:0\ndoor;8:1\n",
        "Grupo,Ordem,Nome\n7,0,any\n7,1,breaker\n7,2,door\n8,0,other\n8,1,door\n",
    ],
)
def test_g5_a_table_of_groups_places_members_and_makes_results(site, table):
    site.take(table)
    points = {point["name"]: point for point in tomllib.loads(site.text)["point"]}
    assert (points["breaker"]["groups"], points["door"]["groups"]) == (["7:1"], ["7:2", "8:1"])
    assert points["any"]["source"] == {"group": {"number": 7}}
    assert site.take(table)["changes"] == []


@pytest.mark.parametrize(
    ("name", "header", "value", "place", "why"),
    [
        ("breaker", "Adresse DNP3", 1, "row 2, column B", "input 1 is also that of `door`"),
        ("door", "Adresse IEC 104", 16, "row 3, column O", "16 is also that of `breaker`"),
        ("door", "Adresse DNP3", "1,000", "row 3, column B", "a fraction or thousands"),
        ("door", "Adresse DNP3", 2.5, "row 3, column B", "not a whole number"),
        ("door", "Description", "#REF!", "row 3, column E", "formula's error"),
        ("door", "Type de point", "mesure", "row 3, column A", "Correct the type"),
        ("door", "Source (Vigie)", "input.pin = 99", "row 3, column Q", "99"),
        ("fan1", "Adresse DNP3", 50, "row 4, column B", "Edit the [[template]]"),
    ],
)
def test_a_fault_is_refused_with_its_sheet_row_and_column(
    site, book, name, header, value, place, why
):
    cell(book[MEASUREMENTS], "power", "Unité").value = "kW"
    cell(book[STATUS], name, header).value = value
    refusal = site.refusal(book)
    assert f'sheet "{STATUS}", {place} ({header})' in refusal
    assert why in refusal


def test_a_place_that_the_spreadsheet_made_a_time_is_refused(site, book):
    place = cell(book[STATUS], "door", "Groupe:ordre")
    place.value, place.number_format = 0.502, "h:mm"
    assert "a date or a time" in site.refusal(book)


def test_the_console_gives_the_workbook_and_proposes_a_site(make_unit):
    people = staff(make_unit(with_console()).start())
    with people.viewer.open("GET", "/api/pointlist") as response:
        book = openpyxl.load_workbook(io.BytesIO(response.read()))
    cell(book[MEASUREMENTS], "load1.power", "Unité").value = "kW"
    book.save(edited := io.BytesIO())

    def send(client, body):
        return client.send("POST", "/api/pointlist/import", body)

    assert send(people.operator, b"Nom;Unit\n").status == 403
    assert send(people.administrator, b"nothing of use").status == 400
    for _ in range(2):
        proposal = send(people.administrator, edited.getvalue()).json
        assert proposal["changes"] == ["load1.power: unit MW → kW"]
    points = {point["name"]: point for point in tomllib.loads(proposal["text"])["point"]}
    assert points["load1.power"]["unit"] == "kW"
