"""What people type into the workbook is there again in the next export."""

import csv
import io
import tomllib
from datetime import date

import openpyxl
import pytest
from openpyxl.comments import Comment

from support.console import staff, with_console
from support.pointlist import MEASUREMENTS, SMALL_SITE, STATUS, SiteFile, cell, records

HEADER = "En-tête"
TYPED = {
    "Nom du point (HQ)": "PORTE_1",
    "Code d'alarme N-510 (HQ)": "0510",
    "Description d'alarme BDD-510 (HQ)": "-Porte ouverte",
    "Commentaire": '"Bornier X2"\n[[point]] # {n} C:\\plans; à revoir, dit "AB"',
}
KEPT = """
# Agreed with the utility
[point_list]
version = "A" # on the drawing
history = [
  { date = 2026-01-05, author = "AB", summary = "First issue" }, # by post
]

# Until the repair
[[point_list.point]]
name = "door"
comment = "Sticks"

[[point_list.point]]
name = "breaker"
utility_name = "DJ1" # theirs
"""


@pytest.fixture
def site(tmp_path):
    return SiteFile(tmp_path)


def export(site, *options):
    return openpyxl.load_workbook(site.export("points.xlsx", *options))


def row_of(sheet, name):
    return next(row for row in records(sheet) if row["Nom du point"] == name)


def type_in(sheet, name):
    for header, text in TYPED.items():
        cell(sheet, name, header).value = text


def write_history(sheet, *lines):
    for row, line in enumerate(lines, 14):
        for column, value in enumerate(line, 1):
            sheet.cell(row, column).value = value


def history(sheet):
    return [row for row in list(sheet.values)[13:] if any(row)]


def test_d1_comments_and_the_utilitys_columns_survive_on_any_point(site):
    book = export(site)
    places = [(STATUS, "door"), (STATUS, "fan2"), (MEASUREMENTS, "power")]
    for sheet, name in places:
        type_in(book[sheet], name)
    report = site.take(book)
    assert (len(report["changes"]), report["notes"]) == (12, [])
    assert site.text.startswith(SMALL_SITE)

    again = export(site)
    assert [list(sheet.values) for sheet in again] == [list(sheet.values) for sheet in book]
    assert site.take(again)["changes"] == []
    assert site.take(site.export("points.csv").read_bytes())["changes"] == []


def test_d1_they_survive_in_a_csv_file_that_a_french_spreadsheet_saved(site):
    rows = list(csv.DictReader(site.export("a.csv").read_text("utf-8-sig").splitlines()))
    rows[1] |= TYPED
    writer = csv.DictWriter(saved := io.StringIO(), rows[0], delimiter=";")
    writer.writeheader()
    writer.writerows(rows)
    site.take(saved.getvalue().encode("cp1252"))
    assert row_of(export(site)[STATUS], "door").items() >= TYPED.items()


def test_d1_the_header_and_the_history_survive_with_the_newest_change_first(site):
    book = export(site, "--history", "2026-01-05;AB;First issue", "--contact", "AB, 555-0100")
    sheet = book[HEADER]
    sheet["B4"], sheet["B6"], sheet["B8"] = date(2026, 3, 31), "1.10", "CD"
    write_history(
        sheet,
        (),
        (date(2026, 3, 1), "CD", "Door"),
        ("1er février 2026", None, "Fans"),
        ("25/12/2025", "EF", "Draft"),
    )
    assert site.take(book)["notes"] == []

    book = export(site, "--history", "2026-03-01;CD;Later that day")
    facts = [book[HEADER][it].value for it in ["B4", "B6", "B7", "B8"]]
    assert facts == ["2026-03-31", "1.10", "AB, 555-0100", "CD"]
    lines = [
        ("2026-03-01", "CD", "Later that day"),
        ("2026-03-01", "CD", "Door"),
        ("2026-02-01", None, "Fans"),
        ("2026-01-05", "AB", "First issue"),
        ("2025-12-25", "EF", "Draft"),
    ]
    assert history(book[HEADER]) == lines
    assert len(site.take(book)["changes"]) == 1
    assert history(export(site)[HEADER]) == lines


def test_corrections_and_deletions_arrive_and_the_files_comments_stay(tmp_path):
    site = SiteFile(tmp_path, SMALL_SITE + KEPT)
    book = export(site)
    book[HEADER]["B6"] = "B"
    write_history(book[HEADER], ("2026-01-05", "AB", "First issue, signed"))
    cell(book[STATUS], "door", "Commentaire").value = None
    cell(book[STATUS], "breaker", "Nom du point").value = "q1"
    site.take(book)
    assert tomllib.loads(site.text)["point_list"] == {
        "version": "B",
        "history": [{"date": "2026-01-05", "author": "AB", "summary": "First issue, signed"}],
        "point": [{"name": "q1", "utility_name": "DJ1"}],
    }
    for comment in ["Agreed with", "on the drawing", "by post", "Until the repair", "theirs"]:
        assert f"# {comment}" in site.text


