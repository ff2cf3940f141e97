from levelwise.examples import Example
from levelwise.examples.outage import outage

EXAMPLE = Example(
    "The outage on day 9: blade repair will take twice as long, and containment admits fewer",
    outage,
    {"now": 8, "durations": {"T4": 8}, "capacity": {"Places in containment": 9}},
    function="replan",
)
