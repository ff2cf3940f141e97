"""Workbooks as other programs save them, and what only their sheets and formats say."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from lxml import etree

import levelwise
from levelwise.formats.tables.xlsx import style_list
from tests.tables.views import links, names, needs, question

ALTERNATIVES = "http://schemas.openxmlformats.org/markup-compatibility/2006"


def saved(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                sheet.write_row(row, 0, cells)
    return path


def painted(path, bars, texts=False):
    """`bars` give each name its columns; None repeats the timescale."""
    with xlsxwriter.Workbook(path) as book:
        sheet, blue = book.add_worksheet(), book.add_format({"bg_color": "blue"})
        for row, bar in enumerate([None, *bars]):
            name, columns = bar or ("Task", ())
            sheet.write_row(row, 0, [name, *([] if bar else (f"Week {n}" for n in range(1, 9)))])
            for column in columns:
                sheet.write(row, column, name[::-1] * (column == columns[0] and texts), blue)
    return path


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in parts.items():
            if (data := change(data) if name == part else data) is not None:
                new.writestr(name, data)
    return path


def spans(project):
    return {a.name: (a.release + 1, a.release + a.duration) for a in project.activities}


BARS = [("Survey", (1, 2)), ("Digging", (3, 4, 5)), ("Pouring", (4,))]
SPANS = {"Survey": (1, 2), "Digging": (3, 5), "Pouring": (4, 4)}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_type_indents_and_fills_count_in_other_formats(tmp_path, suffix):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        sheet, inner = book.add_worksheet(), book.add_format({"indent": 1})
        sheet.write_row(0, 0, ["Task", "Days"])
        for row, name in enumerate(["Ground", "Dig", "Pour"], 1):
            sheet.write_row(row, 0, [name, 2], inner if row > 1 else None)
    files = [tmp_path / "list.xlsx", painted(tmp_path / "bars.xlsx", BARS)]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path]
    subprocess.run([*command, *files], check=True, capture_output=True)
    assert names(levelwise.read(tmp_path / f"list.{suffix}")) == ["Dig", "Pour"]
    assert spans(levelwise.read(tmp_path / f"bars.{suffix}")) == SPANS


def test_an_ods_without_its_media_type(tmp_path):
    sample = Path(__file__).parents[1] / "formats" / "samples" / "dated.ods"
    bare = rewritten(Path(shutil.copy(sample, tmp_path)), "mimetype", lambda _: None)
    assert levelwise.read(bare).activities == levelwise.read(sample).activities


def test_formats_in_hancom_wrappers_keep_their_numbers(tmp_path):
    def wrapped(xml):
        first = re.search(rb"<cellXfs[^>]*>(<xf [^>]*/>)", xml)
        both = b"<m:Choice>%s</m:Choice><m:Fallback>%s</m:Fallback>" % (first[1], first[1])
        wrapper = b'<m:AlternateContent xmlns:m="%s">%s</m:AlternateContent>'
        return xml[: first.start(1)] + wrapper % (ALTERNATIVES.encode(), both) + xml[first.end() :]

    path = rewritten(painted(tmp_path / "bars.xlsx", BARS), "xl/styles.xml", wrapped)
    assert spans(levelwise.read(path)) == SPANS
    levelwise.solve(path, start="2027-03-01", out=tmp_path / "out.xlsx", iterations=1)
    with zipfile.ZipFile(tmp_path / "out.xlsx") as written:
        styles = etree.fromstring(written.read("xl/styles.xml"))
        cell = re.search(
            r'<c r="K2"[^>]* s="(\d+)"', written.read("xl/worksheets/sheet1.xml").decode()
        )
    assert len(listed := styles.find("{*}cellXfs")) == int(listed.get("count"))
    assert int(style_list(styles, "cellXfs")[int(cell[1])].get("numFmtId")) > 200


def test_charts_under_the_same_timescale_are_one(tmp_path):
    project = levelwise.read(painted(tmp_path / "a.xlsx", [*BARS, None, ("Curing", (6, 7))]))
    assert spans(project) == SPANS | {"Curing": (6, 7)}


def test_a_bar_may_run_on_behind_the_timescale(tmp_path):
    project = levelwise.read(painted(tmp_path / "a.xlsx", [*BARS, ("Curing", (8, 9, 10))]))
    assert spans(project)["Curing"] == (8, 10)


@pytest.mark.parametrize(
    ("bars", "texts", "doubt"),
    [
        (BARS, True, "texts stand among them"),
        ([("Ann", (1, 3)), ("Bob", (2, 5)), ("Eva", (3, 6))], False, "most bars have gaps"),
        ([*BARS, None, *BARS], False, "stand again in a further chart"),
    ],
)
def test_a_doubtful_chart_is_asked_about(tmp_path, bars, texts, doubt):
    asked = question(levelwise.read, path := painted(tmp_path / "a.xlsx", bars, texts))
    assert doubt in str(asked)
    assert names(levelwise.read(path, **asked.answers[0].options)) == [b[0] for b in bars if b]


def test_rising_numbers_beside_a_chart_are_no_second_timescale(tmp_path):
    book = openpyxl.load_workbook(path := painted(tmp_path / "a.xlsx", [*BARS, ("Curing", (5, 6))]))
    for column, number in enumerate(range(1, 6), start=12):
        book.active.cell(4, column, number)
    book.save(path)
    assert spans(levelwise.read(path)) == {**SPANS, "Curing": (5, 6)}


def test_ms_project_assigns_tasks_that_share_a_name_in_their_order(tmp_path):
    tasks = [[n, name, "1 day"] for n, name in enumerate(["Test", "Test", "Fix, again", "Test"], 1)]
    pairs = ["Test Ann", "Test Bob", "Test Ann", "Fix, again Bob", "Test Bob"]
    sheets = {
        "Task_Table": [["ID", "Name", "Duration"], *tasks],
        "Resource_Table": [["ID", "Name", "Max Units"], [0, "", "100%"], [1, "Ann", "100%"]],
        "Assignment_Table": [["Task Name", "Resource Name"], *(p.rsplit(" ", 1) for p in pairs)],
    }
    project = levelwise.read(saved(tmp_path / "export.xlsx", sheets))
    assert [[*task.demands] for task in project.origin.source.tasks] == [
        *(["Ann", "Bob"], ["Ann"], ["Bob"], ["Bob"])
    ]
    sheets["Assignment_Table"] = [
        ["Task Name", "Resource Name"],
        ["Fix, again", "Ann"],
        ["Test", "Ann"],
    ]
    sheets["Task_Table"].pop()
    asked = question(levelwise.read, saved(tmp_path / "unordered.xlsx", sheets))
    assert "'Test' may mean several tasks" in str(asked)


def test_a_templates_untouched_sheets_are_no_rivals(tmp_path):
    sample = [["Task", "Days"], *([f"Task {1 + n % 2}", 3] for n in range(6))]
    sheets = {"Dark": sample, "Light": [["Task", "Days"], ["Dig", 2], ["Pour", 3]], "Color": sample}
    assert names(levelwise.read(saved(tmp_path / "a.xlsx", sheets))) == ["Dig", "Pour"]


def test_headings_below_merged_ones(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for column, title in enumerate(["ID", "Task", "Days"]):
            sheet.merge_range(0, column, 1, column, title)
        sheet.merge_range(0, 4, 0, 5, "Responsible")
        rows = [["After", "Aino", "Eero"], [1, "Dig", 2, "", "+"], [2, "Pour", 3, 1, "", "+"]]
        for row, cells in enumerate(rows, 1):
            sheet.write_row(row, 3 * (row == 1), cells)
    project = levelwise.read(tmp_path / "a.xlsx")
    assert links(project) == ["Dig>Pour"]
    assert needs(project) == {"Dig": {"Aino": 1}, "Pour": {"Eero": 1}}
