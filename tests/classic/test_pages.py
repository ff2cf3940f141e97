import doctest
import re
from pathlib import Path
from pkgutil import resolve_name

from levelwise.analysis.consistency.fixed_point import TESTS
from levelwise.methods import classic
from levelwise.model.objectives import NAMES
from levelwise.solving.table import METHODS

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def exists(name):
    method, _, option = name.partition(" ")
    if method in METHODS:
        return not option or option.split("=")[0] in METHODS[method].options
    try:
        resolve_name(f"levelwise.{name}")
    except (ImportError, AttributeError, ValueError):
        return name in NAMES
    return True


def test_every_name_in_the_map_of_the_papers_exists():
    names = set(re.findall(r"`([^`]+)`", page("papers.md"))) - {"levelwise"}
    assert len(names) > 80
    assert [name for name in names if not exists(name)] == []
    assert not any(map(exists, ["analysis.windows.doors", "bnb colour=red", "annealing"]))


def test_the_analysis_page_names_what_exists_and_its_examples_run():
    text = page("analysis.md")
    functions = re.findall(r"`(\w+(?:\.\w+)+)\(", text)
    assert functions
    assert [name for name in functions if not exists(f"analysis.{name}")] == []
    assert all(f"| `{name}` |" in text for name in TESTS)
    outcome = doctest.testfile(str(DOCS / "analysis.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_every_option_is_described_with_its_default():
    sections = dict(part.split("\n", 1) for part in page("methods/classic.md").split("\n## "))
    for method in classic.METHODS:
        rows = re.findall(r"^\| `(\w+)` \| `?([^|`]+)`? \|", sections[method.name], re.MULTILINE)
        assert dict(rows) == {name: str(value).lower() for name, value in method.options.items()}
