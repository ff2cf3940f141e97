import errno
import os
import zipfile
from pathlib import Path
from random import Random

import pytest
import xlsxwriter

import levelwise
from levelwise import formats
from levelwise.model.errors import InputError
from tests.formats.damage import damaged, is_read
from tests.plans.samples import tag, xer_task, xer_text, xml_file, xml_task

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
    count = 12 if name.endswith((".xls", ".ods")) else 80  # each workbook takes a process
    assert outcomes(tmp_path / name, (SAMPLES / name).read_bytes(), count) == {True, False}


@pytest.mark.parametrize("name", ["dated.xls", "dated.ods"])
def test_other_workbooks_give_the_dates_of_the_csv(name):
    ours, plain = (formats.read(SAMPLES / file).origin.current() for file in (name, "dated.csv"))
    assert ours == plain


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


def chained(count):
    return "".join(tag("Calendar", UID=n, BaseCalendarUID=n + 1) for n in range(2, count))


_BEYOND = {
    "values.json": (lambda: b'{"links": [' + b"0," * 4_000_001, "4,000,000 values"),
    "tasks.xml": (lambda: b"<Project>" + b"<Task>" * 200_001, "limit of 200,000"),
    "tags.xml": (lambda: b"<" * 15_000_001, "15,000,000 tags"),
    "nested.xml": (lambda: b"<a>" * 300 + b"</a>" * 300, "limit of 256 levels"),
    "outline.xml": (
        lambda: xml_file(*(xml_task(n, 8, OutlineLevel=n) for n in range(1, 102))),
        "limit of 100 levels",
    ),
    "calendars.xml": (
        lambda: xml_file(xml_task(1, 8, CalendarUID=2), calendars=chained(2000)),
        "limit of 100 base calendars",
    ),
    "tasks.xer": (lambda: b"ERMHDR\t\n%T\tTASK\n" + b"%R\t\n" * 200_001, "limit of 200,000"),
    "lines.xer": (lambda: b"ERMHDR\t" + b"\n" * 3_000_001, "3,000,000 lines"),
}


@pytest.mark.parametrize("name", _BEYOND)
def test_limits_of_plans_and_json(tmp_path, name):
    content, message = _BEYOND[name]
    (tmp_path / name).write_bytes(content())
    with pytest.raises(InputError, match=message):
        formats.read(tmp_path / name)


def test_no_activity_is_lost_to_another_with_its_key(tmp_path):
    (tmp_path / "p.xer").write_text(xer_text(xer_task(1, 8), xer_task(1, 16, task_code="B")))
    with pytest.raises(InputError, match=r"TASK\.task_id: '1' is the key of line"):
        formats.read(tmp_path / "p.xer")


@pytest.mark.parametrize("suffix", [".xml", ".gan"])
@pytest.mark.parametrize(
    "declared", ['[<!ENTITY e "text">]', '[<!ENTITY e SYSTEM "FILE">]', 'SYSTEM "FILE"']
)
def test_entities_are_neither_expanded_nor_fetched(tmp_path, declared, suffix):
    """The other file is no XML, so that reading it would give another error."""
    (tmp_path / "other").write_text("<<<")
    head = f"<!DOCTYPE Project {declared}>".replace("FILE", (tmp_path / "other").as_uri())
    (tmp_path / f"p{suffix}").write_bytes(head.encode() + xml_file(xml_task(1, 8, Name="&e;")))
    with pytest.raises(InputError, match="a DOCTYPE or entities"):
        formats.read(tmp_path / f"p{suffix}")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".xml", ".xer", ".html", ".lp"])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch, suffix):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    project, path = formats.read(SAMPLES / "site.xer"), tmp_path / f"old{suffix}"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="cannot be written: No space"):
        if suffix == ".lp":
            levelwise.export(project, path, "milp:dt")
        else:
            where = {"report" if suffix == ".html" else "out": path}
            levelwise.level(project, ignore_capacities=True, time_limit=1e-6, **where)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_long_list_of_faults_is_given_up_early(tmp_path):
    links = '{"predecessor": "a", "successor": "b"},' * 250 + "0," * 100_000
    (tmp_path / "p.json").write_text(f'{{"activities": [], "links": [{links}0]}}')
    with pytest.raises(InputError, match="links > entry 251: an object is needed"):
        formats.read(tmp_path / "p.json")
