"""Small seeded projects that mix the model's features, for comparison with enumeration."""

import random

from levelwise import ProjectBuilder

PLAIN = ("capacities", "lags", "max_lags", "dates", "events")
EXTRAS = (
    "varying",
    "groups",
    "calendars",
    "modes",
    "inventories",
    "flows",
    "changeovers",
    "cash",
    "periods",
)
EVERYTHING = PLAIN + EXTRAS


def mixed_project(seed, choices=EVERYTHING, size=4, slack=2, chance=0.35):
    """A project with a random subset of `choices`."""
    rng = random.Random(f"features {seed}")
    return random_project(seed, [name for name in choices if rng.random() < chance], size, slack)


def random_project(seed, features=(), size=5, slack=2):
    """It has due dates, cash flows and a deadline near its length, and may be infeasible."""
    rng = random.Random(seed)
    has = set(features).__contains__
    ids = [f"a{i}" for i in range(size)]
    deadline = size + slack + rng.randint(0, 2) + 2 * has("calendars") + has("changeovers")
    plan = ProjectBuilder(
        f"random {seed}",
        deadline=deadline,
        discount_rate=0.05,
        cash=rng.randint(3, 12) if has("cash") else None,
        periods=(rng.randint(1, 2), rng.randint(2, 3)) if has("periods") else (),
    )
    calendars = [None]
    if has("calendars"):
        day = rng.randint(1, 5)
        calendars += [
            plan.calendar("week", rng.choice([(1, 1, 1, 0), (1, 1, 0, 1, 1), (0, 1, 1, 1, 1, 1)])),
            plan.calendar("holiday", breaks=[(day, day + rng.randint(1, 2))]),
        ]
    resources = _resources(plan, rng, has, calendars, deadline)
    if has("modes"):
        plan.nonrenewable("budget", rng.randint(size, 2 * size + 1))
    if has("inventories") or has("flows"):
        top = rng.choice([None, 4, 6])
        plan.inventory("stock", rng.randint(1, 4), safety_stock=rng.choice([0, -1]), capacity=top)
    counts = [rng.randint(1, 2) if has("modes") else 1 for _ in ids]
    for id, count in zip(ids, counts):
        modes = [_mode(plan, rng, has, resources) for _ in range(count)]
        plan.activity(id, modes=modes, **_fields(rng, has, calendars, deadline))
    _links(plan, rng, has, ids, counts, calendars)
    if has("groups"):
        plan.apart(rng.choice(["start", "finish", "overlap"]), rng.sample(ids, min(3, size)))
    if has("changeovers"):
        for before in ids:
            for after in ids:
                plan.changeover(resources[0], before, after, rng.choice([0, 0, 1, 2]))
    return plan.build()


def _resources(plan, rng, has, calendars, deadline):
    resources = []
    for k in range(rng.randint(1, 2)):
        changes_over = has("changeovers") and k == 0
        capacity = rng.randint(3, 5) if has("capacities") or changes_over else None
        threshold = rng.choice([None, 1, 2])
        if has("varying") and not changes_over and rng.random() < 0.7:
            capacity = capacity and [rng.choice([1, 3, 4, 4, 5]) for _ in range(deadline)]
            threshold = [rng.randint(0, 3) for _ in range(deadline)]
        total = rng.randint(10, 25) if has("modes") and rng.random() < 0.3 else None
        fields = {"cost": rng.randint(1, 3), "calendar": rng.choice(calendars), "total": total}
        resources.append(plan.resource(f"r{k}", capacity, threshold=threshold, **fields))
    return resources


def _mode(plan, rng, has, resources):
    duration = 0 if has("events") and rng.random() < 0.25 else rng.randint(1, 3)
    demands = {resource: rng.randint(0, 3) for resource in resources}
    if has("varying") and duration:
        for resource in resources[has("changeovers") :]:
            if rng.random() < 0.5:
                demands[resource] = [rng.randint(0, 3) for _ in range(duration)]

    def change(feature):
        return {"stock": rng.randint(-2, 2)} if has(feature) and rng.random() < 0.6 else {}

    return plan.mode(
        duration,
        demands,
        consumes={"budget": rng.randint(0, 3)} if has("modes") else {},
        at_start=change("inventories"),
        at_finish=change("inventories"),
        flows=change("flows"),
        cost=rng.randint(0, 5),
        cash_at_start=-rng.randint(0, 6),
        cash_at_finish=rng.randint(-2, 9),
    )


def _fields(rng, has, calendars, deadline):
    fields = {
        "due": rng.randint(1, deadline),
        "earliness_cost": rng.randint(0, 3),
        "tardiness_cost": rng.randint(0, 3),
        "float_weight": rng.randint(0, 2),
    }
    if has("dates") and rng.random() < 0.5:
        late = rng.randint(deadline // 2, deadline)
        fields |= rng.choice(
            [{"release": rng.randint(1, 2)}, {"deadline": late}, {"start_by": late}]
        )
    if has("calendars"):
        fields |= {"calendar": rng.choice([None, *calendars]), "min_run": rng.randint(1, 2)}
        fields["interruptible"] = rng.random() < 0.7
    return fields


def _links(plan, rng, has, ids, counts, calendars):
    for j in range(len(ids)):
        for i in range(j):
            if rng.random() > 1.4 / len(ids):
                continue
            if not has("lags") and not has("max_lags"):
                plan.link(ids[i], ids[j])
                continue
            kind = rng.choice(["FS", "SS", "FF", "SF"]) if has("lags") else "FS"
            lag = rng.randint(-1, 2) if has("lags") else 0
            longest = lag + rng.randint(0, 3) if has("max_lags") and rng.random() < 0.6 else None
            table = None
            if has("modes") and has("lags") and rng.random() < 0.5:
                table = [[rng.randint(-1, 2) for _ in range(counts[j])] for _ in range(counts[i])]
            calendar = rng.choice(calendars)
            plan.link(
                ids[i], ids[j], kind, lag, max_lag=longest, calendar=calendar, mode_lags=table
            )
