"""The arrays of the dynamic program, for n activities and layers of at most `width` states."""

from __future__ import annotations

from typing import NamedTuple

from levelwise.kernels.arrays import Array, by_address, record

# A partial schedule. `started` has a bit for each activity, and `bound` is a lower bound on its
# completions. `key` hashes who has started and when those at work finish; `chain` is the next state
# of its bucket, or -1.
STATE = record(whole="started key chain", real="bound")
# The progress of one step `time`: the `next` old state to expand, the `count` of new ones, at most
# `width`, and whether they are `hashed`. States with a bound of `limit` or more are left out, and
# `dropped` is the least such bound. `work` counts effort since Python called.
CURSOR = record(whole="time next count hashed width work", real="limit dropped")


@by_address
class Layer(NamedTuple):
    """The partial schedules at one time, as `STATE`s.

    `windows` (width, 2n) holds every earliest start, then every negated latest one. A row of `sums`
    holds the score so far by each dual, then the steps' reduced costs so far by each, then each
    resource's peak so far if peaks count.
    """

    states: Array
    windows: Array
    sums: Array


@by_address
class StackedDuals(NamedTuple):
    """The `Dual` of each score that has a `cutoff`, along a first axis; each is one view.

    The last is being minimised. View v's arcs are `first_arc[v]:first_arc[v + 1]`.
    """

    cutoff: Array
    bound: Array
    weights: Array
    own_cost: Array
    start_cost: Array
    charge: Array
    floor: Array
    first_arc: Array
    tails: Array
    heads: Array
    tail_multiplier: Array
    head_multiplier: Array


@by_address
class LayerWorkspace(NamedTuple):
    """The project's tables, and scratch space for one expansion.

    - `reach` (n, 2n) is what starting an activity at time 0 implies for a row of `Layer.windows`.
    - `salt` (n, 64) has the random words of a Zobrist hash, by activity and remaining duration.
    - `lookback` is 1 if the score depends on who was at work in the step before, else 0.
    - `window` and `sums` are the new state's rows, and `costs` (n, steps) each start's reduced
      cost.
    - `ahead` (3, resources) is what `_look_ahead` finds.
    """

    cursor: Array
    durations: Array
    reach: Array
    compatible: Array
    threshold: Array
    capacity: Array
    salt: Array
    lookback: int
    buckets: Array
    window: Array
    sums: Array
    costs: Array
    ahead: Array
