"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from levelwise.cli import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The pages whose examples need no file but those that they make themselves.
RUNNABLE = ["docs/python.md", "docs/model.md", "docs/applications.md", "docs/planners.md"]
BLOCK = re.compile(r"^```(python|sh|csv) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", RUNNABLE)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks, names = BLOCK.findall((ROOT / page).read_text()), {}
    assert blocks
    for language, file, text in blocks:
        if language == "python":
            exec(compile(text, page, "exec"), names)
        elif language == "csv":
            Path(file).write_text(text)
        for line in text.splitlines() if language == "sh" else ():
            command, _, remark = line.partition("#")
            answer = CliRunner().invoke(
                build_app(), shlex.split(command)[1:], catch_exceptions=False
            )
            assert answer.exit_code == (1 if "exit code 1" in remark else 0), answer.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
