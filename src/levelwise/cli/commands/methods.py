from levelwise.cli.app import command
from levelwise.cli.options import AsJson
from levelwise.cli.output import print_json


@command("methods")
def methods(as_json: AsJson = False) -> None:
    """The methods, and what each of them covers."""
    from levelwise.model.features import Feature
    from levelwise.model.objectives import NAMES
    from levelwise.solving.summary import aligned
    from levelwise.solving.table import METHODS

    if as_json:
        print_json(
            [
                {
                    "name": method.name,
                    "summary": method.summary,
                    "exact": method.exact,
                    "features": [feature for feature in Feature if feature in method.features],
                    "objectives": [name for name in NAMES if name in method.objectives],
                    "weighted": method.weighted,
                    "ranked": method.ranked,
                    "options": dict(method.options),
                }
                for method in METHODS.values()
            ]
        )
        return
    listed = []
    for number, method in enumerate(METHODS.values(), 1):
        listed.append((str(number), method.name, method.summary))
        if method.options:
            defaults = " ".join(f"{name}={value}" for name, value in method.options.items())
            listed.append(("", "", f"  --option {defaults}"))
    covered = {
        **{feature: [feature in m.features for m in METHODS.values()] for feature in Feature},
        **{f"objective {n}": [n in m.objectives for m in METHODS.values()] for n in NAMES},
        "weighted objectives": [method.weighted for method in METHODS.values()],
        "ranked objectives": [method.ranked for method in METHODS.values()],
        "proves optimality": [method.exact for method in METHODS.values()],
    }
    table = [("Method", *map(str, range(1, len(METHODS) + 1)))]
    table += [(name, *("x" if mark else "." for mark in marks)) for name, marks in covered.items()]
    print(*aligned(listed, text_columns=3), "", *aligned(table), sep="\n")
