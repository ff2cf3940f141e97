"""Which rows are tasks and summaries, and which of them a link names."""

from datetime import date

import openpyxl
import pytest

import levelwise
from tests.formats.test_tables import workbook
from tests.tables.views import days, links, names, needs, question, told


def test_what_is_no_task_is_passed_over(read):
    project = read(
        "Site plan,,,,\nManager,Ann,Start,2027-03-01,\n\nTask,Owner,Start,End,Days\n"
        ",,(date),(date),\nGROUND,,,,\nDig,Ann,2027-03-01,2027-03-02,2\nRoof,Bob,TBD,TBD,\n"
        "Spare,,,,0\nPour,Bob,2027-03-03,2027-03-05,3\nTotal,,,,5\n\nLegend,red,late,,"
    )
    assert names(project) == ["Dig", "Pour"] and told(project, "row 8 (Roof), row 9 (Spare)")
    assert [resource.id for resource in project.resources] == ["Ann", "Bob"]


@pytest.mark.parametrize("other", ["Event,Earliest,Latest,Slack\n1,0,0,0", "\nPath,7,3.2,"])
def test_a_table_below_is_not_read_as_tasks(read, other):
    project = read(f"Task,Note,Duration,Cost,Zone\nDig,deep,2,9,N\nPour,wet,3,7,S\n\n{other}")
    assert names(project) == ["Dig", "Pour"] and told(project, "Another table begins")


def test_bad_cells_can_be_done_without(read):
    table = "ID,Task,Start,End,After\n1,a,2027-03-01,2027-03-02,9\n2,b,2027-03-09,2027-03-04,\n"
    table += "3,c,2027-03-03,2027-03-04,1"
    cells, columns = (answer.options for answer in question(read, table).answers)
    assert cells == {"skip_rows": "3", "skip_cells": "E2"}
    assert columns == {"skip_rows": "3", "column": {"ignore": ["After"]}}
    project = read(table, **cells)
    assert names(project) == ["a", "c"] and told(project, "(--skip-rows): row 3 (b)")
    assert links(project) == ["a>c"] and told(project, "(--skip-cells): E2")
    assert links(read(table, **columns)) == []


def test_a_linked_row_without_a_duration_keeps_the_chain(read):
    project = read("Task,Duration,After\na,2,\nPermit,,a\nb,1,Permit")
    assert links(project) == ["Permit>b", "a>Permit"] and told(project, "count as milestones")


def test_linked_work_without_a_duration_is_a_bad_cell(read):
    with pytest.raises(levelwise.InputError, match=r"line 3, column B .* how long b"):
        read("Task,Duration,After,Owner\na,2,,Ann\nb,,a,Ann")


def test_a_row_of_tasks_never_becomes_the_header(read):
    rows = "".join(f"\nAnn,2027-03-01,2027-03-0{n},{n},Done" for n in range(1, 6))
    assert "no column of names" in str(question(read, "Owner,Start,End,Days,Status" + rows))


def test_a_title_is_no_part_of_the_header(read):
    assert names(read("# From the office\nActivity,Description,Duration\nA,Dig,2")) == ["Dig"]


PHASES = [
    ("Ground", 1, 5),
    *(("Dig", 1, 2), ("Pour", 3, 5)),
    ("Walls", 8, 12),
    *(("Lay", 8, 10), ("Point", 11, 12)),
]


def test_phases_are_known_by_their_dates(read):
    rows = "".join(f"\n{name},2027-03-{a:02},2027-03-{b:02}" for name, a, b in PHASES)
    assert names(read("Task,Start,End" + rows)) == ["Dig", "Pour", "Lay", "Point"]


def test_a_long_task_of_somebody_is_no_phase(read):
    rows = "".join(f"\n{name},2027-03-{a:02},2027-03-{b:02},Ann" for name, a, b in PHASES)
    assert len(names(read("Task,Start,End,Owner" + rows))) == 6


@pytest.mark.parametrize("sign", ["bold", "grouped"])
def test_phases_are_known_by_their_format(tmp_path, sign):
    rows = [[name, date(2027, 3, a), date(2027, 3, b), "Ann"] for name, a, b in PHASES]
    path = workbook(tmp_path / "p.xlsx", S=[["Task", "Start", "End", "Owner"], *rows])
    book = openpyxl.load_workbook(path)
    for row in range(2, 8):
        book["S"].cell(row, 1).font = openpyxl.styles.Font(bold=sign == "bold" and row in (2, 5))
        book["S"].row_dimensions[row].outlineLevel = int(sign == "grouped" and row not in (2, 5))
    book.save(path)
    project = levelwise.read(path)
    assert [activity.name for activity in project.activities] == ["Dig", "Pour", "Lay", "Point"]


@pytest.mark.parametrize(
    "text",
    [
        "Task,Days\n1 Ground,5\n1.1 Dig,2\n1.2 Pour,3",
        "Name,Days,Parent task\nGround,5,\nDig,2,Ground\nPour,3,Ground",
        "Task,Days,Type\nGround,5,group\nDig,2,task\nPour,3,task",
    ],
)
def test_further_signs_of_an_outline(read, text):
    assert [activity.duration for activity in read(text).activities] == [2, 3]


