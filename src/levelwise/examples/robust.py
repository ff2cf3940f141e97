from levelwise.examples import Example
from levelwise.examples.outage import outage

EXAMPLE = Example(
    "The outage in 38 days within its crews, with the most room for slips",
    outage,
    {"deadline": 38},
    function="robust",
)
