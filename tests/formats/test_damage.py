import zipfile
from pathlib import Path
from random import Random

import pytest
import xlsxwriter

from levelwise import formats
from levelwise.model.errors import InputError
from tests.formats.damage import damaged, is_read

SAMPLES = Path(__file__).parent / "samples"


def outcomes(path, data, count, read=formats.read):
    found = []
    for seed in range(count):
        path.write_bytes(damaged(data, Random(seed)))
        found.append(is_read(path, read))
    return set(found)


@pytest.mark.parametrize(
    "name", sorted(p.name for p in SAMPLES.iterdir() if "schedule" not in p.name)
)
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, name):
    assert outcomes(tmp_path / name, (SAMPLES / name).read_bytes(), 80) == {True, False}


@pytest.mark.parametrize(("name", "count"), [("p.xlsx", 10), ("p.xml", 40)])
def test_so_are_workbooks_and_plans(tmp_path, name, count):
    formats.write_project(formats.read(SAMPLES / "dated.csv"), tmp_path / name)
    assert outcomes(tmp_path / name, (tmp_path / name).read_bytes(), count) == {True, False}


@pytest.mark.parametrize("name", ["s.json", "s.csv"])
def test_so_are_schedules(tmp_path, name):
    project = formats.read(SAMPLES / "small.rcp")
    data = b"id,start,finish,mode\n1,0,0,1\n2,0,4,1\n3,1,3,1\n4,4,4,1\n"
    if name == "s.json":
        data = (SAMPLES / "schedule-v1.json").read_bytes()
    found = outcomes(tmp_path / name, data, 80, lambda path: formats.read_schedule(path, project))
    assert found == {True, False}


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "p.xer", "wb") as file:
        file.truncate(2**30)
    with pytest.raises(InputError, match="limit of 256 MB"):
        formats.read(tmp_path / "p.xer")


def test_an_inflated_workbook_is_refused_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.xlsx", "w") as file:
        file.writestr("xl/sharedStrings.xml", " ")
        file.infolist()[0].file_size = 2**30
    with pytest.raises(InputError, match=r"unpacked, .* limit of 128 MB"):
        formats.read(tmp_path / "p.xlsx")


def test_a_cell_in_the_far_corner_takes_no_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "ID")
        sheet.write("XFD100000", 1)
    with pytest.raises(InputError, match="limit of 4,000,000 cells"):
        formats.read(tmp_path / "p.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,Duration\n" + "," * 4_000_001, "limit of 4,000,000 cells"),
        ("ID,Duration\n" + "1,1\n" * 200_001, "limit of 200,000"),
        (
            "Level,Name,Duration\n" + "".join(f"{n},a,1\n" for n in range(200)),
            "limit of 100 levels",
        ),
    ],
    ids=["cells", "rows", "outline"],
)
def test_limits_of_tables(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        formats.read(tmp_path / "p.csv")
