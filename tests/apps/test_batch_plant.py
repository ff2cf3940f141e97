from collections import defaultdict
from itertools import pairwise

import pytest

import levelwise


def run_the_plant(plant, schedule):
    """Walk through the hours, with the recipes in hand. Returns what is in the tanks at the end."""
    tasks, products = plant["tasks"], plant["products"]
    cleaning = {(c["unit"], c["after"], c["before"]): c["time"] for c in plant.get("cleaning", [])}
    breaks = plant.get("breaks", {"every": 1, "spans": []})
    by_unit, changes = defaultdict(list), defaultdict(lambda: defaultdict(float))
    for row in schedule:
        task, hours = tasks[row["task"]], range(row["start"], row["finish"])
        assert task.get("min_batch", 0) <= row["size"] <= task["max_batch"]
        assert row["unit"] <= plant["units"][row["pool"]]
        idle = sum(a <= hour % breaks["every"] < b for hour in hours for a, b in breaks["spans"])
        rule = task.get("in_breaks", "run")
        assert len(hours) - idle * (rule == "pause") == task["times"][row["pool"]]
        assert not (idle and rule == "avoid")
        by_unit[row["pool"], row["unit"]].append(row)
        for name, share in task.get("inputs", {}).items():
            changes[row["start"]][name] -= share * row["size"]
        for name, share in task["outputs"].items():
            changes[row["finish"]][name] += share * row["size"]
    for (pool, _), rows in by_unit.items():
        for a, b in pairwise(sorted(rows, key=lambda row: row["start"])):
            assert b["start"] - a["finish"] >= cleaning.get((pool, a["task"], b["task"]), 0)
    levels = {n: products[n].get("initial", 0) for task in tasks.values() for n in task["outputs"]}
    for time in sorted(changes):
        for name in levels:
            levels[name] += changes[time][name]
            product = products[name]
            top = product.get("tank", 1e9) + product.get("demand", 0)
            assert -1e-9 <= levels[name] <= (0 if product.get("shelf_life") == 0 else top) + 1e-9
    return levels


@pytest.mark.parametrize(("varnish", "paint"), [(10, 10), (13.5, 7)])
def test_tanks_stay_in_bounds_and_demand_is_met(template, varnish, paint):
    plant = template("batch-plant")
    plant["products"]["varnish"]["demand"], plant["products"]["paint"]["demand"] = varnish, paint
    outcome = levelwise.batch_plant(plant, time_limit=120)
    levels = run_the_plant(plant, outcome.tables["unit_schedule"])
    assert levels["varnish"] >= varnish - 1e-9
    assert levels["paint"] >= paint - 1e-9
    reported = {row["product"]: row["level"] for row in outcome.tables["tank_levels"]}
    assert reported == pytest.approx(levels, abs=1e-9)


def two_steps(**middle):
    return {
        "units": {"kettle": 1, "still": 1},
        "products": {"mash": middle, "spirit": {"demand": 10}},
        "tasks": {
            "brew": {"outputs": {"mash": 1}, "max_batch": 20, "times": {"kettle": 3}},
            "distil": {"inputs": {"mash": 1}, "outputs": {"spirit": 0.5}}
            | {"max_batch": 5, "times": {"still": 1}},
        },
    }


def test_the_least_workload_by_hand():
    assert levelwise.batch_plant(two_steps(), time_limit=60).figures["workload"] == 3 + 4 * 1
    # A perishable goes batch for batch, so the small still sets the size of both.
    assert levelwise.batch_plant(two_steps(shelf_life=0), time_limit=60).figures["workload"] == 16


def test_batches_shrink_to_pass_through_a_small_tank():
    plant = two_steps(tank=10)
    outcome = levelwise.batch_plant(plant, time_limit=60)
    assert run_the_plant(plant, outcome.tables["unit_schedule"])["spirit"] == 10
    assert "smaller ones" in outcome.notes[-1]


def test_a_demand_that_cannot_be_met_is_named():
    plant = two_steps()
    plant["products"]["barley"] = {"initial": 12}
    plant["tasks"]["brew"]["inputs"] = {"barley": 1}
    outcome = levelwise.batch_plant(plant, time_limit=60)
    assert outcome.status == "infeasible"
    assert "the demand for spirit falls short by 4" in str(outcome)
    plant["tasks"]["brew"]["inputs"] = {"rye": 1}
    with pytest.raises(levelwise.InputError, match=r"tasks\.brew: unknown product 'rye'"):
        levelwise.batch_plant(plant)
