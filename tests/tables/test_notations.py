"""The many ways to write a link, a length, a span of time and who does a task."""

import pytest

from tests.tables.views import days, links, names, needs, question, told

DIAMOND = ["Cure>Close", "Dig>Cure", "Dig>Pour", "Pour>Close"]


def linked(ids, cells, heading="Predecessors"):
    rows = zip(ids, ("Dig", "Pour", "Cure", "Close"), cells)
    return f"ID\tTask\tDuration\t{heading}\n" + "".join(f"{i}\t{n}\t2\t{c}\n" for i, n, c in rows)


def minutes(project):
    return [task.duration.minutes for task in project.origin.source.tasks]


@pytest.mark.parametrize(
    ("ids", "cells"),
    [
        ("ABCD", ["nothing", "After A", "A.", "B+C"]),
        ("ABCD", ["()", "(A)", "{A}", "(B, C)"]),
        ("ABCD", ["", "A - Dig", "A (Dig)", "B: Pour, C: Cure"]),
        ("ABCD", ["-", "A", "A", "B-C"]),
        ("1234", ["-1", "#1", "Task 1", "Tasks 2, 3"]),
        ("1234", ["", "1", "1", "2:3"]),
        (["A1", "A2", "A3", "A4"], ["", "A1", "A1,A1", "A2–A3"]),
        ("1234", ["", "Dig (https://example.org/Dig-1a)", "Dig", "Pour, Cure"]),
    ],
)
def test_lists_of_predecessors(read, ids, cells):
    assert links(read(linked(ids, cells))) == DIAMOND


def test_a_list_may_end_in_a_comma_where_the_ids_have_no_heading(read):
    assert links(read(',Task,Days,After\nA,Dig,1,\nB,Pour,1,"A,"\n')) == ["Dig>Pour"]


def test_estimates_and_numbers_of_machines_are_no_demands(read):
    table = "Task,Time,O,M,P,MachineID,Workers\nA,2,1,2,3,7,1\nB,3,2,3,5,8,2\n"
    assert [resource.id for resource in read(table).resources] == ["Workers"]


def test_a_matrix_of_crosses_is_not_taken_for_a_chart(read):
    table = "Need,1,2,3,4\nLogin,x,x,,\nSearch,,x,,\nPrint,,,x,x\n"
    assert "no heading speaks of tasks or of time" in str(question(read, table))


def test_a_hyphen_between_numbers_is_a_run_only_beside_other_lists(read):
    project = read(linked("1234", ["", "1", "1, 2", "1-3"]))
    assert [each for each in links(project) if each.endswith("Close")] == [
        *("Cure>Close", "Dig>Close", "Pour>Close")
    ]
    assert "'1-3'" in str(question(read, linked("1234", ["", "1", "2", "1-3"])))


@pytest.mark.parametrize(
    ("heading", "cell", "kind", "lag"),
    [
        ("Predecessors", "1[FS+1 wk]", "FS", 5),
        ("Predecessor (Type)", "1 (SS)", "SS", 0),
        ("Predecessors", "SS 1+2d", "SS", 2),
        ("Poprzedniki", "1ZZ+2 dn", "FF", 2),
        ("Vorgänger", "1AA", "SS", 0),
        ("Föregående aktiviteter", "1AA", "FF", 0),
        ("Related issues", "Related to #9, Follows (3 days) #1", "FS", 3),
    ],
)
def test_types_and_lags(read, heading, cell, kind, lag):
    (link,) = read(linked("12", ["", cell], heading), step="1d").links
    assert (link.predecessor, link.successor, link.kind, link.lag) == ("1", "2", kind, lag)


@pytest.mark.parametrize("cells", [["", "1", "2", "3"], ["2", "3", "4", ""]])
def test_a_chain_under_an_unknown_heading_is_links_and_no_resource(read, cells):
    project = read(linked("1234", cells, "Ehto"))
    assert links(project) == ["Cure>Close", "Dig>Pour", "Pour>Cure"] and not project.resources


def test_a_flag_does_not_stand_in_for_the_links(read):
    table = "ID,Days,Dependency flag,Predecessor task\nT1,1,0,\nT2,2,1,\nT3,1,0,T2\n"
    assert links(read(table)) == ["T2>T3"]


