from collections import Counter
from datetime import date, timedelta

import pytest

import levelwise


def test_the_example_keeps_the_laboratorys_rules(template):
    study = template("lab")
    blocks = levelwise.lab(study, iterations=300).tables["blocks"]
    assert (len(study["experiments"]), len(blocks)) == (25, 62)
    used = Counter()
    for name, experiment in study["experiments"].items():
        own = [block for block in blocks if block["experiment"] == name]
        sizes = [block["repetitions"] for block in own]
        assert sum(sizes) == experiment["repetitions"]
        assert max(sizes) - min(sizes) <= 1
        assert len({block["last_day"] for block in own}) == len(own)
        days = experiment["staff"]["researcher"]
        for block in own:
            assert (block["last_day"] - block["first_day"]).days + 1 == experiment["days"]
            used["chromatograph", block["last_day"]] += block["repetitions"]
            for day in range(1, experiment["days"] + 1) if days == "all" else days:
                used["researcher", block["first_day"] + timedelta(day - 1)] += block["repetitions"]
    for (who, day), count in used.items():
        presence = (study["staff"] | study["equipment"])[who]
        assert count <= presence["capacity"]
        assert day not in presence["away"]
        assert f"{day:%a}".lower() in presence["weekdays"] or day in presence["extra"]


def one_experiment(**fields):
    return {
        "start": "2027-03-04",
        "end": "2027-04-30",
        "staff": {"technician": {"capacity": 9}},
        "experiments": {
            "assay": {"days": 2, "repetitions": 5, "staff": {"technician": "all"}} | fields
        },
    }


def test_blocks_wait_out_the_weekend():
    outcome = levelwise.lab(one_experiment(), time_limit=60)
    assert outcome.status == "optimal"
    assert [b["last_day"] for b in outcome.tables["blocks"]] == [
        date(2027, 3, d) for d in (5, 9, 10)
    ]


def test_an_experiment_that_fits_nowhere_is_named():
    outcome = levelwise.lab(one_experiment(days=6), time_limit=60)
    assert outcome.status == "infeasible"
    assert "assay, block" in str(outcome)
    with pytest.raises(levelwise.InputError, match="technician is needed on day 3 of 2"):
        levelwise.lab(one_experiment(staff={"technician": [3]}))
