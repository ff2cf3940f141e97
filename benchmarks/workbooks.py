"""Whether `--out` harms the workbooks in a folder, with and without `--update-dates`.

python -m benchmarks.workbooks FOLDER [KEEP_IN]

Every task that may move is put three days later. openpyxl then compares the written workbook with
the original, and LibreOffice recalculates both.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from datetime import date, datetime, timedelta
from functools import lru_cache
from math import ceil
from pathlib import Path
from warnings import catch_warnings

import openpyxl

import levelwise
from benchmarks.common import print_table
from levelwise import formats
from levelwise.formats.options import ReadOptions
from levelwise.formats.tables.own_dates import obstacle
from levelwise.formats.tables.questions import Question
from levelwise.formats.tables.read import read_table
from levelwise.model.errors import InputError
from levelwise.model.schedule import Schedule
from levelwise.plans.check import Judgement
from levelwise.plans.origin import plan_origin
from levelwise.plans.working_time import WorkingMinutes, minute
from levelwise.solving.result import Result
from levelwise.solving.settings import Settings

OURS = ("Leveled start", "Leveled finish", "Start step", "Finish step")
ADDED = ("ID", "Predecessors", "Predecessors 2", *OURS)
LOOKS = ("font", "fill", "border", "alignment", "protection", "number_format")
MAY_CHANGE = re.compile(r"xl/((_rels/)?workbook|styles|tables/.*|worksheets/[^/]*)\.xml.*|\[Cont.*")
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""
OUTCOMES = {
    "NOT updated": "Not updated, and told",
    "cannot tell": "A formula's result is unknown, and told",
    "Open and save": "A formula's result is unknown, and told",
    "NOT the leveled": "A formula gives another date, and told",
    "other durations": "A formula gives another duration, and told",
    "Read again": "Reads back otherwise, and told",
    "read with --": "Reads back as leveled with an option, and told",
}


def opened(path, data_only=False):
    with catch_warnings(action="ignore"):
        return openpyxl.load_workbook(path, data_only=data_only)


def damage(original, written, own_columns=()):
    """What differs besides new cells. `own_columns` are (sheet, column from 0) that may change."""
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(written) as new:
        changed = [
            n for n in old.namelist() if n not in new.NameToInfo or old.read(n) != new.read(n)
        ]
        yield from (f"part {name}" for name in changed if not MAY_CHANGE.fullmatch(name))
    before, after = opened(original), opened(written)
    for old in before.worksheets:
        new = after[old.title]
        ours = {cell.column for cell in old._cells.values() if cell.value in OURS}
        free = ours | {column + 1 for name, column in own_columns if name == old.title}
        same_looks = set()
        for position, cell in old._cells.items():
            other = new.cell(*position)
            fault = _difference(cell, other, cell.column in free, same_looks)
            yield from [f"{old.title}!{cell.coordinate} {fault}"] * bool(fault)
        for name, (first, second) in zip(
            _layout(old), zip(*(_layout(s).values() for s in (old, new)))
        ):
            yield from [f"{old.title}: {name}"] * (first != second)
        added = {column for (_, column), c in new._cells.items() if c.value in ADDED}
        for column in set(range(1, old.max_column + 20)) - added:
            if _column(old, column) != _column(new, column):
                yield f"{old.title}: column {column}"
        for table in new.tables.values():
            titles = [str(cell.value) for cell in new[table.ref][0]]
            if table.ref != old.tables[table.name].ref and (
                len(titles) != len(table.column_names) or titles[-1] != table.column_names[-1]
            ):
                yield f"{old.title}: table {table.name}"


def _difference(cell, other, may_change, same_looks):
    old, new = (vars(c.value) if hasattr(c.value, "ref") else c.value for c in (cell, other))
    if old != new:
        if cell.data_type == "f" or (old is not None and not may_change):
            return f"was {old!r}, is {new!r}"
        if old is None:
            return "was painted" if cell.fill.fill_type and not may_change else None
        if cell.data_type != other.data_type and str(old).strip(" -"):
            return f"changed its type from {old!r} to {new!r}"
    styles = tuple(tuple(c._style or ()) for c in (cell, other))
    if styles not in same_looks:
        for look in LOOKS:
            if repr(getattr(cell, look)) != repr(getattr(other, look)):
                return f"changed its {look}"
        same_looks.add(styles)
    return None


def _layout(sheet):
    return {
        "merges": sorted(map(str, sheet.merged_cells.ranges)),
        "conditional formats": [
            (str(f.sqref), repr(f.rules)) for f in sheet.conditional_formatting
        ],
        "validations": [(str(v.sqref), v.formula1) for v in sheet.data_validations.dataValidation],
        "rows": {n: (row.height, row.hidden) for n, row in sheet.row_dimensions.items()},
        "panes": sheet.freeze_panes,
    }


def _column(sheet, number):
    spans = (c for c in sheet.column_dimensions.values() if c.min and c.min <= number <= c.max)
    return [(c.width, c.hidden, c.outlineLevel, c.fill.fgColor.rgb) for c in spans]


def recalculated(paths, folder, always=True):
    """Where the workbooks are after one start of LibreOffice has opened and saved them."""
    if not paths:  # LibreOffice would wait for ever
        return {}
    profile = folder / "profile"
    (profile / "user").mkdir(parents=True)
    if always:
        (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", str(folder)]
    subprocess.run([*command, *map(str, paths)], check=True, capture_output=True)
    return {path: folder / f"{path.stem}.xlsx" for path in paths}


@lru_cache(maxsize=6)
def _values(path, _version):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in opened(path, data_only=True).worksheets
        for cell in sheet._cells.values()
        if cell.value not in (None, "")
    }


def values(path):
    """What each cell shows, by sheet and address."""
    return _values(path, hash(path.read_bytes()))


def wrong_results(original, written, computed, updated):
    """Formulas whose result has changed without cause, or whose saved value is stale."""
    if not computed[written].exists():
        yield "LibreOffice cannot open it"
        return
    saved_before, saved = values(original), values(written)
    before, after = values(computed[original]), values(computed[written])
    stale = {at for at, value in saved_before.items() if not _alike(value, before.get(at))}
    for sheet in opened(original).worksheets:
        formulas = [cell for cell in sheet._cells.values() if cell.data_type == "f"]
        # Under a timescale that starts TODAY(), a cell may equal its saved value by chance.
        by_clock = any(re.search(r"TODAY\(|NOW\(", str(cell.value)) for cell in formulas)
        stale_columns = set(map(_column_of, stale)) if by_clock else set()
        for cell in formulas:
            at = sheet.title, cell.coordinate
            if _alike(before.get(at), after.get(at)) and _alike(
                saved_before.get(at), saved.get(at)
            ):
                continue
            if not updated and not re.search(r"RAND|CELL\(", str(cell.value)):
                yield f"{at} gave {before.get(at)!r}, gives {after.get(at)!r}"
            elif _column_of(at) in stale_columns or not _alike(
                saved_before.get(at), before.get(at)
            ):
                continue  # it was stale already
            elif at in saved and not _alike(saved[at], after.get(at)):
                yield f"{at} is saved as {saved[at]!r}, but gives {after.get(at)!r}"


def _column_of(at):
    return at[0], at[1].rstrip("0123456789")


def _alike(first, second):
    first, second = (_days(value) for value in (first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return abs(first - second) < 0.01  # NOW() moves on between two files
    return first == second


def _days(value):
    if isinstance(value, date):
        value -= datetime(1899, 12, 30)
    return value / timedelta(days=1) if isinstance(value, timedelta) else value


def delayed(project, days=3):
    """A result in which every activity without a latest date starts so many days later."""
    step = project.timeline.step_minutes if project.timeline else project.origin.step
    starts = [activity.baseline for activity in project.activities]
    if None in starts:
        starts = [row["earliest_start"] for row in levelwise.analyze(project).activities]
    schedule = Schedule.of(
        start + ceil(days * 480 / step) * (a.start_by is None and a.deadline is None)
        for a, start in zip(project.activities, starts)
    )
    return result_with(project, schedule)


def result_with(project, schedule):
    """A result that holds this schedule, whatever it breaks."""
    origin = plan_origin(project)
    found = origin and Judgement(origin.dated(project, schedule), origin.terms(project))
    given = ("feasible", 0, 0, schedule, {}, (), project, project, Settings(), "given")
    return Result(*given, judgement=found)


def _read(path):
    """With the first answer to each question that the reader asks, and those options."""
    options = ReadOptions()
    for _ in range(3):
        try:
            return formats.read(path, options), options
        except Question as question:
            options = ReadOptions(**question.answers[0].options) if question.answers else options
    return formats.read(path, options), options


def _write(path, folder, counts):
    """Yields each written file, whether its dates were to be updated, and its damage."""
    try:
        project, options = _read(path)
    except InputError:
        counts["Not read"] += 1
        return
    counts["Read"] += 1
    result, source = delayed(project), project.origin.source
    table = source.table
    own = [(table.sheet.name, table.columns[e]) for e in ("start", "finish") if table.has(e)]
    for update in (False,) if obstacle(source) else (False, True):
        out = folder / f"{path.stem}.{'updated' if update else 'plain'}{path.suffix}"
        notes = " ".join(formats.write_result(result, out, update))
        faults = list(damage(path, out, own * update))
        if update:
            outcome = next((text for sign, text in OUTCOMES.items() if sign in notes), None)
            outcome = outcome or _read_back(result, out, folder / f"{path.stem}.plain{path.suffix}")
            counts[f"`--update-dates`: {outcome}"] += 1
            print(f"{path.name}: {outcome}. {notes}", file=sys.stderr)
        elif _timing(_own_plan(out, options)) != _timing(_own_plan(path, options)):
            faults.append("it reads as another plan")
        if formats.read_schedule(out, project).starts != result.schedule.starts:
            faults.append("it holds another schedule")
        yield out, update, faults


def _own_plan(path, options):
    """By the table's own dates, and not those in the columns of an earlier run."""
    return read_table(path.read_bytes(), path, options, as_leveled=False)


