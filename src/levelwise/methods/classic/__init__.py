"""The algorithms of Schwindt's book, Rieck's tree enumeration and Hartmann's heuristic."""

from levelwise.methods.classic.coverage import CONVEXIFIABLE, descent_objection
from levelwise.methods.plug import Method
from levelwise.model.features import TEMPORAL, Feature

_HERE = "levelwise.methods.classic"
# These change the leveling objectives alone.
_LEVELING_ONLY = frozenset({Feature.PERIODS, Feature.PACKAGES})
_STOCKS = frozenset({Feature.INVENTORIES, Feature.CONTINUOUS_INVENTORIES})

METHODS: tuple[Method, ...] = (
    Method(
        "descent",
        "Steepest descent or flattest ascent, without resource limits (Schwindt 3.2)",
        f"{_HERE}.descent.method:run",
        TEMPORAL
        | _LEVELING_ONLY
        | _STOCKS
        | {Feature.VARYING_DEMANDS, Feature.VARYING_CAPACITIES, Feature.NONRENEWABLES},
        CONVEXIFIABLE,
        exact=True,
        weighted=True,
        options={"variant": "primal"},
        objection=descent_objection,
    ),
)
