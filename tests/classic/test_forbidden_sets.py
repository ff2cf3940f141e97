import random
from itertools import combinations

import pytest

import levelwise
from levelwise.analysis.forbidden_sets import (
    Event,
    minimal_delaying_alternatives,
    minimal_delaying_events,
    minimal_forbidden_sets,
    minimal_shortage_sets,
    minimal_surplus_sets,
)


def subsets(items):
    return [part for size in range(len(items) + 1) for part in combinations(items, size)]


def least(sets):
    return sorted(a for a in sets if not any(set(b) < set(a) for b in sets))


def crews(demands, capacities):
    plan = levelwise.ProjectBuilder()
    resources = [plan.resource(f"r{k}", capacity) for k, capacity in enumerate(capacities)]
    for id, row in demands.items():
        plan.activity(id, 1, dict(zip(resources, row)))
    return plan.build()


@pytest.mark.parametrize("seed", range(15))
def test_renewable_sets_follow_their_definitions(seed):
    rng = random.Random(seed)
    capacities = [rng.randint(3, 7) for _ in range(rng.randint(1, 3))]
    demands = {id: [rng.randint(0, 4) for _ in capacities] for id in "abcdefg"}
    project = crews(demands, capacities)

    def fits(ids):
        return all(sum(demands[id][k] for id in ids) <= c for k, c in enumerate(capacities))

    parts = subsets("abcdefg")
    assert sorted(minimal_forbidden_sets(project)) == least([p for p in parts if not fits(p)])
    delays = [part for part in parts if fits(demands.keys() - part)]
    assert sorted(minimal_delaying_alternatives(project, demands)) == least(delays)


def test_each_member_of_an_alternative_may_exceed_another_resource():
    project = crews({"a": (1, 0), "b": (1, 0), "c": (0, 1), "d": (0, 1)}, (1, 1))
    found = minimal_delaying_alternatives(project, "abcd")
    assert sorted(found) == [("a", "c"), ("a", "d"), ("b", "c"), ("b", "d")]


@pytest.mark.parametrize("seed", range(10))
def test_inventory_sets_follow_their_definitions(seed):
    rng = random.Random(seed)
    initial = rng.randint(-1, 4)
    plan = levelwise.ProjectBuilder()
    plan.inventory("oil", initial, capacity=3)
    changes = {}
    for id in "abc":
        first, last = (rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(2))
        plan.activity(id, 1, at_start={"oil": first}, at_finish={"oil": last})
        changes |= {Event(id, "start"): first, Event(id, "finish"): last}
    project = plan.build()
    for find, sign, limit in ((minimal_shortage_sets, -1, 0), (minimal_surplus_sets, 1, 3)):

        def beyond(events, sign=sign, limit=limit):
            return sign * (initial + sum(changes[event] for event in events) - limit) > 0

        forbidden = [part for part in subsets(changes) if beyond(part)]
        expected = [
            part
            for part in forbidden
            if not any(
                beyond({*part} ^ {event})
                for event, amount in changes.items()
                if (event in part) == (sign * amount > 0)
            )
        ]
        assert sorted(find(project, "oil")) == sorted(expected)
        for part in forbidden[::5]:
            delays = [delayed for delayed in subsets(part) if not beyond({*part} - {*delayed})]
            assert sorted(minimal_delaying_events(project, "oil", part)) == least(delays)


def test_unknown_names_are_refused():
    project = crews({"a": (1,)}, (1,))
    with pytest.raises(levelwise.InputError, match="no activity 'z'"):
        minimal_delaying_alternatives(project, "az")
    with pytest.raises(levelwise.InputError, match="no inventory 'oil'"):
        minimal_shortage_sets(project, "oil")
