"""An item-by-item simulation of a machine schedule, from the input and the output tables alone."""

from collections import defaultdict
from itertools import pairwise


def simulate(shop, operations, allotments, stock=None):
    """Asserts that no machine is shared and no operation starves. Returns the lots made."""
    by_unit = defaultdict(list)
    for row in operations:
        assert 1 <= row["unit"] <= shop["machines"][row["machine"]]
        by_unit[row["machine"], row["unit"]].append((row["start"], row["finish"]))
    for spans in by_unit.values():
        assert all(0 <= a[0] < a[1] <= b[0] for a, b in pairwise(sorted(spans)))
    rows = {(row["product"], row["step"]): row for row in operations}
    lots = {name: row["quantity"] for (name, _), row in rows.items()}
    left = defaultdict(int, stock or {})

    def arrivals(name, step, first, count, machine):
        """When each of `count` items, made in a row from `first` on, reaches a machine."""
        product = shop["products"][name]
        operation = product["routing"][step - 1]
        way = shop.get("transport", {}).get(operation["machine"], {}).get(machine, 0)
        times, pallet = [], 0
        for item in range(1, count + 1):
            pallet += 1
            if pallet == product.get("transfer_batch", 1) or item == count:
                times += [first + item * operation["per_item"] + way] * pallet
                pallet = 0
        return times

    for name, size in lots.items():
        product = shop["products"][name]
        for step, operation in enumerate(product["routing"], 1):
            row, machine = rows[name, step], operation["machine"]
            begins = [row["first_item"] + item * operation["per_item"] for item in range(size + 1)]
            assert (row["machine"], row["quantity"], row["finish"]) == (machine, size, begins[-1])
            assert row["first_item"] - row["start"] == operation.get("setup", 0)
            if step > 1:
                come = arrivals(name, step - 1, rows[name, step - 1]["first_item"], size, machine)
                assert all(arrival <= begin for arrival, begin in zip(come, begins))
                continue
            for part, each in product.get("parts", {}).items():
                routing = shop["products"][part].get("routing")
                if not routing:
                    continue
                come = []
                for block in allotments:
                    if (block["part"], block["product"]) == (part, name):
                        come = arrivals(
                            part, len(routing), block["made_from"], block["quantity"], machine
                        )
                left[part] -= each * size - len(come)
                assert left[part] >= 0
                come = [0] * (each * size - len(come)) + come
                assert all(come[(item + 1) * each - 1] <= begins[item] for item in range(size))
    for part in {block["part"] for block in allotments}:
        routing = shop["products"][part]["routing"]
        last, pace = rows[part, len(routing)], routing[-1]["per_item"]
        blocks = sorted((b["made_from"], b["quantity"]) for b in allotments if b["part"] == part)
        edges = [t for start, count in blocks for t in (start, start + count * pace)]
        assert [last["first_item"], *edges, last["finish"]] == sorted(
            [last["first_item"], *edges, last["finish"]]
        )
    return lots
