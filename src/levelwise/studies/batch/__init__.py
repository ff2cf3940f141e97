"""Many solves into one table of results, on this machine or on a Dask cluster."""

from levelwise.studies.batch.results import Record, read_results
from levelwise.studies.batch.running import run_batch
from levelwise.studies.batch.runs import Run, runs_of

__all__ = ["Record", "Run", "read_results", "run_batch", "runs_of"]