def test_a_list_without_those_columns_keeps_them_even_through_a_renaming(tmp_path):
    site = SiteFile(tmp_path, SMALL_SITE + KEPT)
    site.take("Type;Adresse DNP3;Nom\nétat;1;gate\n")
    book = export(site)
    assert row_of(book[STATUS], "gate")["Commentaire"] == "Sticks"
    assert history(book[HEADER]) == [("2026-01-05", "AB", "First issue")]


@pytest.mark.parametrize(
    ("place", "value", "why"),
    [
        ("A14", "03/04/2026", 'row 14, column A: "03/04/2026" is not a date, or could be more'),
        ("C14", "Undated", "row 14, column A: this change has no date"),
        ("B6", date(2026, 1, 10), "row 6, column B: the spreadsheet made this a date"),
        ("B7", "x" * 4001, "row 7, column B: this has more than 4000 characters"),
    ],
    ids=["ambiguous", "undated", "version as a date", "too long"],
)
def test_a_doubtful_header_sheet_is_refused(site, place, value, why):
    book = export(site)
    book[HEADER][place].value = value
    if isinstance(value, date):
        book[HEADER][place].number_format = "d.mm"
    assert why in site.refusal(book)


def test_what_cannot_be_kept_is_told(site):
    book = export(site)
    book[HEADER]["D6"], book[HEADER]["B6"] = "to check", "1.0"
    book[HEADER]["B10"], book[HEADER]["A11"] = 77, "Approuvé"
    cell(book[STATUS], "door", "Description").comment = Comment("Which?", "AB")
    attached, line, address = site.take(book)["notes"]
    assert "notes attached to cells" in attached
    assert "row 6, column D: a second value (2 skipped on this sheet)" in line
    assert 'row 10, column B: it follows from other settings, as "10"' in address


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ('name = "door"', 'name = "dor"', "there is no point `dor`"),
        ('name = "door"', 'name = "breaker"', "is also used on line"),
        ("2026-01-05", '"5 January"', "this is not a date"),
    ],
)
def test_a_site_whose_point_list_is_wrong_is_refused(tmp_path, old, new, why):
    site = SiteFile(tmp_path, SMALL_SITE + KEPT.replace(old, new))
    assert why in site.run("export", site.path, tmp_path / "points.xlsx").stderr


def test_what_is_typed_in_english_is_there_in_french(site):
    book = export(site, "--language", "en")
    assert book.sheetnames == ["Header", "Status points", "Measurement points"]
    assert records(book["Measurement points"])[0]["Point type"] == "measurement"
    cell(book["Status points"], "door", "Comment").value = "Sticks"
    cell(book["Status points"], "door", "Point name (utility)").value = "PORTE"
    book["Header"]["B6"] = 2
    write_history(book["Header"], ("March 5, 2026", "AB", "First issue"))
    assert len(site.take(book)["changes"]) == 4

    book = export(site)
    door = row_of(book[STATUS], "door")
    assert (door["Commentaire"], door["Nom du point (HQ)"]) == ("Sticks", "PORTE")
    assert book[HEADER]["B6"].value == "2"
    assert history(book[HEADER]) == [("2026-03-05", "AB", "First issue")]


def test_d1_the_round_trip_through_the_console(make_unit):
    people = staff(make_unit(with_console()).start())
    admin = people.administrator

    def download(query=""):
        with people.viewer.open("GET", f"/api/pointlist{query}") as response:
            return openpyxl.load_workbook(io.BytesIO(response.read()))

    book = download("?dnp3_only=true")
    assert all(row["Adresse DNP3"] is not None for row in records(book[STATUS]))
    type_in(book[STATUS], "line_b.operated")
    write_history(book[HEADER], (date(2026, 3, 1), "CD", "Names"))
    book.save(edited := io.BytesIO())
    proposal = admin.send("POST", "/api/pointlist/import", edited.getvalue()).json
    assert "point_list.history: (none) → 2026-03-01;CD;Names" in proposal["changes"]
    admin.post("config/apply", {"text": proposal["text"], "base": 1, "note": "The list"})

    assert row_of(download()[STATUS], "line_b.operated").items() >= TYPED.items()
    assert history(download("?language=en")["Header"]) == [("2026-03-01", "CD", "Names")]
    assert admin.call("GET", "pointlist?language=de").status == 400
