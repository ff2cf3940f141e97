"""Which of CP-SAT's searches to run on few workers. docs/methods/cpsat.md has the measurements."""

from __future__ import annotations

from levelwise.methods.budget import Budget
from levelwise.methods.cpsat.model import Model
from levelwise.model.objectives import Goal

_WITHOUT_LP = frozenset({"makespan", "peak"})


def parameters(model: Model, goal: Goal | None, budget: Budget) -> str:
    """Under an iteration limit there is one worker, since several depend on their timing."""
    workers = budget.workers if budget.iterations is None else 1
    if workers > 2:
        return f"num_workers:{workers}"
    if goal is None or goal.names <= _WITHOUT_LP:
        alone, pair = "linearization_level:0", ("no_lp", "quick_restart_no_lp")
    elif model.laddered:
        alone, pair = "linearization_level:2", ("max_lp", "no_lp")
    else:
        alone, pair = "linearization_level:1", ("default_lp", "core")
    if workers == 1:
        return f"num_workers:1 {alone}"
    return f"num_workers:2 num_full_subsolvers:2 subsolvers:{list(pair)} use_lns:false"


def for_a_step(model: Model, goal: Goal) -> str:
    """A small model with a good hint is not worth a long presolve."""
    level = 0 if goal.names <= _WITHOUT_LP else 2 if model.laddered else 1
    return (
        f"num_workers:1 linearization_level:{level} max_presolve_iterations:1 "
        "cp_model_probing_level:0 symmetry_level:0"
    )
