"""How task tables are understood, against labels that say what each plainly means.

python -m benchmarks.tables FOLDER LABELS [--notes] [NAME...]

LABELS has one JSON object a line. `file` names a table in FOLDER, and `ordinary` is false if it is
no task table. `tasks` (without summaries) and `done` are a number, or the least and the most.
`links` is a number, `resources` a list of names, and `first_start` and `last_finish` are dates;
null is not compared. `columns.name` is the heading or the letter of the tasks' names on `sheet`.
`days` is the sum of the tasks' working days, and `bad_rows` number the rows with a cell that
cannot be right, such as 31 April.
"""

import argparse
import json
import re
from collections import Counter
from pathlib import Path

from benchmarks.common import print_table
from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.books import read_book
from levelwise.formats.tables.dates import When
from levelwise.formats.tables.people import means_everybody, plain_name
from levelwise.formats.tables.questions import Question
from levelwise.formats.tables.read import read_table, understand
from levelwise.formats.tables.sheets import column_letters, text_of
from levelwise.formats.tables.values import WORKING_DAY
from levelwise.model.errors import InputError

RIGHT = "read rightly with no options"
PROPOSED = "read rightly with the options that its message proposes"
BAD_CELL = "stopped at a cell that cannot be right"
NO_TABLE = "rightly refused"
REFUSED = "refused"
MISREAD = "silently misread"
MOST_QUESTIONS = 3
LEAST_NAMED = 0.8  # a row may have its name in the column beside


def reading(path, options):
    """What the labels speak of."""
    content, dating, _, _ = understand(path.read_bytes(), path, ReadOptions(**options))
    tasks = [task for task in content.tasks if not task.children]
    project, days = read_table(path.read_bytes(), path, ReadOptions(**options)), []
    if dating is not None and hasattr(project.origin, "plan"):
        days = [day for span in project.origin.current().values() for day in span]
    # Labels give the planned dates. In the plan, actual ones and those of a summary's tasks count.
    replaced = [t for t in content.tasks if t.actual_start or t.actual_finish or t.children]
    planned = [
        time.moment for t in replaced for time in (t.start, t.finish) if isinstance(time, When)
    ]
    stated = [t.moment for task in tasks for t in (task.start, task.finish) if isinstance(t, When)]
    actual = any(task.actual_start or task.actual_finish for task in tasks)
    ends = [each for each in (days, days + planned, stated * actual) if each]
    return {
        "tasks": len(tasks),
        "names": [squeezed(task.name or task.id) for task in tasks],
        "links": len(content.links),
        "days": sum(t.duration.minutes for t in tasks if t.duration) / WORKING_DAY,
        "resources": {id for task in content.tasks for id in task.units},
        "listed": [resource.id for resource in content.resources],
        "of summaries": {id for task in content.tasks for id in task.units}
        - {id for task in tasks for id in task.units},
        "done": sum(task.done for task in tasks),
        "first_start": {f"{min(each):%Y-%m-%d}" for each in ends},
        "last_finish": {f"{max(each):%Y-%m-%d}" for each in ends},
        "notes": project.notes,
    }


def names(resources):
    """`All` stands for the others."""
    return {plain_name(name) for name in resources if not means_everybody(name, among_persons=True)}


def differences(read, label):
    for count in ("tasks", "links", "done", "days"):
        if (wanted := label.get(count)) is not None:
            least, most = wanted if isinstance(wanted, list) else (wanted, wanted)
            if not least - 0.5 <= read[count] <= most + 0.5:
                yield f"{count} {read[count]:g} for {wanted}"
    for end in ("first_start", "last_finish"):
        if label.get(end) and label[end] not in read[end]:
            yield f"{end} {min(read[end], default=None)} for {label[end]}"
    if label.get("resources") is not None:
        ours, theirs = names(read["resources"]), names(label["resources"])
        if not ours - names(read["of summaries"]) <= theirs <= names(read["listed"]):
            yield f"resources {sorted(ours - theirs)[:6]} for {sorted(theirs - ours)[:6]}"


def squeezed(cell):
    return "".join(text_of(cell).casefold().split())


def labelled_names(path, label):
    """The texts of the columns with the labelled heading, else of that with this letter."""
    heading = (label.get("columns") or {}).get("name")
    if not heading:
        return None
    sheets = read_book(path.read_bytes(), path).sheets
    rows = next((s for s in sheets if s.name == label.get("sheet")), sheets[0]).rows
    lettered = {c for c in range(26) if column_letters(c) == heading}
    headed = set()
    for row in rows[:60]:  # a heading may be merged over the columns beside it
        for first in (c for c, title in enumerate(row) if squeezed(title) == squeezed(heading)):
            end = next((c for c in range(first + 1, len(row)) if row[c]), first + 1)
            headed |= {*range(first, end)}
    if not (columns := lettered or headed):
        raise ValueError(f"{path.name} has no column '{heading}'")
    return {squeezed(row[c]) for row in rows for c in columns if c < len(row)}


def misnamed(read, wanted):
    others = [name for name in read["names"] if wanted and name not in wanted]
    if len(others) > (1 - LEAST_NAMED) * len(read["names"]):
        yield f"names such as {others[:2]}"


def is_bad_cell(error, label):
    """Whether the message names rows, and only those that the label calls bad."""
    named = set(map(int, re.findall(r"(?:row|line) (\d+), column", str(error))))
    return bool(named) and named <= set(label.get("bad_rows", ()))


def outcome(path, label, options=None, asked=0):
    """The class, what speaks for it, and the reading. Any one of a message's answers may fit."""
    try:
        read = reading(path, options or {})
    except InputError as error:
        cause = error.cause.partition("\n  levelwise")[0][:400]
        if not label["ordinary"]:
            return NO_TABLE, "", None
        answers = error.answers if isinstance(error, Question) and asked < MOST_QUESTIONS else ()
        tried = [outcome(path, label, answer.options, asked + 1) for answer in answers]
        if right := next((each for each in tried if each[0] == PROPOSED), None):
            return right
        if is_bad_cell(error, label) or any(each[0] == BAD_CELL for each in tried):
            return BAD_CELL, cause, None
        return REFUSED, "; then ".join([cause, *(each[1] for each in tried[:1])]), None
    if not label["ordinary"]:
        return MISREAD, "it is no task table", read
    if wrong := ", ".join(
        [*differences(read, label), *misnamed(read, labelled_names(path, label))]
    ):
        return MISREAD, wrong, read
    return (PROPOSED, str(options), read) if asked else (RIGHT, "", read)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("labels", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--notes", action="store_true", help="show what the user would be told")
    arguments = parser.parse_intermixed_args()
    counts = Counter()
    for label in map(json.loads, arguments.labels.read_text("utf-8").splitlines()):
        if not arguments.names or label["file"] in arguments.names:
            kind, why, read = outcome(arguments.folder / label["file"], label)
            counts[kind] += 1
            if kind not in (RIGHT, NO_TABLE) or arguments.notes:
                print(f"{label['file']}: {kind}: {why}")
            if arguments.notes and read:
                print(*(f"    {note}" for note in read["notes"]), sep="\n")
    kinds = (RIGHT, PROPOSED, BAD_CELL, NO_TABLE, REFUSED, MISREAD)
    print_table(("Outcome", "Tables"), [(kind, counts[kind]) for kind in kinds])


if __name__ == "__main__":
    main()