def test_a_second_column_of_predecessors_is_asked_about(read):
    table = "ID,Days,Predecessors,Also depends on\nA,1,,\nB,2,,A\nC,1,A,B\nD,1,C,A\n"
    assert "'Also depends on' (A, B) seems to name other tasks" in str(question(read, table))


def test_the_only_column_with_the_numbers_of_the_links_is_the_id(read):
    table = "WO,Job,Hours,After\n4711,Isolate,4,\n4712,Open,6,4711\n4713,Inspect,2,4712\n"
    assert links(read(table)) == ["Isolate>Open", "Open>Inspect"]


@pytest.mark.parametrize(
    ("header", "labels", "first"),
    [("Activity,From node,To node", "A,B,C,D,", "A"), ("i,j", ",,,,", "1-2")],
)
def test_arrows_between_events_in_two_columns(read, header, labels, first):
    arrows = zip(labels.split(","), ("1,2", "2,3", "2,4", "3,4"))
    rows = [",".join(filter(None, (label, arrow, "2"))) for label, arrow in arrows]
    project = read("\n".join([f"{header},Duration", *rows]))
    a, b, c, d = names(project)
    assert a == first and links(project) == [f"{a}>{b}", f"{a}>{c}", f"{b}>{d}"]
    assert not project.resources


def test_each_arrow_needs_both_events(read):
    table = "To node,From node,Task,Days\n2.0,1,A,1\n3,2,B,1\n4,2,C,1\n4,{},D,1\n"
    assert links(read(table.format(3))) == ["A>B", "A>C", "B>D"]
    assert "line 5, column B (From node)" in str(question(read, table.format("")))


@pytest.mark.parametrize(
    "table",
    [
        "A;2;-\nB;3;A\nC;4;A\nD;1;B,C\n",
        "id,duration,ehto\nA,2,\nB,3,A\nC,4,A\nD,1,B;C\n",
        "A,-,2\nB,A,3\nC,A,4\nD,B,C,1\n",
        "Task,Predecessors,Duration\nA,,2\nB,A,3\nC,A,4\nD,B,C,1\n",
        "Task,Duration,Predecessors\nA,2,\nB,3,A\nC,4,A\nD,1,B,C\n",
        "Task Duration  Predecessors\nA 2 -\nB  3 A\nC 4 A\nD 1 B,C\n",
        "| Task | Days | After |\n|----------|---:|---|\n|A|2|-|\n|B|3|A|\n|C|4|A|\n|D|1|B,C|\n",
    ],
)
def test_networks_typed_by_hand(read, table):
    project = read(table)
    assert links(project) == ["A>B", "A>C", "B>D", "C>D"]
    assert [activity.duration for activity in project.activities] == [2, 3, 4, 1]


def test_numbers_that_have_slipped_are_not_guessed_at(read):
    table = "ID,Predecessors,Duration\n1,,2\n2,1,3\n3,1,2,1\n4,3,1\n5,4,1\n"
    asked = question(read, table)
    assert "line 4, column D: '1' lies beyond the header" in str(asked)
    assert names(read(table, **asked.answers[0].options)) == ["1", "2", "4", "5"]


def test_a_comment_may_hold_the_separator(read):
    assert names(read("Task,Days,Comments\nDig,2,wet\nPour,3,cold, windy\n")) == ["Dig", "Pour"]


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("Duration", "(1, 2, 9)", 24),
        ("Duration", "1/2/9 hours", 3),
        ("Duration", "PT12H0M0S", 12),
        ("Duration", "2 days 04:00:00", 20),
        ("Durée", "90 mn", 1.5),
        ("Aufwand", "2 PT", 16),
        ("realistic_duration", "2", 16),
        ("min\tmode\tmax", "1\t2\t9", 24),
        ("Anzahl Tage", "2", 16),
        ("見積工数(人日)", "2", 16),
        ("Uoc luong (Est h)", "2", 2),
    ],
)
def test_lengths(read, heading, cell, hours):
    assert minutes(read(f"Task\t{heading}\nDig\t{cell}\nPour\t{cell}\n")) == [60 * hours] * 2


