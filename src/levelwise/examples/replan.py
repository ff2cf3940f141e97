from levelwise.examples import Example
from levelwise.examples.outage import outage

EXAMPLE = Example(
    "The outage on day 9: the turbine casing overruns, and an inspector falls ill",
    outage,
    {"now": 8, "durations": {"T2": 7}, "capacity": {"Inspectors": 2}},
    function="replan",
)
