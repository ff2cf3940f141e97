"""What the benchmark scripts share: the data folder, reference values and table output."""

import csv
import os
import sys
from pathlib import Path


def data_folder():
    folder = os.environ.get("LEVELWISE_DATA")
    if not folder or not Path(folder).is_dir():
        sys.exit("Set LEVELWISE_DATA to the folder that holds benchmarks/ and plans/.")
    return Path(folder)


def instance_path(name):
    """The file of an instance such as `j30/j301_1.sm`, whatever the case of its name."""
    path = data_folder() / "benchmarks" / name
    if path.exists():
        return path
    return next(file for file in path.parent.iterdir() if file.name.lower() == path.name.lower())


def published_bounds(folder):
    """The rows of a set's bounds.csv by instance, with `lower` and `upper` as numbers or None."""
    with open(data_folder() / "benchmarks" / folder / "bounds.csv", newline="") as file:
        return {
            row["instance"]: row
            | {key: int(row[key]) if row[key] else None for key in ("lower", "upper")}
            for row in csv.DictReader(file)
        }


def leveling_rows(*folders):
    """The rows of leveling.csv for these sets."""
    with open(data_folder() / "leveling.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].split("/")[0] in folders]
    return [
        row | {"deadline": int(row["deadline"])} | {k: float(row[k]) for k in ("lower", "best")}
        for row in rows
    ]


def print_table(header, rows):
    """As Markdown, ready for the docs."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
