import zipfile
from pathlib import Path
from random import Random

import pytest
import xlsxwriter

from levelwise import formats
from levelwise.model.errors import InputError
from tests.formats.damage import damaged, read_or_refused
from tests.plans.samples import tag, xer_task, xer_text, xml_file, xml_link, xml_task

SAMPLES = Path(__file__).parent / "samples"


def outcomes(path, data, count, read=formats.read):
    found = []
    for seed in range(count):
        path.write_bytes(damaged(data, Random(seed)))
        found.append(read_or_refused(path, read) is not None)
    return set(found)


def changed(workbook, folder, part, change):
    path = folder / f"changed{workbook.suffix}"
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return path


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


@pytest.mark.parametrize(("name", "limit"), [("p.xlsx", 128), ("p.pp", 256)])
def test_an_inflated_archive_is_not_unpacked(tmp_path, name, limit):
    with zipfile.ZipFile(tmp_path / name, "w") as file:
        file.writestr("part.xml", " ")
        file.infolist()[0].file_size = 2**30
    with pytest.raises(InputError, match=f"unpacked, .* limit of {limit} MB"):
        formats.read(tmp_path / name)


@pytest.mark.parametrize(("corner", "hint"), [("XFD100000", "stray"), ("XFD250", "to XFD250")])
def test_a_cell_in_the_far_corner_is_pointed_at(tmp_path, corner, hint):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        book.add_worksheet("Tasks").write("A1", "ID")
        sheet = book.add_worksheet("Notes")
        sheet.write("A1", 1)
        sheet.write(corner, 1)
    with pytest.raises(InputError, match=f"sheet 'Notes': .* limit of 4,000,000 cells.*{hint}"):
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


def linked_summaries(size):
    tasks = (xml_task(n, 8, OutlineLevel=2 if n % size else 1) for n in range(size + 1, 3 * size))
    return xml_file(xml_task(size, 8, xml_link(2 * size)), *tasks)


_BEYOND = {
    "lines.sm": (lambda: b"1\n" * 1_000_001, "1,000,000 lines"),
    "statements.dzn": (lambda: b";" * 1_000_001, "1,000,000 lines"),
    "values.rcp": (lambda: b" 1" * 4_000_001, "4,000,000 values"),
    "brackets.sch": (lambda: b"[" * 4_000_001, "4,000,000 values"),
    "links.xml": (lambda: linked_summaries(1002), "links are beyond the limit of 1,000,000"),
    "wide.xml": (lambda: ("<Project>" + "<Task>" * 200_001).encode("utf-16"), "limit of 200,000"),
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
    "wide.xer": (
        lambda: ("ERMHDR\t\n%T\tTASK\n" + "%R\t\n" * 200_001).encode("utf-16"),
        "limit of 200,000",
    ),
    "cells.xer": (lambda: b"ERMHDR" + b"\t" * 40_000_001, "40,000,000 cells"),
    "lines.xer": (lambda: b"ERMHDR\t" + b"\n" * 3_000_001, "3,000,000 lines"),
}


@pytest.mark.parametrize("name", _BEYOND)
def test_limits_of_the_other_formats(tmp_path, name):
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


def test_declarations_are_refused_before_they_are_read(tmp_path):
    nested = "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
    head = f"<!DOCTYPE Project [<!ENTITY e0 'text'>{nested}]>"
    (tmp_path / "p.xml").write_bytes(head.encode() + xml_file(xml_task(1, 8, Name="&e9;")))
    with pytest.raises(InputError, match="a DOCTYPE or entities"):
        formats.read(tmp_path / "p.xml")


@pytest.mark.parametrize(
    ("part", "root", "text", "message"),
    [
        ("xl/styles.xml", b"<styleSheet", b"Calibri", r"xl/styles\.xml: the XML has a DOCTYPE"),
        ("xl/sharedStrings.xml", b"<sst", b"Duration", "unrecognized entity"),
    ],
)
def test_nor_are_entities_expanded_in_a_workbook(tmp_path, part, root, text, message):
    formats.write_project(formats.read(SAMPLES / "tasks.csv"), tmp_path / "a.xlsx")
    head = b'<!DOCTYPE x [<!ENTITY e "%b">]>' % text + root
    path = changed(
        tmp_path / "a.xlsx",
        tmp_path,
        part,
        lambda xml: xml.replace(text, b"&e;").replace(root, head),
    )
    with pytest.raises(InputError, match=message):
        formats.read(path)


def test_an_ods_that_ends_within_a_table_is_refused(tmp_path):
    path = changed(
        SAMPLES / "dated.ods",
        tmp_path,
        "content.xml",
        lambda xml: xml[: xml.index(b"</table:table>")],
    )
    with pytest.raises(InputError, match=r"content\.xml: this is not well-formed"):
        formats.read(path)


def test_a_long_loop_is_named_in_short(tmp_path):
    tasks = (xml_task(n, 8, xml_link(n % 100 + 1)) for n in range(1, 101))
    (tmp_path / "p.xml").write_bytes(xml_file(*tasks))
    with pytest.raises(InputError, match=r"loop: (T\d+ \(\d+\) -> ){15}\(71 more\)"):
        formats.read(tmp_path / "p.xml")


def test_a_long_list_of_faults_is_given_up_early(tmp_path):
    links = '{"predecessor": "a", "successor": "b"},' * 250 + "0," * 100_000
    (tmp_path / "p.json").write_text(f'{{"activities": [], "links": [{links}0]}}')
    with pytest.raises(InputError, match="links > entry 251: an object is needed"):
        formats.read(tmp_path / "p.json")