def test_merged_cells_count_for_each_task(tmp_path):
    rows = [["Task", "Days", "Owner"], ["Dig", 2, "Ann"], ["Pour", 3]]
    book = openpyxl.load_workbook(workbook(tmp_path / "p.xlsx", S=rows))
    book["S"].merge_cells("C2:C3")
    book.save(tmp_path / "p.xlsx")
    assert needs(levelwise.read(tmp_path / "p.xlsx")) == {"Dig": {"Ann": 1}, "Pour": {"Ann": 1}}


def test_other_sheets_count_only_if_they_speak_of_these_tasks(tmp_path):
    path = workbook(
        tmp_path / "p.xlsx",
        Example=[["Task", "Days"], ["Sample", 1]],
        Plan=[["Task", "Days", "Owner"], ["Dig", 2, "Ann"]],
        Budget=[["Name", "Cost"], ["Cement", "ask"]],
        Minutes=[["Task", "Assigned to"], ["Call the bank", "Bob"]],
    )
    project = levelwise.read(path)
    assert needs(project) == {"Dig": {"Ann": 1}} and told(project, "tasks stand on 'Example' too")


def dated(first, second, third):
    return (
        f"Task,Start,End,Predecessors\nSurvey,2027-03-01,2027-03-01,\n\n"
        f"Dig,2027-03-02,2027-03-09,{first}\nSigns,2027-03-02,2027-03-19,{second}\n"
        f"Pour,2027-03-10,2027-03-11,{third}"
    )


@pytest.mark.parametrize("numbers", [(1, 1, 2), (1, 1, 3), (2, 2, 4)])
def test_the_dates_tell_which_rows_are_counted(read, numbers):
    project = read(dated(*numbers))
    assert links(project) == ["Dig>Pour", "Survey>Dig", "Survey>Signs"]
    assert days(project)["Pour"] == "03-10 03-11"


def test_links_that_no_numbering_fits_are_asked_about(read):
    rows = "".join(f"\nt{n},2027-03-01,2027-03-05,{n - 1 or ''}" for n in range(1, 7))
    assert "do not fit the dates" in str(question(read, "Task,Start,End,Predecessors" + rows))


def test_a_missing_id_is_a_fault_and_no_other_numbering(read):
    with pytest.raises(levelwise.InputError, match="unknown task '3'"):
        read("ID,Duration,After\n1,1,\n2,1,1\n4,1,2\n5,1,3")


@pytest.mark.parametrize(
    "text",
    [
        "No,Task,Mark,Days,After\n1,a,P,1,\n2,b,Q,1,\n3,c,R,1,P;Q\n4,d,S,1,R",
        "Task,Days,Needs\na,1,\nb,1,\nc,1,a;b\nd,1,c",
        "Task,Days,After\na,1,Start\nb,1,-\nc,1,a、b\nd,1,c",
    ],
)
def test_other_ways_to_name_predecessors(read, text):
    assert links(read(text)) == ["a>c", "b>c", "c>d"]


def test_activities_on_arrows(read):
    project = read("Activity,Duration\n1-2,4\n1-3,2\n2-3,1\n3-4,5")
    assert links(project) == ["1-2>2-3", "1-3>3-4", "2-3>3-4"]


def test_dependencies_in_words_are_no_links(read):
    project = read("Task,Days,Dependencies\na,1,Permit from the town\nb,1,Dry weather")
    assert not project.links and told(project, "give no links: Dependencies")


def test_a_row_for_each_link(read):
    project = read(
        "ID,Task,Days,Predecessor,Rel type\n1,a,1,,\n2,b,1,,\n3,c,1,1,FS\n3,c,1,2,SS\n4,d,1,(FF)3,"
    )
    assert [(link.predecessor, link.kind) for link in project.links] == [
        *(("1", "FS"), ("2", "SS"), ("3", "FF"))
    ]


def test_smartsheet_counts_rows_beside_its_own_ids(read):
    project = read(
        "Id,Task Name,Start,Finish,Predecessors\n1,a,2027-03-01,2027-03-01,\n"
        "9,b,2027-03-02,2027-03-02,1\n2,c,2027-03-03,2027-03-03,2\n3,d,2027-03-04,2027-03-04,3\n"
        "4,e,2027-03-05,2027-03-05,4"
    )
    assert links(project) == ["a>b", "b>c", "c>d", "d>e"]


def test_placeholders_do_not_end_the_table(read):
    project = read(
        "Task,Start,End,Days\nDig,2027-03-01,2027-03-02,2\n\nTask 2,date,date,days\n"
        "Spare,1900-01-01,1900-01-01,\nPour,2027-03-03,2027-03-05,3"
    )
    assert names(project) == ["Dig", "Pour"]


def test_a_backlog_that_is_mostly_unplanned(read):
    project = read(
        "Key,Summary,Assignee,Days,Blocked by,Resolved\nA-1,Dig,Ann,2,A-2,2027-03-01\n"
        "A-2,Bug,Ann,,,\nA-3,Idea,,,,\nA-4,Wish,,,,\nA-5,Pour,Ann,3,,"
    )
    assert names(project) == ["Dig", "Pour"] and told(project, "unplanned rows are left out: Bug")


def test_the_dates_show_a_column_to_hold_predecessors(read):
    rows = "".join(f"\n{n},t{n},2027-03-0{n},2027-03-0{n},{n - 1 or ''}" for n in range(1, 6))
    assert links(read("ID,Task,Start,End,Baada" + rows)) == [f"t{n}>t{n + 1}" for n in range(1, 5)]
