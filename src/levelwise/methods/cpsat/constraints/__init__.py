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


def add_constraints(model: Model) -> None:
    for family in (links, capacities, totals, groups, stocks, changeovers):
        family.add(model)
