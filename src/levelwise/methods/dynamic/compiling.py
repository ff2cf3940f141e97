"""Have another core compile the most of the dynamic program, while this one sees to the rest."""

from __future__ import annotations

import numpy as np

from levelwise.kernels.helpers import Call, compile_aside
from levelwise.methods.dynamic.configuration_bound import ConfigurationBound
from levelwise.methods.dynamic.configuration_kernels import ascend
from levelwise.methods.dynamic.instance import DenseProject
from levelwise.methods.dynamic.layer_kernels import expand
from levelwise.methods.dynamic.layers import new_tables


def compile_ahead() -> None:
    if not getattr(expand, "signatures", True):
        compile_aside(later_calls())


def later_calls() -> list[Call]:
    """The kernels that a proof needs last, on the tables of a project with one activity."""
    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    instance = DenseProject(
        kept=zero,
        durations=one,
        earliest=zero,
        latest=zero,
        distance=np.zeros((1, 1), np.int64),
        demands=np.ones((1, 1)),
        costs=np.ones(1),
        threshold=np.ones((2, 1)),
        capacity=np.ones((2, 1)),
        baselines=zero,
        move_costs=np.zeros(1),
        end=1,
    )
    bound = ConfigurationBound(instance, {"squared": 1}, zero)
    space, views, subsets, old, new = new_tables(instance, [bound.best], 1)
    return [
        (ascend, (bound.configs, bound.ascent, np.zeros(1), 0.0)),
        (expand, (space, views, subsets, old, 0, new)),
    ]
