"""What a process loads, and the cache of kernels. Each needs an interpreter of its own."""

import json
import os
import subprocess
import sys

import pytest

CALLEE = """
from levelwise.kernels.decorators import kernel

@kernel
def scaled(number):
    return {factor} * number
"""
CALLER = """
import numpy as np
from callee import scaled
from constants import OFFSET
from levelwise.kernels.decorators import kernel

@kernel
def row(count):
    numbers = np.empty(count, np.int64)
    for i in range(count):
        numbers[i] = scaled(i) + scaled(0) + OFFSET
    return numbers
"""
RUN = """
import json, sys, numba
{before}
from caller import row, scaled
from levelwise.kernels.compiling import compile_clock

print(json.dumps(dict(
    row=row(3).tolist(),
    compiled=compile_clock.seconds() > 0,
    compiler="numba.np.arraymath" in sys.modules,
    callees=len(getattr(scaled, "callee", scaled).signatures),
)))
"""


def python(code, folder=None):
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""}
    ran = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=environment if folder else None,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.fixture
def kernels(tmp_path):
    def run(factor=2, offset=0, before=""):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor))
        (tmp_path / "constants.py").write_text(f"OFFSET = {offset}")
        (tmp_path / "caller.py").write_text(CALLER)
        return json.loads(python(RUN.format(before=before), tmp_path))

    return run


def test_a_kernel_is_loaded_without_the_compiler_while_its_sources_and_its_file_last(
    kernels, tmp_path
):
    assert kernels() == {"row": [0, 2, 4], "compiled": True, "compiler": True, "callees": 1}
    assert kernels() == {"row": [0, 2, 4], "compiled": False, "compiler": False, "callees": 0}
    assert kernels(factor=3)["row"] == [0, 3, 6]
    assert kernels(factor=3, offset=1)["row"] == [1, 4, 7]
    (caller,) = tmp_path.glob("__pycache__/*.nbc")
    content = bytearray(caller.read_bytes())
    content[len(content) // 4] ^= 1
    caller.write_bytes(content)
    again = kernels(factor=3, offset=1)
    assert again["compiled"] and again["row"] == [1, 4, 7]


ASIDE = """
import callee
from levelwise.kernels.helpers import compile_aside
{before}
compile_aside([(callee.scaled, (1,))])
print(callee.scaled(4), "numba.np.arraymath" in sys.modules)
"""


@pytest.mark.parametrize(
    ("before", "compiled_here"), [("", "False"), ("sys.executable = 'no such program'", "True")]
)
def test_a_helper_delivers_a_kernel_or_else_it_is_compiled_here(tmp_path, before, compiled_here):
    (tmp_path / "callee.py").write_text(CALLEE.format(factor=2))
    printed = python("import sys" + ASIDE.format(before=before), tmp_path)
    assert printed.split() == ["8", compiled_here]


def test_another_release_of_numba_keeps_its_own_cache(kernels, tmp_path):
    assert kernels(before="numba.__version__ = '0.99.0'")["row"] == [0, 2, 4]
    assert list(tmp_path.glob("__pycache__/caller.*.nbi"))


def test_with_no_folder_to_write_to_the_cache_is_a_private_temporary_one(kernels, tmp_path):
    # A file in the way stops even the administrator, whom permissions do not.
    (blocked := tmp_path / "__pycache__").touch()
    places = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}
    assert kernels(before=f"import os; os.environ.update({places})")["row"] == [0, 2, 4]
    (folder,) = tmp_path.glob("levelwise-kernels-*")
    assert list(folder.rglob("caller.*.nbc"))
    assert not folder.stat().st_mode & 0o077


def loaded_by(*words):
    code = f"""
import sys
from levelwise.cli import main
sys.argv[1:] = {[str(word) for word in words]}
try:
    main()
except SystemExit as exit:
    assert not exit.code
print(*sys.modules)
"""
    return set(python(code).splitlines()[-1].split())


def test_a_command_loads_no_library_that_it_does_not_need(tmp_path):
    never = {"pydantic", "pandas", "rich", "ortools", "lxml", "plotly", "scipy.linalg"}
    assert loaded_by("--help") & {"typer", "numpy", "numba", *never} == {"typer"}
    file = tmp_path / "three.rcp"
    file.write_text("5 1\n3\n0 0 3 2 3 4\n6 1 1 5\n2 2 1 5\n2 2 1 5\n0 0 0\n")
    words = ("level", file, "--method", "search", "--iterations", 5, "--capacity", "R1=3")
    # The first run may compile.
    assert any(loaded_by(*words) & {"numba", *never} == {"numba"} for _ in range(2))


def test_a_plan_without_overload_is_fitted_without_numba(tmp_path):
    file = tmp_path / "plan.csv"
    file.write_text(
        "Task,Start,Finish,Assigned to\n"
        "Dig,2027-03-01,2027-03-02,Crew\nPour,2027-03-03,2027-03-04,Crew\n"
    )
    words = ("fit", file, "--capacity", "Crew=1", "--report", tmp_path / "report.html")
    assert "numba" not in loaded_by(*words)


@pytest.mark.parametrize(("second", "searches"), [("03", False), ("02", True)])
def test_nor_is_one_whose_only_overload_is_a_task_too_large_for_its_limit(
    tmp_path, second, searches
):
    file = tmp_path / "plan.csv"
    file.write_text(
        "Task,Start,Finish,Assigned to\n"
        f"Dig,2027-03-01,2027-03-02,Crew[300%]\nPour,2027-03-{second},2027-03-04,Crew\n"
    )
    assert ("numba" in loaded_by("fit", file, "--capacity", "Crew=2")) == searches


def test_first_solves_in_two_threads_at_once_lose_no_method():
    code = """
from concurrent.futures import ThreadPoolExecutor
import levelwise
from levelwise.generators.networks import random_network

project = random_network(10, max_lags=0, finish_to_start=True, resource_strength=0)
runs = [(levelwise.level, "search"), (levelwise.level, "dynamic"), (levelwise.solve, "search")]
with ThreadPoolExecutor(3) as pool:
    futures = [pool.submit(run, project, method=name, iterations=5) for run, name in runs]
    print(*(future.result().warnings for future in futures))
"""
    assert python(code).split() == ["()"] * 3