def test_the_least_and_the_most_around_the_likeliest_length(read):
    table = "Task,Minimum,Most likely,Maximum\nDig,1,2,9\nPour,2,4,6\n"
    assert minutes(read(table)) == [3 * 480, 4 * 480]


def test_due_dates_that_nearly_agree_with_long_durations_are_the_finish(read):
    table = (
        "Task,Start,Due,Duration\nDig,2027-01-01,2027-10-29,298\nPour,2027-03-01,2027-08-31,180\n"
    )
    assert days(read(table)) == {"Dig": "01-01 10-29", "Pour": "03-01 08-31"}


def test_the_same_dates_twice_are_no_rivals(read):
    table = "Task,Start,Start,Days\nDig,03/15/2027,2027-03-15,2\nPour,03/17/2027,2027-03-17,1\n"
    assert days(read(table))["Dig"] == "03-15 03-16"


def test_a_plan_of_one_day_has_only_times(read):
    table = "Task,Start,End,Owner\nRig,08:00,09:30,Ann\nTest,09:00,09:30,Ann\n"
    assert minutes(read(table)) == [90, 30]


def test_jiras_inferred_dates_count(read):
    table = "Summary,Start date,Inferred start date,Due date,Inferred due date\n"
    table += "Dig,2027/03/01,2027/03/01,2027/03/02,2027/03/02\nPour,,2027/03/03,,2027/03/05\n"
    assert days(read(table))["Pour"] == "03-03 03-05"


def test_a_date_among_the_resources_is_a_slipped_row(read):
    table = "Task,Days,Resource,Start\nDig,2,Ann,2027-03-01\nPour,3,2027-03-03\nCure,1,Bob,\n"
    table += "Walls,1,Eva,\nRoof,1,Tom,\n"
    assert "'2027-03-03' is a date, not a resource" in str(question(read, table))


def test_the_dates_show_that_durations_are_hours(read):
    rows = ["a,8,2027-03-01,2027-03-01", "b,16,2027-03-02,2027-03-03", "c,40,2027-03-08,2027-03-12"]
    project = read("\n".join(["Task,Duration,Start,Finish", *rows, "d,24,2027-03-15,"]))
    assert days(project)["d"] == "03-15 03-17"


def test_a_day_from_nine_to_five_has_eight_hours(read):
    rows = [f"t{day},2027-03-0{day} 09:00,2027-03-0{day} 17:00" for day in (1, 2, 3)]
    assert minutes(read("\n".join(["Task,Start,Finish", *rows]))) == [480] * 3


@pytest.mark.parametrize(
    "cell",
    [
        *("15-17 March 2027", "15 March - 17 March 2027", "Mar 15 - 17, 2027"),
        *("Mar 15 – Mar 17, 2027", "15.03.-17.03.2027", "15.-17.03.2027", "2027.3.15-3.17"),
        *("2027/3/15-2027/3/17", "2027年3月15日-17日", "du 15 au 17 mars 2027"),
    ],
)
def test_both_dates_in_a_cell(read, cell):
    assert days(read(f"Task\tDates\nDig\t{cell}\n")) == {"Dig": "03-15 03-17"}


@pytest.mark.parametrize(
    ("start", "finish", "span"),
    [
        ("2027-W09", "2027-W10", "03-01 03-12"),
        ("Q2 2027", "Q3 2027", "04-01 09-30"),
        ("15/3/2570", "17/3/2570", "03-15 03-17"),
        ("2027年3月15号", "2027年3月17号", "03-15 03-17"),
        ("2027-03-15", "2027-03-17 (est.)", "03-15 03-17"),
    ],
)
def test_dates(read, start, finish, span):
    assert days(read(f"Task,Start,End\nDig,{start},{finish}\n")) == {"Dig": span}


@pytest.mark.parametrize(("letter", "days_each"), [("W", 5), ("M", 20), ("D", 1)])
def test_periods_by_a_letter(read, letter, days_each):
    table = "Task,Start,End\nDig,#1,#2\nPour,#3,#5\nCure,#6,#6\n".replace("#", letter)
    assert minutes(read(table)) == [480 * days_each * periods for periods in (2, 3, 1)]


