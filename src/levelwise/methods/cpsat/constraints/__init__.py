"""The constraints of a project, one module for each family."""

from levelwise.methods.cpsat.constraints import (
    capacities,
    changeovers,
    groups,
    links,
    stocks,
    totals,
)
from levelwise.methods.cpsat.model import Model


def add_constraints(model: Model, deferred: list[stocks.Ledger] | None = None) -> None:
    for family in (links, capacities, totals, groups, changeovers):
        family.add(model)
    stocks.add(model, deferred)
