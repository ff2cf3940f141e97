"""A cost network as a linear program for HiGHS (Grinold's form for `npv`)."""

import highspy
import numpy as np


def linear_program(network):
    """A loaded solver. Arcs at the origin become bounds, and a kink two more columns."""
    nodes, origin = len(network.kinks), network.origin
    tails, heads, lags = network.arcs.T
    first, last = np.zeros(nodes), np.full(nodes, np.inf)
    np.maximum.at(first, heads[tails == origin], lags[tails == origin])
    np.minimum.at(last, tails[heads == origin], -lags[heads == origin])
    last[origin] = 0
    tails, heads, lags = network.arcs[(tails != origin) & (heads != origin)].T
    factors = np.ones(len(lags))
    offset = network.constant - network.before @ network.kinks
    if network.cash.any():
        costs, factors = -network.cash, np.exp(-network.rate * lags)
        first, last = np.exp(-network.rate * last), np.exp(-network.rate * first)
        low, high = np.full(len(lags), -np.inf), np.zeros(len(lags))
    else:
        kinked = np.flatnonzero(network.before != network.after)
        costs = np.append(network.before, (network.after - network.before)[kinked])
        first, last = np.append(first, 0 * kinked), np.append(last, np.full(len(kinked), np.inf))
        tails, heads = np.append(tails, kinked), np.append(heads, nodes + np.arange(len(kinked)))
        low = np.append(lags, -network.kinks[kinked]).astype(float)
        high, factors = np.full(len(low), np.inf), np.ones(len(low))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.addVars(len(costs), first, last)
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    solver.changeObjectiveOffset(offset)
    columns = np.column_stack((heads, tails)).ravel().astype(np.int32)
    values = np.column_stack((np.ones(len(low)), -factors)).ravel()
    starts = np.arange(0, len(columns), 2, dtype=np.int32)
    solver.addRows(len(low), low, high, len(columns), starts, columns, values)
    return solver


def optimum_of(solver):
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getInfo().objective_function_value
