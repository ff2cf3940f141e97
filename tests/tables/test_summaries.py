"""Phases and totals that only their codes, words or sums set apart, and cells that are left out."""

import pytest

import levelwise
from levelwise.model.errors import InputError
from tests.tables.views import days, links, names, question, told

TASKS = ["Dig", "Pour", "Walls", "Roof"]
ROWS = [("Ground", 5), ("Dig", 2), ("Pour", 3), ("Frame", 5), ("Walls", 3), ("Roof", 2)]


@pytest.mark.parametrize(
    ("heading", "signs"),
    [
        ("Code", "A A1 A2 B B1 B2"),
        ("Code", "100 110 120 200 210 220"),
        ("Code", "WP1 T1.1 T1.2 WP2 T2.1 T2.2"),
        ("WBS", "1 1-1 1-2 2 2-1 2-2"),
        ("Summary", "Yes No No Yes No No"),
        ("Level", "L1 L2 L2 L1 L2 L2"),
        ("Level", "Phase Task Task Phase Task Task"),
        ("Type", "Epic Story Story Epic Story Story"),
    ],
)
def test_a_column_sets_the_phases_apart(read, heading, signs):
    rows = [f"{sign},{name},{length},Ann" for sign, (name, length) in zip(signs.split(), ROWS)]
    assert names(read("\n".join([f"{heading},Task,Days,Owner", *rows]))) == TASKS


@pytest.mark.parametrize("prefix", ["", "Level "])
def test_the_floors_of_a_building_are_no_outline(read, prefix):
    rows = [f"{prefix}{1 + n // 2},{name},{2 + n}" for n, name in enumerate(TASKS)]
    assert names(read("\n".join(["Level,Task,Days", *rows]))) == TASKS


def test_bullets_set_the_tasks_apart(read):
    rows = [f"{'• ' * (name in TASKS)}{name},{length}" for name, length in ROWS]
    assert names(read("\n".join(["Task,Days", *rows]))) == [f"• {name}" for name in TASKS]


@pytest.mark.parametrize(("frame", "count"), [(5, 4), (6, 6)])
def test_unlinked_rows_are_phases_only_if_they_sum_up_the_rest(read, frame, count):
    table = f"1,Ground,5,\n2,Dig,2,\n3,Pour,3,2\n4,Frame,{frame},\n5,Walls,3,3\n6,Roof,2,5\n"
    assert len(names(read("ID,Task,Days,Predecessors\n" + table))) == count


def test_a_row_that_those_under_it_wait_for_is_a_task(read):
    table = "WBS,Task,Days,After\n1,Dig,2,\n1.1,Pour,1,1\n1.2,Walls,2,1.1\n2,Roof,1,1.2\n"
    assert links(read(table)) == ["Dig>Pour", "Pour>Walls", "Walls>Roof"]


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("Subtotal ground,,5\n", "Frame total,,5\n"),
        ("", ",Total,10\n"),
        ("", "Project duration,,10"),
    ],
)
def test_rows_that_sum_up_are_passed_over(read, first, last):
    table = f"Task,Owner,Days\nDig,Ann,2\nPour,Bob,3\n{first}Walls,Ann,3\nRoof,Bob,2\n{last}"
    assert names(project := read(table)) == TASKS and told(project, "Rows of totals")


def test_a_task_that_speaks_of_a_total_stays(read):
    table = "Task,Days\nDig,2\nPour,3\nCheck total load,4\nRoof,2\n"
    assert "Check total load" in names(read(table))


def test_a_timetable_is_no_plan(read):
    rows = [f"{hour}:00,Lesson {hour}" for hour in range(8, 16)]
    assert "no column with the duration" in str(question(read, "\n".join(["Time,Task", *rows])))


def test_a_bad_date_costs_its_cell_and_not_its_task(read):
    table = "Task,Start,End,Days\nDig,2027-03-01,2027-03-02,2\nPour,2027-03-03,2027-02-31,3\n"
    options = question(read, table).answers[0].options
    assert options == {"skip_cells": "C3"}
    assert days(read(table, **options))["Pour"] == "03-03 03-05"


@pytest.mark.parametrize(("cells", "cause"), [("7", "cells such as F12"), ("C9", "C9, which lies")])
def test_cells_to_skip_must_be_in_the_table(read, cells, cause):
    with pytest.raises(InputError, match=cause):
        read("Task,Days\nDig,2\n", skip_cells=cells)


def test_added_links_do_not_overwrite_a_skipped_cell(tmp_path):
    table = "ID,Days,Crew,Predecessors\nA,2,1,permit 7\nB,2,1,permit 7\nC,1,0,A\nD,1,0,B\nE,1,0,C\n"
    (tmp_path / "tasks.csv").write_text(table)
    options = {"skip_cells": "D2,D3", "capacity": {"Crew": 1}, "robust": True, "iterations": 50}
    result = levelwise.solve(tmp_path / "tasks.csv", out=tmp_path / "out.csv", **options)
    assert result.added_links
    assert (tmp_path / "out.csv").read_text().count("permit 7") == 2
