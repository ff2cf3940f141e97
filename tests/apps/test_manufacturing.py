import random
from collections import Counter
from itertools import pairwise

import pytest

import levelwise
from levelwise.apps.manufacturing.lot_sizing import LotSizing
from levelwise.apps.manufacturing.operations import feeding_lag
from tests.apps.shop_floor import simulate


def random_shop(seed):
    rng, machines = random.Random(seed), ["saw", "mill", "press"]
    products = {}
    for number in range(4):
        products[f"p{number}"] = {
            "transfer_batch": rng.randint(1, 4),
            "parts": {part: rng.randint(1, 3) for part in products if rng.random() < 0.6},
            "routing": [
                {"machine": machine, "setup": rng.randint(0, 6), "per_item": rng.randint(1, 4)}
                for machine in rng.sample(machines, rng.randint(1, 2))
            ],
        }
    return {
        "machines": {machine: rng.randint(1, 2) for machine in machines},
        "transport": {a: {b: rng.randint(0, 3) for b in machines} for a in machines},
        "products": products,
        "orders": [{"product": name, "quantity": rng.randint(1, 5)} for name in ("p2", "p3")],
    }


@pytest.mark.parametrize("seed", range(12))
def test_no_operation_starves(seed):
    shop = random_shop(seed)
    tables = levelwise.make_to_order(shop, time_limit=60).tables
    lots = Counter(simulate(shop, tables["operations"], tables["allotments"]))
    for name, size in list(lots.items()):
        lots.subtract({p: each * size for p, each in shop["products"][name]["parts"].items()})
    assert +lots == {order["product"]: order["quantity"] for order in shop["orders"]}
    assert not -lots


@pytest.mark.parametrize(("before", "after", "each"), [(2, 5, 1), (5, 2, 1), (1, 7, 3), (3, 4, 2)])
def test_lags_are_the_books_where_batches_divide(before, after, each):
    products, batch = 12, 6
    book = batch * before
    if each * before > after:
        book = each * products * before - (products - batch // each) * after
    assert feeding_lag(each * products, batch, before, each, after) == book


def test_operations_overlap():
    steps = [{"machine": "a", "setup": 3, "per_item": 2}, {"machine": "b", "per_item": 1}]
    shop = {"machines": {"a": 1, "b": 1}, "products": {"pin": {"routing": steps}}}
    outcome = levelwise.make_to_order(shop | {"orders": [{"product": "pin", "quantity": 10}]})
    assert (outcome.status, outcome.tables["orders"][0]["ready"]) == ("optimal", 3 + 20 + 1)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s: s["products"]["gear"].update(parts={"winch drive": 1}), "cyclic: .*gear goes"),
        (lambda s: s["products"]["gear"].update(parts={"cog": 1}), "gear: unknown product 'cog'"),
        (lambda s: s["orders"][1].update(product="cog"), r"orders\[2\]: unknown product 'cog'"),
        (lambda s: s["orders"][0].update(product="bearing"), "demand for bearing cannot be met"),
        (lambda s: s["orders"][0].update(quantity=-1), r"orders\[1\].quantity: .*not -1"),
        (lambda s: s["orders"][0].update(dew=5), r"orders\[1\].dew: there is no such key"),
        (lambda s: s["machines"].pop("hobber"), "unknown machine 'hobber'"),
    ],
)
def test_faults_are_reported_by_name(template, spoil, words):
    shop = template("make-to-order")
    spoil(shop)
    with pytest.raises(levelwise.InputError, match=words):
        levelwise.make_to_order(shop)


def small_works(quantity=16):
    """The steps cannot overlap, so a lot that fits each machine's week can still overrun it."""
    steps = [{"machine": m, "setup": 5, "per_item": 5} for m in ("lathe", "mill")]
    pump = {"level": "main", "routing": steps, "transfer_batch": 99, "setup_cost": 500}
    return {
        "week": 100,
        "machines": {"lathe": 1, "mill": 1},
        "products": {"pump": pump},
        "orders": [{"product": "pump", "quantity": quantity, "month": 1}],
    }


def assert_deliveries_are_met(works, tables, weeks):
    stock = Counter({name: product.get("stock", 0) for name, product in works["products"].items()})
    for week in range(1, weeks + 1):
        operations, allotments = (
            [row for row in tables[name] if row["week"] == week]
            for name in ("operations", "allotments")
        )
        assert all(row["finish"] <= works["week"] for row in operations)
        for name, size in simulate(works, operations, allotments, stock).items():
            stock[name] += size
            stock.subtract(
                {p: n * size for p, n in works["products"][name].get("parts", {}).items()}
            )
        for order in works["orders"]:
            stock[order["product"]] -= order["quantity"] * (order["month"] * 4 == week)
        assert not -stock


def test_an_overrun_week_shrinks_its_lots():
    tables = levelwise.production_plan(small_works(), time_limit=120).tables
    assert tables["feedback"][0]["overrun"] == 5 + 2 * 16 * 5 - 100
    assert len(tables["lots"]) == 2
    assert_deliveries_are_met(small_works(), tables, 4)


def test_ctrl_c_keeps_the_plan_that_there_is(monkeypatch):
    def interrupt(sizing, budget):
        raise KeyboardInterrupt

    monkeypatch.setattr(LotSizing, "solve", interrupt)
    outcome = levelwise.production_plan(small_works(), time_limit=120)
    assert (outcome.status, outcome.interrupted) == ("feasible", True)
    assert_deliveries_are_met(small_works(), outcome.tables, 4)


def test_a_bill_of_materials_cannot_overflow():
    works, step = small_works(), [{"machine": "mill", "per_item": 1}]
    works["products"]["a"] = {"routing": step}
    for part, product in pairwise("abcd"):
        works["products"][product] = {"routing": step, "parts": {part: 10**9}}
    with pytest.raises(levelwise.InputError, match="time for one d is beyond the limit"):
        levelwise.production_plan(works)


def test_the_production_example_delivers(template):
    works = template("production-plan") | {"detailed_months": 1}
    assert_deliveries_are_met(works, levelwise.production_plan(works, iterations=2000).tables, 4)


def test_a_demand_that_cannot_be_met_is_named():
    outcome = levelwise.production_plan(small_works(quantity=500), time_limit=60)
    assert outcome.status == "infeasible"
    assert "pump for order 1" in str(outcome)
    # It fits the month as one lot, but not with a setup in every week.
    outcome = levelwise.production_plan(small_works(quantity=78), time_limit=60)
    assert outcome.status == "infeasible"
    assert "short by 2 of pump in week 4" in str(outcome)
