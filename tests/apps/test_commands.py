"""The applications, examples and generators from the command line, with the files they write."""

import errno
import json
import os
from datetime import datetime

import pytest
from typer.testing import CliRunner

import levelwise
from levelwise.cli import build_app
from tests.plans.samples import xer_crew, xer_task, xer_text


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(line, code=0):
        done = CliRunner().invoke(build_app(), line.split(), catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return invoke


@pytest.fixture
def site(tmp_path):
    """Two tasks of a day share a crew of one."""
    text = xer_text(xer_task(1, 8), xer_task(2, 8), **xer_crew(1, 2))
    (tmp_path / "site.xer").write_text(text, newline="")


@pytest.mark.parametrize("out", ["safe.xer", "safe.xml"])
@pytest.mark.parametrize("command", ["solve --robust", "level --robust", "robust"])
def test_robust_links_go_into_the_planners_file(run, site, command, out):
    done = run(f"{command} site.xer --deadline 2027-03-02 --time-limit 120 --json --out {out}")
    assert len(json.loads(done.stdout)["added_links"]) == 1
    written = levelwise.read(out)
    (link,) = written.links
    assert (link.kind, link.lag) == ("FS", 0)
    assert levelwise.analyze(written)[link.successor]["earliest_start"] == datetime(2027, 3, 2, 8)


def test_a_robust_plan_speaks_in_dates(run, site):
    done = run("robust site.xer --deadline 2027-03-03 --time-limit 120")
    assert "With 1 added link, any execution that ends by Wed 3 Mar 2027 17:00" in done.stdout


def test_replanning_leaves_the_old_plan_whole(run, site, tmp_path):
    run("solve site.xer --time-limit 120 --out old.xer")
    old = (tmp_path / "old.xer").read_bytes()
    assert "this is the input file" in run("replan site.xer old.xer --out old.xer", 2).stderr
    assert (tmp_path / "old.xer").read_bytes() == old
    run("replan site.xer old.xer --time-limit 120 --out old.xer --overwrite")


@pytest.mark.parametrize("command", ["robust", "tradeoff --pick 1"])
def test_ctrl_c_while_writing_loses_nothing(run, site, monkeypatch, command):
    def interrupt_once(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        raise KeyboardInterrupt

    fsync = os.fsync
    monkeypatch.setattr(os, "fsync", interrupt_once)
    run(f"{command} site.xer --time-limit 120 --out plan.json", 130)
    assert levelwise.check("site.xer", "plan.json").ok


def test_an_older_file_is_read_for_the_same_project(run, tmp_path):
    tasks = xer_task(1, 8), xer_task(2, 8), xer_task(3, 8, proj_id=2)
    projects = [
        {"proj_id": n, "proj_short_name": name, "plan_start_date": "2027-03-01 08:00"}
        for n, name in enumerate(("SITE", "YARD"), 1)
    ]
    (tmp_path / "both.xer").write_text(xer_text(*tasks, PROJECT=projects), newline="")
    done = run("replan both.xer both.xer --project YARD --time-limit 120 --json")
    assert json.loads(done.stdout)["changes"] == []


def test_a_template_runs_and_its_tables_are_written(run, tmp_path):
    assert "copied as .toml" in run("example investment --copy park.xlsx", 2).stderr
    run("example investment --copy park.toml")
    run("example investment --copy park.toml", 2)
    run("investment park.toml --time-limit 120 --out park.csv --report park.html")
    assert (tmp_path / "park.csv").read_text("utf-8-sig").startswith("Deadline,Rate 0,")
    assert "Best value by deadline" in (tmp_path / "park.html").read_text("utf-8")


PARK = """rate = 0.01
activities."Baugrube für Büros" = {duration = 2, pay = 5}
activities.sale = {after = "Baugrube für Büros", receive = 9}
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_input_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "park.toml").write_text(PARK, encoding, newline="\r\n")
    outcome = levelwise.investment(tmp_path / "park.toml", time_limit=120)
    starts = {row["activity"]: row["start"] for row in outcome.tables["payments"]}
    assert starts == {"Baugrube für Büros": 0, "sale": 2}
    assert any("was read as" in note for note in outcome.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("in.toml", "\n", "the file is empty"),
        ("in.toml", "rate 1", "this is not valid TOML"),
        ("in.json", "// mine\n{}", "this is not valid JSON"),
        ("in.json", "[]", "the input: "),
        ("in.toml", PARK.replace('after = "Bau', 'after = "Sau'), "Saugrube"),
    ],
)
def test_a_bad_input_is_named_with_its_cause(run, tmp_path, file, text, cause):
    (tmp_path / file).write_text(text, "utf-8")
    said = run(f"investment {file}", 2).stderr
    assert said.startswith(f"Error: {file}") and cause in said


def test_files_that_are_not_written_are_named(run, tmp_path):
    brew = {"inputs": {"malt": 1}, "outputs": {"beer": 1}, "max_batch": 5, "times": {"vat": 1}}
    products = {"malt": {"initial": 1}, "beer": {"demand": 2}}
    plant = {"units": {"vat": 1}, "products": products, "tasks": {"brew": brew}}
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    done = run("batch-plant plant.json --time-limit 120 --out p.xlsx --report p.html", 1)
    assert "p.xlsx was not written" in done.stderr and "p.html was not written" in done.stderr
    assert "this is the input file" in run("batch-plant plant.json --out plant.json", 2).stderr


@pytest.mark.parametrize("kind", ["network", "intensity", "long in.json", "time-varying in.json"])
def test_generate_on_a_full_disk_leaves_the_old_file(run, tmp_path, monkeypatch, kind):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    run("generate network --finish-to-start --max-lags 0 --resource-strength 0.5 --out in.json")
    run(f"generate {kind} --out out.json")
    old = levelwise.read("out.json")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        done = run(f"generate {kind} --seed 1 --out out.json", 2)
    assert f"out.json: it cannot be written: {os.strerror(errno.ENOSPC)}" in done.stderr
    assert levelwise.read("out.json") == old
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.json", "out.json"]
    run(f"generate {kind} --seed 1 --out out.json")
    assert levelwise.read("out.json") != old


@pytest.mark.parametrize(
    "line",
    ["convert in.json", "generate long in.json --out", "generate time-varying in.json --out"],
)
def test_the_input_is_never_the_output(run, line):
    run("generate network --out in.json")
    assert "this is the input file" in run(f"{line} ./in.json", 2).stderr


@pytest.mark.parametrize(
    "line",
    [
        "convert site.xer {}",
        "example --copy {}",
        "generate long site.xer --out {}",
        "replan site.xer site.xer --out {}",
        "replan site.xer {} --out site.xer",
        "lab {} --out plan.json",
    ],
)
def test_a_name_that_is_too_long_is_bad_input(run, site, line):
    assert run(line.format("x" * 300 + ".json"), 2).stderr.startswith("Error: ")
