import pytest

from levelwise import InputError, ModelError, ProjectBuilder
from levelwise.model.objectives import parse_objective

mode = ProjectBuilder.mode


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda p: p.activity("x", -1), "activity 'x': duration must be at least 0, not -1"),
        (lambda p: p.activity("x", 1.5), "'x': duration must be a whole number, not 1.5"),
        (lambda p: p.activity("x", 10**12), "beyond the limit of 1,000,000,000"),
        (lambda p: p.activity("x"), "give one of a duration, modes or work"),
        (lambda p: p.activity("a", 1), "activity 'a' is defined twice"),
        (lambda p: p.activity("x", 1, after=["y"]), "unknown predecessor 'y'"),
        (lambda p: p.activity("x", modes=[mode(1, {"saw": 1})]), "'x': unknown resource 'saw'"),
        (lambda p: p.activity("x", 1, {"crew": [1, 2]}), "goes on past its duration 1"),
        (lambda p: p.activity("x", 1, at_start={"silo": 1}), "unknown inventory 'silo'"),
        (lambda p: p.activity("x", work={"crew": (8, 3, 2)}), "at least 3, not 2"),
        (lambda p: p.inventory("silo", safety_stock=5, capacity=4), "stock 5 is above its cap"),
        (lambda p: p.calendar("never", [0, 0]), "'never': the pattern (0, 0) has no working"),
        (lambda p: p.resource("saw", -2), "'saw': capacity must be at least 0, not -2"),
        (lambda p: p.resource("saw", cost=float("nan")), "cost must be a finite number"),
        (lambda p: p.link("a", "a"), "cannot follow itself"),
        (lambda p: p.link("a", "b", "XS"), "not 'XS'"),
        (lambda p: p.link("a", "b", mode_lags=[[1, 2]]), "need 1 rows of 1"),
        (lambda p: p.changeover("crew", "a", "z", 1), "unknown changeover family 'z'"),
        (lambda p: p.apart("start", ["a", "z"]), "unknown activity 'z'"),
        (
            lambda p: p.activity(
                "x",
                1,
                {p.resource("night", calendar=p.calendar("odd", [0, 1])): 1},
                calendar=p.calendar("even", [1, 0]),
            ),
            "'x': its calendars even, odd have no working time in common",
        ),
    ],
)
def test_nonsense_is_refused_by_item_and_value(fault, words):
    plan = ProjectBuilder()
    plan.resource("crew", 2)
    plan.activity("a", 1)
    plan.activity("b", 1)
    with pytest.raises(ModelError) as refusal:
        fault(plan)
        plan.build()
    assert words in str(refusal.value)


def test_objectives_by_rank_and_weight():
    first, second = parse_objective("2*peak + NPV, 0.5*free_float")
    assert first.score({"peak": 3, "npv": 1}) == 5
    assert second.shown(second.score({"free-float": 4})) == 2
    for text in ("peek", "0*peak", "peak,", "-1*peak"):
        with pytest.raises(InputError):
            parse_objective(text)
