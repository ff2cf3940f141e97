"""Headings and cells as people type them, rather than as tools export them."""

from datetime import datetime

import pytest

import levelwise
from levelwise.formats.tables.sheets import BadValue
from levelwise.formats.tables.values import Length, Numbers


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "tasks.csv").write_text(text, encoding="utf-8")
        return levelwise.read(tmp_path / "tasks.csv")

    return read


def pairs(project):
    return sorted((link.predecessor, link.successor) for link in project.links)


def demands(project):
    return [dict(activity.modes[0].demands) for activity in project.activities]


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("1/2", Length(240)),
        ("1 1/2 days", Length(720)),
        ("1½ h", Length(90)),
        ("¼ day", Length(120)),
        ("1h30", Length(90)),
        ("3 business days", Length(1440)),
        ("2 Werktage", Length(960)),
        ("2 jours ouvrés", Length(960)),
        ("2 días hábiles", Length(960)),
        ("2 días naturales", Length(2880, True)),
        ("2 jours calendaires", Length(2880, True)),
    ],
)
def test_lengths(text, length):
    assert Numbers().length(text, "day") == length


@pytest.mark.parametrize("text", ["2-3 days", "3/2", "1/2/2027", "1/20"])
def test_what_is_no_length(text):
    with pytest.raises(BadValue):
        Numbers().length(text, "day")


@pytest.mark.parametrize("unit", ["(working hours)", "in working hours", "en heures"])
def test_the_unit_in_a_heading(read, unit):
    project = read(f"Task,Duration {unit},Start\nA,12,2027-03-01")
    assert project.origin.current()["1"][1] == datetime(2027, 3, 2, 12)


def test_calendar_days_in_a_heading_run_through_the_weekend(read):
    project = read("Task,Duration (calendar days),Start\nA,10,2027-03-01")
    assert project.origin.current()["1"][1] == datetime(2027, 3, 11, 8)


@pytest.mark.parametrize("heading", ["Man hours", "Work (person-hours)"])
def test_work_in_hours(read, heading):
    project = read(f"Job,Resource,{heading},Max rate\nHull,Welder,400,6")
    assert project.activities[0].work["Welder"].amount == 50


def test_a_column_of_units_counts_only_if_they_are_times(read):
    project = read("Task,Duration,Unit\nA,2,weeks\nB,8,hours")
    assert [activity.duration for activity in project.activities] == [10, 1]
    project = read("Task,Duration,Unit\nA,2,m\nB,8,m")
    assert [activity.duration for activity in project.activities] == [2, 8]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Predecessor 1,Predecessor 2", "1,2"),
        *((name, "1;2") for name in ("Preceded by", "Precedentes", "Antériorités", "Predecesors")),
        *(("After", cell) for cell in ("1 and 2", "1 & 2", "1/2", "1 et 2", '"[1, 2]"')),
    ],
)
def test_predecessors(read, heading, cell):
    project = read(f"ID,Duration,{heading}\n1,1,\n2,1,\n3,1,{cell}")
    assert pairs(project) == [("1", "3"), ("2", "3")] and not project.resources


def test_a_sum_of_ids_is_not_taken_for_a_lag(read):
    with pytest.raises(levelwise.InputError, match=r"write 1;2 or 1FS\+2"):
        read("ID,Duration,After\n1,1,\n2,1,\n3,1,1+2")


def test_an_elapsed_lag_in_two_words(read):
    project = read("ID,Durée,Début,Prédécesseurs\n1,5,2027-03-01,\n2,1,,1FD+2 jours écoulés")
    assert project.origin.current()["2"][0] == datetime(2027, 3, 8, 8)


def test_a_table_without_links_says_so(read):
    assert any("No links" in note for note in read("Task,Duration,Needs\nA,1,\nB,1,A").notes)


@pytest.mark.parametrize(
    ("heading", "cell", "needs"),
    [
        ("Resources", "3", {"Resources": 3}),
        ("Resource IDs", "3", {"3": 1}),
        ("Resources", "2 Welders; 1 Crane", {"Welders": 2, "Crane": 1}),
        ("Resources", "Crane + 2 Welders", {"Welders": 2, "Crane": 1}),
        ("Resources", "50 t crane", {"50 t crane": 1}),
        ("Resource 1,Resource 2", "Crane,Crew[2]", {"Crane": 1, "Crew": 2}),
        ("Resource 1,Resource 2", "4,2", {"Resource 1": 4, "Resource 2": 2}),
        ("Trade", "Masons", {"Masons": 1}),
        ("Team,Workers", "North,3", {"Workers": 3}),
    ],
)
def test_resources(read, heading, cell, needs):
    assert demands(read(f"Task,Duration,{heading}\nA,1,{cell}")) == [needs]


def test_a_counted_plural_is_its_singular(read):
    project = read("Task,Duration,Resources\nA,1,1 Welder\nB,1,2 Welders")
    assert demands(project) == [{"Welder": 1}, {"Welder": 2}]


def test_a_singular_and_its_plural_are_pointed_out(read):
    notes = read("Task,Duration,Resources\nA,1,Welder\nB,1,Welders").notes
    assert "These count as different resources: Welder and Welders" in notes


def test_progress_as_a_share(read):
    project = read("Task,Duration,Start,% Complete\nA,10,2027-03-01,0.5\nB,4,2027-03-01,1")
    assert [(activity.id, activity.duration) for activity in project.activities] == [("1", 5)]


def test_a_staffing_table_says_that_it_stands_alone(read, tmp_path):
    project = read("Job,Resource,Work,Max rate\nHull,Welder,8,4")
    options = {"deadline": 2, "method": "milp:step", "time_limit": 600}
    result = levelwise.level(project, "overload", out=tmp_path / "out.csv", **options)
    assert any("your own rows" in note for note in result.notes)


def test_times_count_in_the_unit_of_their_heading(read):
    project = read("Task,Duration,Deadline (weeks)\nA,1,2")
    assert project.activities[0].deadline == 10
    project = read("Task,Start week,End week\nA,1,3")
    assert project.activities[0].duration == 2
    assert "One step is 5d" in "".join(project.notes) and "1 to 3 takes 2" in "".join(project.notes)


def test_a_heading_settles_the_order_of_dates(read):
    for order, month in (("dd/mm/yyyy", 3), ("MM/DD/YY", 4)):
        project = read(f"Task,Duration,Start ({order})\nA,1,04/03/2028")
        assert project.origin.current()["1"][0].month == month


def test_dotted_ids_are_an_outline_if_the_upper_rows_have_no_duration(read):
    rows = "ID,Task,Duration,After\n1,Ground,{},\n1.1,Dig,2,\n1.2,Pour,3,1.1\n2,Walls,4,1"
    assert ("1.2", "2") in pairs(read(rows.format("")))
    assert ("1", "2") in pairs(read(rows.format(1)))


def test_a_link_type_in_brackets(read):
    (link,) = read("ID,Duration,After\n1,5,\n2,1,1 (SS+2)").links
    assert (link.kind, link.lag) == ("SS", 2)
