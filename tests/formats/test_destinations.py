"""What cannot be written is found beforehand, and what fails on the way loses nothing."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import levelwise
from levelwise import formats
from levelwise.model.errors import InputError

SAMPLES = Path(__file__).parent / "samples"
_LEVEL = "level {}/site.xer --ignore-capacities --time-limit 1e-6"
WRITERS = [
    *(f"{_LEVEL} --out old.{suffix}" for suffix in ("json", "csv", "xlsx", "xml", "xer")),
    f"{_LEVEL} --report old.html",
    *(f"convert {{}}/small.rcp old.{suffix}" for suffix in ("json", "xlsx", "xml", "sm")),
    "export {}/small.rcp --method milp:dt old.lp",
    "generate network --activities 5 --out old.json",
    "example outage --overwrite --copy old.json",
    "example rough-cut --overwrite --copy old.csv",
]


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """By command, what came of a full disk and of a kill."""
    if not hasattr(os, "fork"):
        pytest.skip("it needs fork and a limit on the size of files")
    commands = [command.format(shlex.quote(str(SAMPLES))) for command in WRITERS]
    script = [sys.executable, "-m", "tests.formats.stopped_write", tmp_path_factory.mktemp("out")]
    done = subprocess.run([*script, *commands], cwd=SAMPLES.parents[2], capture_output=True)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(lines) == 2 * len(WRITERS), (done.stdout, done.stderr)
    return dict(zip(WRITERS, zip(lines[::2], lines[1::2])))


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_or_a_kill_leaves_the_old_file_whole(stopped, command):
    from tests.formats.stopped_write import WRITTEN

    full, killed = stopped[command]
    assert "it cannot be written: File too large" in full["said"]
    assert (full["code"], full["files"]) == (2, ["old"])
    assert (killed["code"], killed["kept"]) == (-signal.SIGKILL, "old")
    assert sorted(map(len, killed["files"])) == [len("old"), WRITTEN]  # so it died in mid-write


def test_a_writers_error_names_the_users_file(tmp_path):
    with (
        pytest.raises(InputError, match=r"out\.lp: no"),
        formats.replacing(tmp_path / "out.lp") as new,
    ):
        raise InputError("no", file=new)


@pytest.fixture
def unsolvable(monkeypatch):
    monkeypatch.setattr(
        "levelwise.solving.solve.solve", lambda *_, **__: pytest.fail("it began to solve")
    )


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [
        ("out", "tasks.csv", "--overwrite"),
        ("out", "alias.csv", "the input file"),
        ("out", "out.mpp", "MS Project opens .xml"),
        ("out", "out.xer", "read from P6"),
        ("out", "missing/out.csv", "there is no folder"),
        ("out", "folder.csv", "a folder or a device"),
        ("out", "n" * 300 + ".csv", "name too long"),
        ("report", "missing/out.html", "there is no folder"),
        ("report", "n" * 300 + ".html", "name too long"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_written_is_found_before_solving(
    tmp_path, unsolvable, option, name, message
):
    source = shutil.copy(SAMPLES / "tasks.csv", tmp_path)
    (tmp_path / "alias.csv").symlink_to(source)
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message):
        levelwise.level(source, **{option: tmp_path / name})
    assert len(list(tmp_path.iterdir())) == 3


def test_so_is_work_that_ms_project_cannot_hold(tmp_path, unsolvable):
    (tmp_path / "p.csv").write_text("Job,Resource,Work,Max rate\nHull,Welder,40,6\n")
    with pytest.raises(InputError, match=r"out\.xml: .* no variable-intensity work"):
        levelwise.level(tmp_path / "p.csv", deadline=20, out=tmp_path / "out.xml")


def test_the_input_may_be_replaced_if_that_is_allowed(tmp_path):
    source = Path(shutil.copy(SAMPLES / "tasks.csv", tmp_path))
    formats.check_writable(source, formats.read(source), overwrite_input=True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [
        (SAMPLES / "tasks.csv").read_bytes()
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a file's name is always text")
def test_a_name_that_is_no_text_does_not_stop_the_writers(tmp_path):
    source = shutil.copy(SAMPLES / "tasks.csv", tmp_path / os.fsdecode(b"caf\xe9.csv"))
    formats.write_project(formats.read(source), tmp_path / "p.json")
    assert formats.read(tmp_path / "p.json").name == "caf\ufffd"