def _timing(project):
    tasks = [(a.id, a.duration, a.release) for a in project.activities]
    origin = plan_origin(project)
    return tasks, project.links, origin and origin.current()


def _read_back(result, updated, plain):
    if values(updated) == values(plain):
        return "No date to change"
    again = delayed(_own_plan(updated, result.project.origin.source.options), days=0)
    times = [[_times(row, result.project) for row in each.activities] for each in (result, again)]
    return "Reads back as leveled" if times[0] == times[1] else "Reads back otherwise, NOT told"


def _times(row, project):
    """A milestone is written by its day alone, and an evening is as good as the next morning."""
    if row.start_date is None:
        return row.start, row.finish
    if row.start == row.finish:
        return row.start_date.date()
    clock = WorkingMinutes(project.origin.plan.calendar)
    return row.start_date, clock.last_finish(minute(row.finish_date))


def main(folder, keep_in=None):
    counts, written = Counter(), []
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(keep_in or scratch).absolute()
        out.mkdir(parents=True, exist_ok=True)
        for path in sorted(Path(folder).glob("*.xls[xm]")):
            try:
                written += [(path, *each) for each in _write(path, out, counts)]
            except Exception as error:
                counts["Failed"] += 1
                print(f"FAILED {path.name}: {error!r}", file=sys.stderr)
        files = list(dict.fromkeys(file for each in written for file in each[:2]))
        computed = recalculated(files, Path(scratch, "computed"))
        for path, file, update, faults in written:
            try:
                values(computed[path])
            except ValueError:  # openpyxl refuses what LibreOffice has made of the original
                counts["Files without compared results"] += 1
            else:
                faults += wrong_results(path, file, computed, update)
            counts.update({"Files written": 1, "Files damaged": int(bool(faults))})
            if faults:
                print(f"DAMAGED {file.name}: {len(faults)}, {faults[:4]}", file=sys.stderr)
    print_table(("Workbooks", "Count"), sorted(counts.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
