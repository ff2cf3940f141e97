"""How kernels are compiled: tables by address, and the kernels that are compiled ahead."""

import gc
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pytest
from numba.core.types.functions import BaseFunction

import levelwise
from levelwise.generators.networks import random_network
from levelwise.kernels.arrays import by_address, record
from levelwise.kernels.decorators import inlined, lean_kernel, outlined, unsigned
from levelwise.methods.dated.entries import halves
from levelwise.methods.dated.instance import Instance
from levelwise.methods.dated.layout import Layout
from levelwise.methods.dynamic.compiling import later_calls
from levelwise.plans.working_time import minute
from levelwise.solving.preparing import compile_in_background, smallest_problem


@by_address
class Inner(NamedTuple):
    rows: Any
    factor: float


@by_address
class Outer(NamedTuple):
    grid: Any
    inner: Inner
    every_other: Any


@inlined
def weighted(inner, i):
    inner.rows[i].seen = True
    return inner.factor * max(inner.rows[i].units, 2)


@lean_kernel
def spread(outer):
    for i in range(len(outer.inner.rows)):
        for j in range(outer.grid.shape[1]):
            outer.grid[i, j] = weighted(outer.inner, i) + min(outer.every_other[j], 2.5)
    return outer.grid.size


def test_a_table_by_address_reads_and_writes_as_numpy_does():
    rows = np.zeros(2, record(whole="units", flag="seen"))
    rows["units"] = 1, 7
    outer = Outer(np.zeros((2, 3)), Inner(rows, 0.5), np.arange(6)[::2])
    assert spread(outer) == 6
    expected = 0.5 * np.maximum(rows["units"], 2)[:, None] + np.minimum(outer.every_other, 2.5)
    assert outer.grid.tolist() == expected.tolist() and rows["seen"].all()
    with pytest.raises(TypeError, match="only kernels"):
        weighted(outer.inner, 0)


@outlined
def last_of(cube, i):
    return cube[i, -1, unsigned(2)]


@lean_kernel
def copy_elements(cube, flags, narrow):
    for i in range(-len(cube), 0):
        narrow[i] = last_of(cube, i) + cube[i][0, 1] + cube[0, 0, -2]
        flags[-1, i] = cube[i, 1, 0]
        cube[i, 0, -1] = flags[1, i] + narrow[i]


def test_elements_are_indexed_and_cast_as_numpy_does_and_numba_is_left_as_it_was():
    cube = np.arange(-3.0, 21).reshape(4, 2, 3) * 1.5
    flags, narrow, given = np.zeros((2, 4), bool), np.zeros(4, np.int16), cube.copy()
    copy_elements(cube, flags, narrow)
    expected = (given[:, -1, 2] + given[:, 0, 1] + given[0, 0, -2]).astype(np.int16)
    assert narrow.tolist() == expected.tolist()
    assert flags.tolist() == [[False] * 4, [False, True, True, True]]
    given[:, 0, -1] = flags[1] + expected
    assert cube.tolist() == given.tolist()
    assert gc.isenabled() and BaseFunction.get_call_type.__module__.startswith("numba")


def test_what_is_compiled_ahead_is_what_the_dynamic_program_calls():
    project = random_network(8, 2, seed=3)
    levelwise.level(project, "squared", method="dynamic", deadline_factor=1.5, workers=1)
    for kernel, given in later_calls():
        assert kernel.signatures == [tuple(map(kernel.typeof_pyval, given))]


def test_what_is_compiled_in_the_background_is_what_a_search_calls(tmp_path):
    assert compile_in_background().wait(600)
    search = Layout(Instance(smallest_problem()), minute(datetime(2000, 2, 1))).forward()
    calls = halves(search)
    ahead = {(kernel, tuple(map(kernel.typeof_pyval, given))) for kernel, given in calls}
    assert all(kernel.is_ready(kinds) for kernel, kinds in ahead)
    file = tmp_path / "plan.csv"
    rows = [f"T{k},2027-03-01,2027-03-0{1 + k % 4},Crew" for k in range(6)]
    file.write_text("\n".join(["Task,Start,Finish,Assigned to", *rows]))
    levelwise.fit(file, capacity={"Crew": 1}, iterations=300, workers=1)
    assert {(kernel, kinds) for kernel, _ in calls for kinds in kernel.signatures} == ahead