@pytest.mark.parametrize(
    ("heading", "cells", "demands"),
    [
        ("Owner", ["Lee, Ann", "Ray, Bob"], [{"Lee, Ann": 1}, {"Ray, Bob": 1}]),
        ("Owner", ["Ann, Bob", "Carl, Eva"], [{"Ann": 1, "Bob": 1}, {"Carl": 1, "Eva": 1}]),
        ("Owner", ["[Ann]", "[Ann,Bob]"], [{"Ann": 1}, {"Ann": 1, "Bob": 1}]),
        ("Owner", ["Ann 50%", "Bob - 25%"], [{"Ann": 0.5}, {"Bob": 0.25}]),
        ("Owner", ["Ann (lead), Bob (aid)", "Bob (lead), Ann (aid)"], [{"Ann": 1, "Bob": 1}] * 2),
        ("Owner", ["Ann", "〃"], [{"Ann": 1}, {"Ann": 1}]),
        ("Owner", ["Ann Lee", "Ann Lee Bob Ray"], [{"Ann Lee": 1}, {"Ann Lee": 1, "Bob Ray": 1}]),
        ("Owner", ["Ann, Bob", "All except Ann"], [{"Ann": 1, "Bob": 1}, {"Bob": 1}]),
        ("Resources", ["1 Mason", "3 Masons"], [{"Mason": 1}, {"Mason": 3}]),
        ("Manpower", ["4 people", "1 person"], [{"People": 4}, {"People": 1}]),
        ("Resource demand", ["[4, 1]", "[2, 0]"], [{"R1": 4, "R2": 1}, {"R1": 2}]),
        ("Workers/day", ["4", "2"], [{"Workers/day": 4}, {"Workers/day": 2}]),
        ("Resource type\tQuantity", ["Mason\t4", "Crane\t1"], [{"Mason": 4}, {"Crane": 1}]),
        ("Craft\tNo. of men", ["Fitter\t3", "Welder\t2"], [{"Fitter": 3}, {"Welder": 2}]),
        ("Ann\tBob", ["x\t", "✓\tx"], [{"Ann": 1}, {"Ann": 1, "Bob": 1}]),
        ("Ann\tBob", ["R\tC", "A\tA/R"], [{"Ann": 1}, {"Bob": 1}]),
        ("Ann\tBob", ["100%\t", "50%\t100%"], [{"Ann": 1}, {"Ann": 0.5, "Bob": 1}]),
        ("Owner\tAllocation", ["Ann\t50", "Bob\t100"], [{"Ann": 0.5}, {"Bob": 1}]),
        ("R\tA\tC\tI", ["Ann\tEva\tBob\tTom", "Bob\tEva\tAnn\tTom"], [{"Ann": 1}, {"Bob": 1}]),
        ("Owner", ["[ Zuri ]", "[Name]"], [{"Zuri": 1}, {}]),
        ("Owner", ["Ann: plan, dig; Bob: cart", "Bob: mix"], [{"Ann": 1, "Bob": 1}, {"Bob": 1}]),
        (
            "Crew size\tStaff",
            ["2\tAnn, Bob", "1\tBob"],
            [{"Ann": 1, "Bob": 1}, {"Bob": 1}],
        ),
        ("Productivity\tWorkers", ["50\t4", "20\t6"], [{"Workers": 4}, {"Workers": 6}]),
    ],
)
def test_who_does_a_task(read, heading, cells, demands):
    rows = [f"{name}\t2027-03-15\t2\t{cell}" for name, cell in zip(("Dig", "Pour"), cells)]
    project = read("\n".join([f"Task\tStart\tDays\t{heading}", *rows]))
    assert [*needs(project).values()] == demands


def test_further_people_beside_the_owners_are_pointed_out(read):
    table = "Task,Days,Owner,Second\nDig,2,Ann,Bob\nPour,3,Bob,Ann\nCure,4,Ann,\n"
    assert told(read(table), "Those in 'Second' (Bob, Ann) are not leveled")


def test_tasks_side_by_side_are_named_as_such(read):
    asked = question(read, "Activity,A,B,C\nDuration,2,3,4\nPredecessors,-,A,B\n")
    assert "transpose them" in str(asked) and not asked.answers
